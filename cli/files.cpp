#include "cli/files.h"

#include <fcntl.h>
#include <fmt/core.h>
#include <poll.h>
#include <sys/stat.h>
#include <unistd.h>

#include <cerrno>
#include <optional>
#include <system_error>
#include <utility>

#include "cli/terminal.h"
#include "costshift/errors.h"
#include "platform/atomic_file.h"

namespace costshift::cli {
namespace {

namespace fs = std::filesystem;

constexpr mode_t kNewFileMode = 0666;

std::string cannot_write(std::string_view name, int error) {
  return fmt::format("{}: cannot write: {}", name, std::generic_category().message(error));
}

bool is_open_as(int descriptor, const fs::path& path) {
  struct stat opened = {};
  struct stat named = {};
  return fstat(descriptor, &opened) == 0 && stat(path.c_str(), &named) == 0 &&
         opened.st_dev == named.st_dev && opened.st_ino == named.st_ino;
}

std::optional<int> standard_stream(const fs::path& path) {
  if (path == "-") return STDOUT_FILENO;
  for (const int descriptor : {STDOUT_FILENO, STDERR_FILENO}) {
    if (is_open_as(descriptor, path)) return descriptor;
  }
  return std::nullopt;
}

bool same_file(const fs::path& output, const fs::path& other) {
  if (other == "-") return is_open_as(STDIN_FILENO, output);
  std::error_code error;
  if (fs::equivalent(output, other, error)) return true;
  const auto resolve = [&](const fs::path& path) {
    return fs::weakly_canonical(fs::absolute(path, error), error);
  };
  const fs::path resolved = resolve(output);
  return !resolved.empty() && resolved == resolve(other);
}

}  // namespace

int try_write_all(int descriptor, std::string_view text) {
  while (!text.empty()) {
    const ssize_t written = write(descriptor, text.data(), text.size());
    if (written >= 0) {
      text.remove_prefix(written);
    } else if (errno == EAGAIN) {  // the parent left its pipe non-blocking
      pollfd room = {.fd = descriptor, .events = POLLOUT, .revents = 0};
      poll(&room, 1, -1);
    } else if (errno != EINTR) {
      return errno;
    }
  }
  return 0;
}

void write_all(int descriptor, std::string_view text, std::string_view name) {
  if (const int error = try_write_all(descriptor, text)) {
    throw OutputError(cannot_write(name, error));
  }
}

bool is_standard_output(const fs::path& path) {
  return standard_stream(path) == STDOUT_FILENO && path != "/dev/null";
}

bool is_stream(const fs::path& path) {
  std::error_code ignored;
  return fs::is_other(path, ignored) || standard_stream(path);
}

bool has_contents(const fs::path& path) {
  std::error_code error;
  return !is_stream(path) && fs::file_size(path, error) > 0 && !error;
}

void note_kept(const fs::path& path) {
  note(fmt::format("this run has no result, so {} is left as it was", path.string()));
}

OpenFile::OpenFile(const fs::path& path) : path_(path) {
  if (!has_contents(path)) begin();
}

OpenFile::~OpenFile() {
  if (has_begun()) close(descriptor_);
}

void OpenFile::begin() {
  if (has_begun()) return;
  const std::optional<int> standard = standard_stream(path_);
  descriptor_ = standard
                    ? dup(*standard)
                    : open(path_.c_str(), O_WRONLY | O_CREAT | O_TRUNC | O_CLOEXEC, kNewFileMode);
  if (descriptor_ < 0) throw OutputError(cannot_write(path_.native(), errno));
  write(std::exchange(waiting_, {}));
}

void OpenFile::write(std::string_view text) {
  if (has_begun()) {
    write_all(descriptor_, text, path_.native());
  } else {
    waiting_ += text;
  }
}

void check_outputs(const std::vector<NamedPath>& outputs, std::vector<NamedPath> inputs) {
  std::vector<NamedPath> taken = std::move(inputs);
  for (const auto& [role, path] : outputs) {
    if (path.empty()) continue;
    for (const NamedPath& other : taken) {
      if (!other.path.empty() && !is_stream(path) && same_file(path, other.path)) {
        throw OptionError(fmt::format("{}: {} is also {}, and would be overwritten", role,
                                      path.string(), other.role));
      }
    }
    try {
      check_writable(path);
    } catch (const OutputError& error) {
      throw OptionError(fmt::format("{}: {}", role, error.what()));
    }
    taken.push_back({"the file of " + role, path});
  }
}

}  // namespace costshift::cli
