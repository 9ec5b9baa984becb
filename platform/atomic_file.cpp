#include "platform/atomic_file.h"

#include <fcntl.h>
#include <fmt/core.h>
#include <poll.h>
#include <sys/sendfile.h>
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

fs::path folder_of(const fs::path& file) {
  return file.has_parent_path() ? file.parent_path() : ".";
}

/// Kernels before Linux 5.8 do not tell. There it shows when the rename fails.
bool is_mount_point(const fs::path& file) {
#ifdef STATX_ATTR_MOUNT_ROOT
  struct statx status {};
  return statx(AT_FDCWD, file.c_str(), 0, 0, &status) == 0 &&
         (status.stx_attributes & STATX_ATTR_MOUNT_ROOT) != 0;
#else
  return false;
#endif
}

/// Returns 0 or the errno of the failure. EINVAL only says that the file system cannot sync.
int sync_to_disk(int descriptor) {
  return fsync(descriptor) == 0 || errno == EINVAL ? 0 : errno;
}

/// Makes a rename outlast a crash. A folder that may not be read cannot be synced.
int sync_folder(const fs::path& folder) {
  const int descriptor = open(folder.c_str(), O_RDONLY | O_DIRECTORY | O_CLOEXEC);
  if (descriptor < 0) return 0;
  const int error = sync_to_disk(descriptor);
  close(descriptor);
  return error;
}

/// Returns 0 or the errno of the failure.
int copy_contents(int from, int to) {
  const off_t size = lseek(from, 0, SEEK_END);
  // With the space reserved first, a full disk leaves the old contents whole.
  if (size > 0 && fallocate(to, FALLOC_FL_KEEP_SIZE, 0, size) != 0 && errno != EOPNOTSUPP) {
    return errno;
  }
  for (off_t copied = 0; copied < size;) {
    const ssize_t count = sendfile(to, from, &copied, size - copied);
    if (count == 0) return EIO;
    if (count < 0 && errno != EINTR) return errno;
  }
  return ftruncate(to, size) == 0 ? sync_to_disk(to) : errno;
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
  if (!destination.descriptor && !destination.is_special) {
    create_temporary();
    return;
  }
  direct_ = destination.descriptor ? fcntl(*destination.descriptor, F_DUPFD_CLOEXEC, 0)
                                   : open_special(path);
  if (direct_ < 0) fail(path_, errno);
}

AtomicFile::~AtomicFile() {
  if (direct_ >= 0) close(direct_);
}

void AtomicFile::create_temporary() {
  is_mounted_ = is_mount_point(target_);
  if (!temporary_.create(folder_of(target_))) {
    // The folder around a mounted file is often read-only, and a copy may come from anywhere.
    const int cause = errno;
    std::error_code ignored;
    if (!is_mounted_ || !temporary_.create(fs::temp_directory_path(ignored))) fail(path_, cause);
  }
  struct stat old {};
  if (stat(target_.c_str(), &old) == 0) fchmod(temporary_.descriptor(), old.st_mode & 0777);
}

void AtomicFile::write(std::string_view bytes) {
  const PipeSignalGuard guard;
  const int descriptor = direct_ >= 0 ? direct_ : temporary_.descriptor();
  while (!bytes.empty()) {
    const ssize_t count = ::write(descriptor, bytes.data(), bytes.size());
    if (count >= 0) {
      bytes.remove_prefix(count);
    } else if (errno == EAGAIN) {
      pollfd request{descriptor, POLLOUT, 0};
      poll(&request, 1, -1);
    } else if (errno != EINTR) {
      fail(path_, errno);
    }
  }
}

void AtomicFile::commit() {
  if (direct_ >= 0) {
    if (close(std::exchange(direct_, -1)) != 0) fail(path_, errno);
    return;
  }
  if (is_mounted_) return overwrite_target();
  // Otherwise a crash may leave the new name on an empty file.
  if (const int error = sync_to_disk(temporary_.descriptor())) fail(path_, error);
  if (temporary_.rename_to(target_)) {
    if (const int error = sync_folder(folder_of(target_))) fail(path_, error);
    return;
  }
  // EPERM: in a sticky folder such as /tmp, another user's file may be written but not replaced.
  if (errno != EBUSY && errno != EPERM) fail(path_, errno);
  overwrite_target();
}

void AtomicFile::overwrite_target() {
  const int target = open(target_.c_str(), O_WRONLY | O_CLOEXEC | O_NOFOLLOW);
  if (target < 0) fail(path_, errno);
  const int error = copy_contents(temporary_.descriptor(), target);
  close(target);
  if (error != 0) fail(path_, error);
}

void write_atomically(const fs::path& path, std::string_view bytes) {
  AtomicFile file(path);
  file.write(bytes);
  file.commit();
}

void check_writable(const fs::path& path) {
  const Destination destination = find_destination(path);
  // Opening and closing a pipe would end its reader's input.
  if (destination.is_special) return;
  if (!destination.descriptor) remove_stale_temporaries(folder_of(destination.file));
  const AtomicFile trial(path);
}

}  // namespace costshift
