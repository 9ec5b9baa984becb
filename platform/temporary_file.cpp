#include "platform/temporary_file.h"

#include <fcntl.h>
#include <fmt/core.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

#include <array>
#include <cerrno>
#include <ctime>
#include <string>
#include <string_view>
#include <system_error>

namespace costshift {
namespace {

constexpr std::string_view kTemporaryPrefix = ".costshift-";
constexpr std::string_view kTemporarySuffix = ".tmp";
constexpr mode_t kTemporaryMode = 0666;

std::string prefix_of_this_host() {
  std::array<char, 256> host{};
  gethostname(host.data(), host.size() - 1);
  return fmt::format("{}{:x}-", kTemporaryPrefix, std::hash<std::string_view>()(host.data()));
}

std::string path_of_descriptor(int descriptor) {
  return fmt::format("/proc/self/fd/{}", descriptor);
}

/// A writer holds a lock on its file. A network file system may not show the locks of other hosts,
/// so their files must also have been untouched for a long time.
bool is_stale(int descriptor, bool is_of_this_host) {
  constexpr double kLongSeconds = 3600;
  struct stat status {};
  return fstat(descriptor, &status) == 0 && S_ISREG(status.st_mode) &&
         (is_of_this_host || std::difftime(std::time(nullptr), status.st_mtime) > kLongSeconds) &&
         flock(descriptor, LOCK_EX | LOCK_NB) == 0;
}

bool is_named(int descriptor, const std::filesystem::path& name) {
  struct stat opened {};
  struct stat named {};
  return fstat(descriptor, &opened) == 0 && lstat(name.c_str(), &named) == 0 &&
         opened.st_ino == named.st_ino;
}

}  // namespace

TemporaryFile::~TemporaryFile() {
  if (!name_.empty()) unlink(name_.c_str());
  if (descriptor_ >= 0) close(descriptor_);
}

bool TemporaryFile::create(const std::filesystem::path& folder) {
  folder_ = folder;
  descriptor_ = open(folder.c_str(), O_TMPFILE | O_RDWR | O_CLOEXEC, kTemporaryMode);
  if (descriptor_ >= 0) {
    flock(descriptor_, LOCK_EX);
    // The file can only be given a name through /proc.
    if (access(path_of_descriptor(descriptor_).c_str(), F_OK) == 0) return true;
    close(descriptor_);
    descriptor_ = -1;
  }
  return take_name();
}

/// Links the open file under a free name, or creates the file if none is open.
bool TemporaryFile::take_name() {
  const std::string prefix = prefix_of_this_host();
  for (int attempt = 0; name_.empty(); ++attempt) {
    const std::filesystem::path name =
        folder_ / fmt::format("{}{}-{}{}", prefix, getpid(), attempt, kTemporarySuffix);
    if (descriptor_ >= 0) {
      if (linkat(AT_FDCWD, path_of_descriptor(descriptor_).c_str(), AT_FDCWD, name.c_str(),
                 AT_SYMLINK_FOLLOW) == 0) {
        name_ = name;
      } else if (errno != EEXIST) {
        return false;
      }
      continue;
    }
    const int created = open(name.c_str(), O_RDWR | O_CREAT | O_EXCL | O_CLOEXEC, kTemporaryMode);
    if (created < 0 && errno != EEXIST) return false;
    if (created < 0) continue;
    flock(created, LOCK_EX);
    // Before it was locked, another process may have removed the file as stale.
    if (is_named(created, name)) {
      descriptor_ = created;
      name_ = name;
    } else {
      close(created);
    }
  }
  return true;
}

bool TemporaryFile::rename_to(const std::filesystem::path& target) {
  if (!take_name() || rename(name_.c_str(), target.c_str()) != 0) return false;
  name_.clear();
  flock(descriptor_, LOCK_UN);
  return true;
}

void remove_stale_temporaries(const std::filesystem::path& folder) {
  const std::string own_prefix = prefix_of_this_host();
  std::error_code error;
  for (std::filesystem::directory_iterator entry(folder, error), end; !error && entry != end;
       entry.increment(error)) {
    const std::filesystem::path& path = entry->path();
    const std::string name = path.filename().string();
    if (!name.starts_with(kTemporaryPrefix) || !name.ends_with(kTemporarySuffix)) continue;
    const int descriptor = open(path.c_str(), O_RDWR | O_CLOEXEC | O_NOFOLLOW | O_NONBLOCK);
    if (descriptor < 0) continue;
    if (is_stale(descriptor, name.starts_with(own_prefix)) && is_named(descriptor, path)) {
      unlink(path.c_str());
    }
    close(descriptor);
  }
}

}  // namespace costshift
