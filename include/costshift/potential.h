#pragma once

#include <atomic>
#include <cstddef>
#include <cstdint>
#include <initializer_list>
#include <span>
#include <utility>
#include <vector>

namespace costshift {

/// The entries of a table, without a scope. Copies share them, and never see each other change, so
/// a million factors with one potential hold its entries once. Any threads may read and copy one.
class Potential {
 public:
  Potential() = default;
  /// These throw InputError for 2^32 entries or more.
  Potential(std::size_t size, double score);
  Potential(std::span<const double> scores);
  Potential(const std::vector<double>& scores) : Potential(std::span(scores)) {}
  Potential(std::initializer_list<double> scores) : Potential(std::span(scores)) {}

  Potential(const Potential& other) noexcept : block_(other.block_) {
    if (block_ != nullptr) block_->owners.fetch_add(1, std::memory_order_relaxed);
  }
  Potential(Potential&& other) noexcept : block_(std::exchange(other.block_, nullptr)) {}
  Potential& operator=(Potential other) noexcept {
    std::swap(block_, other.block_);
    return *this;
  }
  ~Potential() {
    if (block_ != nullptr) release(block_);
  }

  std::size_t size() const { return block_ == nullptr ? 0 : block_->size; }
  /// Equal for potentials that share their entries.
  const double* data() const { return block_ == nullptr ? nullptr : entries_of(block_); }
  const double* begin() const { return data(); }
  const double* end() const { return data() + size(); }
  const double& operator[](std::size_t index) const { return entries_of(block_)[index]; }

  /// How many potentials have these very entries, with this one.
  std::size_t owners() const {
    return block_ == nullptr ? 0 : block_->owners.load(std::memory_order_acquire);
  }
  bool is_shared() const { return owners() > 1; }
  /// The entries, to be changed until this is next copied. They are copied first if shared.
  std::span<double> edit();

 private:
  /// The entries follow it in the same allocation, which for a small table is half the memory.
  struct alignas(double) Block {
    std::atomic<std::uint32_t> owners;
    std::uint32_t size;
  };

  static double* entries_of(Block* block) { return reinterpret_cast<double*>(block + 1); }
  static Block* allocate(std::size_t size);
  static void release(Block* block) noexcept;

  Block* block_ = nullptr;
};

}  // namespace costshift
