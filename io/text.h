#pragma once

#include <filesystem>
#include <string>
#include <string_view>

#include "io/byte_buffer.h"
#include "io/read_context.h"

namespace costshift {

/// The text of a file: decompressed, as UTF-8 without a byte-order mark, every line ending in '\n'.
/// It stays charged to the context. Throws InputError or MemoryLimitError.
std::string read_text(const std::filesystem::path& path, ReadContext& context);

/// What messages call the file at `path`.
std::string display_name(const std::filesystem::path& path);

/// As `read_text`, but without a copy, and so with line ends left as they are.
class Text {
 public:
  /// The path "-" is standard input.
  static Text from_file(const std::filesystem::path& path, ReadContext& context);
  /// May refer to `bytes`, which must outlive it.
  static Text from_bytes(std::string_view bytes, ReadContext& context);

  std::string_view view() const { return view_; }

 private:
  explicit Text(ReadContext& context) : storage_(context) {}
  void adopt(ByteBuffer buffer);
  void decode(ReadContext& context);

  ByteBuffer storage_;
  std::string_view view_;
};

}  // namespace costshift
