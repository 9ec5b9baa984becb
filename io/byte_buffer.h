#pragma once

#include <cstddef>
#include <string_view>

#include "io/read_context.h"

namespace costshift {

/// Bytes that count against the memory limit. It grows by realloc, which moves the pages of a large
/// block without copying, so that, unlike a string, it never holds its contents twice.
class ByteBuffer {
 public:
  explicit ByteBuffer(ReadContext& context) : context_(&context) {}
  ByteBuffer(ByteBuffer&& other) noexcept;
  ByteBuffer& operator=(ByteBuffer&& other) noexcept;
  ~ByteBuffer();

  /// Makes room for `capacity` bytes, or throws if they are beyond a limit.
  void reserve(std::size_t capacity);
  void append(std::string_view bytes);
  std::string_view view() const { return {data_, size_}; }

  /// A good amount to append at a time.
  static constexpr std::size_t kChunk = 1 << 16;

 private:
  void reallocate(std::size_t capacity);
  void check_size(std::size_t size) const;

  ReadContext* context_;
  char* data_ = nullptr;
  std::size_t size_ = 0;
  std::size_t capacity_ = 0;
};

}  // namespace costshift
