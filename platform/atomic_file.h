#pragma once

#include <filesystem>
#include <string_view>

namespace costshift {

/// Output that replaces a file all at once, on `commit`, or not at all. A symbolic link keeps
/// pointing at the file. Devices, pipes and open descriptors ("/dev/stdout", "-") cannot be
/// replaced, so they are written directly. Every failure is an OutputError that names the cause.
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

  std::filesystem::path path_;       // as the caller named it
  std::filesystem::path target_;     // with links followed
  std::filesystem::path temporary_;  // empty when writing directly
  int descriptor_ = -1;
};

/// Replaces the file at `path` by `bytes`, as `AtomicFile` does.
void write_atomically(const std::filesystem::path& path, std::string_view bytes);

/// Throws the OutputError that opening `path` would give, and changes nothing.
void check_writable(const std::filesystem::path& path);

}  // namespace costshift
