#pragma once

#include <array>
#include <atomic>
#include <bit>
#include <cstddef>
#include <cstdint>
#include <optional>

#include "platform/stop.h"
#include "tables/buffer.h"

namespace costshift {

/// The least error of a subproblem, or a lower bound on it if the search was cut off.
struct Outcome {
  double error = 0;
  bool exact = false;
};

/// A variable and the values of its context, in full: different subproblems never share a key.
/// The variable's part is never zero, which marks an empty slot.
struct ContextKey {
  std::uint64_t low = 0;
  std::uint64_t high = 0;
};

/// Outcomes by context, in a fixed amount of memory. Any thread may find and store at any time.
///
/// A key maps to one cache line of two slots, and replaces the one that took less work. Each slot
/// has a sequence lock; whoever meets a slot in mid-change moves on, since a miss is always safe.
class ContextCache {
 public:
  static constexpr std::size_t kSlotBytes = 32;

  /// Too few bytes for a line give a cache that is off.
  explicit ContextCache(std::size_t bytes = 0);

  bool is_on() const { return line_count_ > 0; }
  std::size_t bytes() const { return line_count_ * sizeof(Line); }

  void prefetch(ContextKey key) const { __builtin_prefetch(&line(key)); }

  std::optional<Outcome> find(ContextKey key) const {
    for (const Slot& slot : line(key)) {
      const std::uint64_t header = slot.header.load(std::memory_order_acquire);
      if (!slot.holds(key)) continue;
      const auto error = std::bit_cast<double>(slot.error.load(std::memory_order_acquire));
      if ((header & kLocked) != 0 || slot.header.load(std::memory_order_acquire) != header) break;
      return Outcome{error, (header & kExact) != 0};
    }
    return std::nullopt;
  }

  /// `work` is the nodes that the outcome took. Returns whether another context was evicted.
  bool store(ContextKey key, Outcome outcome, std::uint64_t work);

  /// Stores all that another cache holds, on all threads. Nobody else may be using either.
  void take_over(const ContextCache& other, const Stop& stop);

 private:
  // A header holds, from the lowest bit: locked, exact, the bit width of the work, a version.
  static constexpr std::uint64_t kLocked = 1;
  static constexpr std::uint64_t kExact = 2;
  static constexpr int kWorkShift = 2;
  static constexpr int kVersionShift = 10;

  static std::uint64_t work_of(std::uint64_t header) { return (header >> kWorkShift) & 0xff; }

  struct Slot {
    bool holds(ContextKey key) const {
      return low.load(std::memory_order_acquire) == key.low &&
             high.load(std::memory_order_acquire) == key.high;
    }
    std::atomic<std::uint64_t> header, low, high, error;
  };
  using Line = std::array<Slot, 2>;

  Line& line(ContextKey key) const {
    std::uint64_t hash = (key.low + key.high * 0xd6e8feb86659fd93) * 0x9e3779b97f4a7c15;
    hash = (hash ^ (hash >> 32)) * 0xbf58476d1ce4e5b9;
    return lines_[(hash >> 32) * line_count_ >> 32];
  }

  std::size_t line_count_;
  Buffer storage_;
  Line* lines_;
};

}  // namespace costshift
