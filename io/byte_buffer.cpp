#include "io/byte_buffer.h"

#include <fmt/core.h>

#include <algorithm>
#include <cstdlib>
#include <cstring>
#include <new>
#include <utility>

#include "costshift/errors.h"
#include "io/limits.h"

namespace costshift {
namespace {

/// glibc may keep a block of up to 32 MiB in its heap, where growing copies it and leaves the old
/// place resident. A large buffer skips those sizes.
std::size_t capacity_for(std::size_t size) {
  constexpr std::size_t kLarge = 1 << 20;
  constexpr std::size_t kAlwaysMapped = 33 << 20;
  return std::max(size + size / 2, size < kLarge ? 0 : kAlwaysMapped);
}

}  // namespace

ByteBuffer::ByteBuffer(ByteBuffer&& other) noexcept : context_(other.context_) {
  *this = std::move(other);
}

ByteBuffer& ByteBuffer::operator=(ByteBuffer&& other) noexcept {
  if (this == &other) return *this;
  context_->release(size_);
  std::free(data_);
  context_ = other.context_;
  data_ = std::exchange(other.data_, nullptr);
  size_ = std::exchange(other.size_, 0);
  capacity_ = std::exchange(other.capacity_, 0);
  return *this;
}

ByteBuffer::~ByteBuffer() {
  context_->release(size_);
  std::free(data_);
}

void ByteBuffer::reserve(std::size_t capacity) {
  if (capacity <= capacity_) return;
  check_size(capacity);
  context_->require(capacity - size_);
  reallocate(capacity);
}

void ByteBuffer::append(std::string_view bytes) {
  if (bytes.empty()) return;
  const std::size_t size = size_ + bytes.size();
  check_size(size);
  context_->count_work(bytes.size());
  if (size > capacity_) reallocate(capacity_for(size));
  context_->charge(bytes.size());  // spare capacity is never touched, so it is not resident
  std::memcpy(data_ + size_, bytes.data(), bytes.size());
  size_ = size;
}

void ByteBuffer::reallocate(std::size_t capacity) {
  void* moved = std::realloc(data_, capacity);
  if (moved == nullptr) throw std::bad_alloc();
  data_ = static_cast<char*>(moved);
  capacity_ = capacity;
}

void ByteBuffer::check_size(std::size_t size) const {
  if (size <= kMaxTextBytes) return;
  throw InputError(fmt::format("{}:1: found more than {} GiB of text, expected at most that",
                               context_->name(), kMaxTextBytes >> 30));
}

}  // namespace costshift
