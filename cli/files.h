#pragma once

#include <filesystem>
#include <string>
#include <string_view>
#include <vector>

namespace costshift::cli {

/// Returns 0, or the errno of the failure.
int try_write_all(int descriptor, std::string_view text);

/// Throws OutputError, which calls the destination `name`.
void write_all(int descriptor, std::string_view text, std::string_view name);

/// Whether `path` is "-" or another name for what standard output goes to.
bool is_standard_output(const std::filesystem::path& path);

/// Whether `path` is a device, a pipe or the program's own standard output or error: something to
/// write into, and never to replace.
bool is_stream(const std::filesystem::path& path);

/// Whether `path` is a regular file that is not empty, and not a standard stream.
bool has_contents(const std::filesystem::path& path);

/// Tells the user that the run had nothing to put in place of the file.
void note_kept(const std::filesystem::path& path);

/// A file written in place, without a buffer. Until `begin`, a file that has contents is left as it
/// is and the text waits, so that a run without a result erases nothing. Throws OutputError.
class OpenFile {
 public:
  explicit OpenFile(const std::filesystem::path& path);
  ~OpenFile();
  OpenFile(const OpenFile&) = delete;
  OpenFile& operator=(const OpenFile&) = delete;

  /// Drops the old contents, if they are still there.
  void begin();
  bool has_begun() const { return descriptor_ >= 0; }
  void write(std::string_view text);

 private:
  std::filesystem::path path_;
  std::string waiting_;
  int descriptor_ = -1;
};

/// A path, or none if it is empty, and what the user knows it as.
struct NamedPath {
  std::string role;
  std::filesystem::path path;
};

/// Throws OptionError if an output cannot be written, or is the same file as an input or another
/// output. Changes no file.
void check_outputs(const std::vector<NamedPath>& outputs, std::vector<NamedPath> inputs);

}  // namespace costshift::cli
