#include "io/text.h"

#include <fcntl.h>
#include <fmt/core.h>
#include <poll.h>
#include <sys/stat.h>
#include <unistd.h>

#include <cerrno>
#include <system_error>
#include <utility>

#include "costshift/errors.h"
#include "io/compression.h"
#include "io/encoding.h"

namespace costshift {
namespace {

class InputFile {
 public:
  // O_NONBLOCK, because opening a pipe would otherwise wait for a writer, past any time limit.
  InputFile(const std::filesystem::path& path, ReadContext& context)
      : context_(context),
        descriptor_(path == "-" ? fcntl(STDIN_FILENO, F_DUPFD_CLOEXEC, 0)
                                : open(path.c_str(), O_RDONLY | O_CLOEXEC | O_NONBLOCK)) {
    if (descriptor_ < 0) fail();
  }
  InputFile(const InputFile&) = delete;
  InputFile& operator=(const InputFile&) = delete;
  ~InputFile() { close(descriptor_); }

  ByteBuffer read_all() {
    ByteBuffer bytes(context_);
    struct stat status {};
    const bool is_regular = fstat(descriptor_, &status) == 0 && S_ISREG(status.st_mode);
    if (is_regular) bytes.reserve(status.st_size);
    std::string chunk(ByteBuffer::kChunk, '\0');
    for (;;) {
      if (!is_regular) wait_for_input();
      const ssize_t count = read(descriptor_, chunk.data(), chunk.size());
      if (count == 0) return bytes;
      if (count > 0) bytes.append({chunk.data(), static_cast<std::size_t>(count)});
      if (count < 0 && errno != EINTR && errno != EAGAIN) fail();
    }
  }

 private:
  void wait_for_input() const {
    constexpr int kMilliseconds = 20;
    pollfd request{descriptor_, POLLIN, 0};
    do {
      context_.poll();
    } while (poll(&request, 1, kMilliseconds) <= 0);
  }

  [[noreturn]] void fail() const {
    const std::string cause = std::generic_category().message(errno);
    throw InputError(fmt::format("{}: cannot read: {}", context_.name(), cause));
  }

  ReadContext& context_;
  int descriptor_;
};

}  // namespace

std::string display_name(const std::filesystem::path& path) {
  return path == "-" ? "<stdin>" : path.string();
}

Text Text::from_file(const std::filesystem::path& path, ReadContext& context) {
  Text text(context);
  text.adopt(InputFile(path, context).read_all());
  text.decode(context);
  return text;
}

Text Text::from_bytes(std::string_view bytes, ReadContext& context) {
  Text text(context);
  text.view_ = bytes;
  text.decode(context);
  return text;
}

void Text::adopt(ByteBuffer buffer) {
  storage_ = std::move(buffer);
  view_ = storage_.view();
}

void Text::decode(ReadContext& context) {
  context.poll();
  const Compression compression = detect_compression(view_, context);
  if (compression != Compression::kNone) adopt(decompress(view_, compression, context));
  const std::string encoding = detect_encoding(view_);
  if (!encoding.empty()) adopt(to_utf8(view_, encoding, context));

  constexpr std::string_view kByteOrderMark = "\xef\xbb\xbf";
  constexpr char kDosEndOfFile = '\x1a';
  while (view_.starts_with(kByteOrderMark)) view_.remove_prefix(kByteOrderMark.size());
  if (view_.ends_with(kDosEndOfFile)) view_.remove_suffix(1);
}

std::string read_text(const std::filesystem::path& path, ReadContext& context) {
  const Text text = Text::from_file(path, context);
  context.charge(text.view().size());
  std::string normalised;
  normalised.reserve(text.view().size());
  char previous = '\0';
  for (const char c : text.view()) {
    if (c != '\n' || previous != '\r') normalised += c == '\r' ? '\n' : c;
    previous = c;
  }
  return normalised;
}

}  // namespace costshift
