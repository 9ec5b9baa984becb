#pragma once

#include <filesystem>

namespace costshift {

/// A file for reading and writing that is removed unless it is renamed. Where the file system
/// allows it, the file has no name until then, so that even a killed process leaves nothing behind.
/// Functions that return false leave the cause in `errno`.
class TemporaryFile {
 public:
  TemporaryFile() = default;
  TemporaryFile(const TemporaryFile&) = delete;
  TemporaryFile& operator=(const TemporaryFile&) = delete;
  ~TemporaryFile();

  bool create(const std::filesystem::path& folder);
  /// Negative until the file is created.
  int descriptor() const { return descriptor_; }
  bool rename_to(const std::filesystem::path& target);

 private:
  bool take_name();

  std::filesystem::path folder_;
  std::filesystem::path name_;  // empty while it has none
  int descriptor_ = -1;
};

/// Removes the temporary files that killed processes have left in `folder`.
void remove_stale_temporaries(const std::filesystem::path& folder);

}  // namespace costshift
