#pragma once

#include <filesystem>
#include <string_view>

#include "platform/temporary_file.h"

namespace costshift {

/// Output that replaces a file all at once, on `commit`, or not at all. A symbolic link keeps
/// pointing at the file. Devices, pipes and open descriptors ("/dev/stdout", "-") cannot be
/// replaced, so they are written directly. Nor can a file that is mounted into a container, which
/// `commit` overwrites in place. Every failure is an OutputError that names the cause.
class AtomicFile {
 public:
  explicit AtomicFile(const std::filesystem::path& path);
  AtomicFile(const AtomicFile&) = delete;
  AtomicFile& operator=(const AtomicFile&) = delete;
  ~AtomicFile();

  const std::filesystem::path& path() const { return path_; }
  void write(std::string_view bytes);
  void commit();

 private:
  void create_temporary();
  void overwrite_target();

  std::filesystem::path path_;    // as the caller named it
  std::filesystem::path target_;  // with links followed
  TemporaryFile temporary_;
  int direct_ = -1;  // the descriptor, if there is no temporary file
  bool is_mounted_ = false;
};

/// Replaces the file at `path` by `bytes`, as `AtomicFile` does.
void write_atomically(const std::filesystem::path& path, std::string_view bytes);

/// Throws the OutputError that opening `path` would give, and leaves the file as it is. Removes
/// any temporary files that killed runs have left beside it.
void check_writable(const std::filesystem::path& path);

}  // namespace costshift
