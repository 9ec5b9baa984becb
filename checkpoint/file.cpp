// A checkpoint is one line of text that gives the format's version, then the fingerprint and the
// fields in the order of `write_checkpoint`, and last 16 hexadecimal digits: the checksum of all
// before them.
#include "checkpoint/file.h"

#include <fmt/core.h>

#include <array>
#include <cerrno>
#include <filesystem>
#include <fstream>
#include <system_error>

#include "checkpoint/archive.h"
#include "checkpoint/version_1.h"
#include "platform/atomic_file.h"
#include "platform/checksum.h"

namespace costshift {
namespace {

constexpr std::string_view kCheckpointHeading = "costshift checkpoint, version ";
constexpr int kCheckpointVersion = 2;
constexpr std::streamsize kChecksumDigits = 16;
constexpr std::size_t kBlockBytes = 1 << 18;

std::string digits_of(const Checksum& checksum) {
  return fmt::format("{:016x}", checksum.value());
}

/// Streams to the file, since a plan may be most of the memory.
class ChecksummedOutput final : public std::streambuf {
 public:
  explicit ChecksummedOutput(const std::string& path) : file_(path), block_(kBlockBytes) {
    setp(block_.data(), block_.data() + block_.size());
  }

  void commit() {
    write_block();
    file_.write(digits_of(checksum_));
    file_.commit();
  }

 private:
  int_type overflow(int_type next) override {
    write_block();
    return sputc(traits_type::to_char_type(next));
  }

  void write_block() {
    const std::string_view bytes(pbase(), pptr());
    checksum_.add_bytes(bytes);
    file_.write(bytes);
    setp(pbase(), epptr());
  }

  AtomicFile file_;
  std::vector<char> block_;
  Checksum checksum_;
};

[[noreturn]] void refuse_checkpoint(const std::string& path, std::string_view cause) {
  throw InputError(
      fmt::format("{}: {}. It is left as it is; to start anew, remove it or name "
                  "another checkpoint",
                  path, cause));
}

/// Returns the version, and leaves the stream after the heading.
int read_heading(const std::string& path, std::istream& input) {
  std::array<char, 64> line{};
  input.getline(line.data(), line.size());
  const std::string_view heading = line.data();
  const std::string_view before_version = heading.substr(0, kCheckpointHeading.size());
  if (input.eof() && heading.size() == input.gcount() &&
      kCheckpointHeading.starts_with(before_version)) {
    refuse_checkpoint(path, "the checkpoint is truncated");
  }
  if (!input || !heading.starts_with(kCheckpointHeading)) {
    refuse_checkpoint(path, "this is not a checkpoint of costshift");
  }
  for (int version = 1; version <= kCheckpointVersion; ++version) {
    if (heading.substr(kCheckpointHeading.size()) == std::to_string(version)) return version;
  }
  refuse_checkpoint(path, fmt::format("the checkpoint's format is not version 1 to {}, which this "
                                      "release reads",
                                      kCheckpointVersion));
}

bool is_whole(std::istream& input) {
  std::streamsize left = input.seekg(0, std::ios::end).tellg() - std::streampos(kChecksumDigits);
  input.seekg(0);
  Checksum checksum;
  std::string block(kBlockBytes, '\0');
  for (; left > 0 && input; left -= input.gcount()) {
    input.read(block.data(), std::min(left, std::ssize(block)));
    checksum.add_bytes(std::string_view(block).substr(0, input.gcount()));
  }
  return input.read(block.data(), kChecksumDigits) && block.starts_with(digits_of(checksum));
}

bool is_of_question(Reader& reader, int version, const Model& model, const Evidence& evidence) {
  if (version == 1) {
    std::uint64_t found = 0;
    reader(found);
    return found == fingerprint_of_version_1(model, evidence);
  }
  Fingerprint found;
  reader(found);
  return found.matches(fingerprint(model, evidence));
}

std::optional<Checkpoint> read_file(const std::string& path, const Model& model,
                                    const Evidence& evidence, bool in_full) {
  std::error_code error;
  const std::filesystem::file_type type = std::filesystem::status(path, error).type();
  if (type == std::filesystem::file_type::not_found && path != "-") return std::nullopt;
  if (type != std::filesystem::file_type::regular && type != std::filesystem::file_type::none) {
    throw InputError(fmt::format("{}: a checkpoint must be a regular file", path));
  }
  std::ifstream input(path, std::ios::binary);
  if (!input) {
    throw InputError(
        fmt::format("{}: cannot read: {}", path, std::generic_category().message(errno)));
  }

  const int version = read_heading(path, input);
  const std::streampos start = input.tellg();
  if (!is_whole(input)) refuse_checkpoint(path, "the checkpoint is truncated or damaged");
  input.seekg(start);
  const std::unique_ptr<Reader> of_version =
      version == 1 ? std::make_unique<ReaderOfVersion1>(input) : std::make_unique<Reader>(input);
  Reader& reader = *of_version;
  if (!is_of_question(reader, version, model, evidence)) {
    // io/cost_tables.cpp decides by the memory limit whether to expand large sparse tables.
    const char* const hint = model.cost_scale()
                                 ? ". If the model has large sparse tables, give the memory limit "
                                   "that the checkpoint was written under"
                                 : "";
    refuse_checkpoint(
        path, fmt::format("the checkpoint is of another model, or of other evidence{}", hint));
  }
  Checkpoint saved;
  if (version == 1) {
    saved.rescaling = rescaling_of_version_1(model);
  } else {
    reader(saved.rescaling);
  }
  if (!in_full) return saved;
  reader(saved.incumbent, saved.bound, saved.longest_run, saved.options, saved.base);
  if (version == 1) {
    read_rest_of_version_1(reader, model, evidence, saved);
  } else {
    reader(saved.rounds, saved.and_or, saved.dynamic);
  }
  return saved;
}

}  // namespace

void write_checkpoint(const std::string& path, const Fingerprint& fingerprint,
                      const Checkpoint& checkpoint) {
  ChecksummedOutput buffer(path);
  std::ostream output(&buffer);
  output << kCheckpointHeading << kCheckpointVersion << '\n';
  Writer writer(output);
  writer(fingerprint, checkpoint.rescaling, checkpoint.incumbent, checkpoint.bound,
         checkpoint.longest_run, checkpoint.options, checkpoint.base, checkpoint.rounds,
         checkpoint.and_or, checkpoint.dynamic);
  buffer.commit();
}

std::optional<Checkpoint> read_checkpoint(const std::string& path, const Model& model,
                                          const Evidence& evidence) {
  return read_file(path, model, evidence, true);
}

std::optional<Rescaling> read_rescaling(const std::string& path, const Model& model,
                                        const Evidence& evidence) {
  const std::optional<Checkpoint> start = read_file(path, model, evidence, false);
  return start ? std::optional(start->rescaling) : std::nullopt;
}

}  // namespace costshift
