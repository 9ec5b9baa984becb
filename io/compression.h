#pragma once

#include <filesystem>
#include <memory>
#include <string_view>

#include "io/byte_buffer.h"
#include "io/read_context.h"

namespace costshift {

enum class Compression { kNone, kGzip, kXz, kBzip2 };

Compression compression_from_path(const std::filesystem::path& path);

/// Tells the compression from the first bytes. Refuses other kinds of archive by name.
Compression detect_compression(std::string_view bytes, const ReadContext& context);

/// Throws InputError for data that is truncated or corrupt.
ByteBuffer decompress(std::string_view bytes, Compression compression, ReadContext& context);

/// An `AtomicFile` that compresses as its extension asks.
class CompressedFile {
 public:
  explicit CompressedFile(const std::filesystem::path& path);
  ~CompressedFile();

  void write(std::string_view bytes);
  void commit();
  /// Throws an OutputError that names the file and `cause`.
  [[noreturn]] void refuse(std::string_view cause) const;

 private:
  struct State;
  std::unique_ptr<State> state_;
};

}  // namespace costshift
