#include "platform/atomic_file.h"

#include <fcntl.h>
#include <fmt/core.h>
#include <poll.h>
#include <sys/stat.h>
#include <unistd.h>

#include <cerrno>
#include <charconv>
#include <csignal>
#include <optional>
#include <system_error>
#include <utility>

#include "costshift/errors.h"

namespace costshift {
namespace {

namespace fs = std::filesystem;

[[noreturn]] void fail(const fs::path& path, int error) {
  throw OutputError(
      fmt::format("{}: cannot write: {}", path.string(), std::generic_category().message(error)));
}

/// Where a path leads.
struct Destination {
  fs::path file;
  std::optional<int> descriptor = std::nullopt;  // one that this process has open already
  bool is_special = false;                       // a device or a pipe
};

std::optional<int> own_descriptor(const fs::path& file) {
  std::error_code error;
  if (!fs::equivalent(file.parent_path(), "/dev/fd", error)) return std::nullopt;
  const std::string name = file.filename().string();
  int descriptor = -1;
  std::from_chars(name.data(), name.data() + name.size(), descriptor);
  return descriptor;
}

// Links are followed one by one: /dev/stdout may lead on to a regular file, which the shell has
// open and which therefore must not be replaced.
Destination follow_links(const fs::path& path) {
  if (path == "-") return {path, STDOUT_FILENO};
  constexpr int kMaxLinks = 40;
  fs::path file = path;
  for (int links = 0; links < kMaxLinks; ++links) {
    if (const auto descriptor = own_descriptor(file)) return {file, descriptor};
    std::error_code not_a_link;
    const fs::path next = fs::read_symlink(file, not_a_link);
    if (not_a_link) return {file};
    file = file.parent_path() / next;
  }
  fail(path, ELOOP);
}

Destination find_destination(const fs::path& path) {
  if (path.empty()) fail(path, ENOENT);
  Destination destination = follow_links(path);
  struct stat status {};
  if (destination.descriptor) {
    const int flags = fcntl(*destination.descriptor, F_GETFL);
    if (flags < 0 || (flags & O_ACCMODE) == O_RDONLY) fail(path, EBADF);
  } else if (stat(path.c_str(), &status) == 0) {
    if (S_ISDIR(status.st_mode)) fail(path, EISDIR);
    if (access(path.c_str(), W_OK) != 0) fail(path, errno);
    destination.is_special = !S_ISREG(status.st_mode);
  } else if (errno != ENOENT) {
    fail(path, errno);
  }
  return destination;
}

/// Gives the reader of a named pipe a moment to appear; a blocking open could wait for ever.
int open_special(const fs::path& path) {
  constexpr int kAttempts = 100;
  constexpr int kMillisecondsBetween = 10;
  for (int attempt = 0; attempt < kAttempts; ++attempt) {
    const int descriptor = open(path.c_str(), O_WRONLY | O_CLOEXEC | O_NOCTTY | O_NONBLOCK);
    if (descriptor >= 0 || errno != ENXIO) return descriptor;
    poll(nullptr, 0, kMillisecondsBetween);
  }
  throw OutputError(fmt::format("{}: cannot write: nothing reads from it", path.string()));
}

/// While it lives, a closed pipe fails this thread's write instead of killing the process.
class PipeSignalGuard {
 public:
  PipeSignalGuard() {
    sigemptyset(&pipe_signal_);
    sigaddset(&pipe_signal_, SIGPIPE);
    pthread_sigmask(SIG_BLOCK, &pipe_signal_, &previous_);
  }
  PipeSignalGuard(const PipeSignalGuard&) = delete;
  PipeSignalGuard& operator=(const PipeSignalGuard&) = delete;
  ~PipeSignalGuard() {
    if (sigismember(&previous_, SIGPIPE) == 1) return;
    const timespec no_wait{};
    sigtimedwait(&pipe_signal_, nullptr, &no_wait);
    pthread_sigmask(SIG_SETMASK, &previous_, nullptr);
  }

 private:
  sigset_t pipe_signal_{};
  sigset_t previous_{};
};

}  // namespace

AtomicFile::AtomicFile(const fs::path& path) : path_(path) {
  const Destination destination = find_destination(path);
  target_ = destination.file;
  if (destination.descriptor) {
    descriptor_ = fcntl(*destination.descriptor, F_DUPFD_CLOEXEC, 0);
  } else if (destination.is_special) {
    descriptor_ = open_special(path);
  } else {
    create_temporary();
  }
  if (descriptor_ < 0) fail(path_, errno);
}

AtomicFile::~AtomicFile() {
  if (descriptor_ >= 0) close(descriptor_);
  if (!temporary_.empty()) unlink(temporary_.c_str());
}

void AtomicFile::create_temporary() {
  for (int attempt = 0; descriptor_ < 0; ++attempt) {
    temporary_ = target_.parent_path() / fmt::format(".costshift-{}-{}.tmp", getpid(), attempt);
    descriptor_ = open(temporary_.c_str(), O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0666);
    if (descriptor_ < 0 && errno != EEXIST) fail(path_, errno);
  }
  struct stat old {};
  if (stat(target_.c_str(), &old) == 0) fchmod(descriptor_, old.st_mode & 0777);
}

void AtomicFile::write(std::string_view bytes) {
  const PipeSignalGuard guard;
  while (!bytes.empty()) {
    const ssize_t count = ::write(descriptor_, bytes.data(), bytes.size());
    if (count >= 0) {
      bytes.remove_prefix(count);
    } else if (errno == EAGAIN) {
      pollfd request{descriptor_, POLLOUT, 0};
      poll(&request, 1, -1);
    } else if (errno != EINTR) {
      fail(path_, errno);
    }
  }
}

void AtomicFile::commit() {
  // Otherwise a crash may leave the new name on an empty file. EINVAL: the file system cannot sync.
  if (!temporary_.empty() && fsync(descriptor_) != 0 && errno != EINVAL) fail(path_, errno);
  if (close(std::exchange(descriptor_, -1)) != 0) fail(path_, errno);
  if (temporary_.empty()) return;
  if (rename(temporary_.c_str(), target_.c_str()) != 0) fail(path_, errno);
  temporary_.clear();
}

void write_atomically(const fs::path& path, std::string_view bytes) {
  AtomicFile file(path);
  file.write(bytes);
  file.commit();
}

void check_writable(const fs::path& path) {
  // Opening and closing a pipe would end its reader's input.
  if (find_destination(path).is_special) return;
  const AtomicFile trial(path);
}

}  // namespace costshift
