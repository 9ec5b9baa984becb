#pragma once

#include <algorithm>
#include <bit>
#include <cstdint>
#include <vector>

namespace costshift {

/// Finds the vertex of least cost, and of those the lowest: a tournament tree over packed keys.
class VertexQueue {
 public:
  explicit VertexQueue(int size) : size_(std::max(size, 1)), keys_(2 * size_, kAbsent) {}

  bool empty() const { return keys_[1] == kAbsent; }
  int top() const { return static_cast<int>(keys_[1] & 0xffffffff); }
  /// Inserts the vertex or changes its cost, which must not be negative.
  void set(int vertex, float cost) {
    replace(vertex, std::uint64_t{std::bit_cast<std::uint32_t>(cost)} << 32 | vertex);
  }
  void remove(int vertex) { replace(vertex, kAbsent); }

 private:
  static constexpr std::uint64_t kAbsent = ~std::uint64_t{0};

  void replace(int vertex, std::uint64_t key) {
    for (std::size_t node = size_ + vertex; node > 0 && keys_[node] != key; node /= 2) {
      keys_[node] = key;
      key = std::min(key, keys_[node ^ 1]);
    }
  }

  std::size_t size_;
  std::vector<std::uint64_t> keys_;
};

}  // namespace costshift
