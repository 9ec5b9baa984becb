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

/// A file written in place, without a buffer. Throws OutputError.
class OpenFile {
 public:
  explicit OpenFile(const std::filesystem::path& path);
  ~OpenFile();
  OpenFile(const OpenFile&) = delete;
  OpenFile& operator=(const OpenFile&) = delete;

  void write(std::string_view text) { write_all(descriptor_, text, name_); }

 private:
  std::string name_;
  int descriptor_;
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
