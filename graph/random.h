#pragma once

#include <cstdint>

namespace costshift {

/// SplitMix64. Unlike the standard engines and distributions it costs nothing to seed, so every
/// task can have a stream of its own, and it draws the same numbers with every standard library.
class Random {
 public:
  explicit Random(std::uint64_t seed, std::uint64_t stream = 0) : state_(seed) {
    state_ = next() + stream;
    state_ = next();
  }

  std::uint64_t next() {
    std::uint64_t bits = state_ += 0x9e3779b97f4a7c15;
    bits = (bits ^ (bits >> 30)) * 0xbf58476d1ce4e5b9;
    bits = (bits ^ (bits >> 27)) * 0x94d049bb133111eb;
    return bits ^ (bits >> 31);
  }
  /// In [0, limit), for a limit below 2^31.
  int below(std::uint64_t limit) { return static_cast<int>(((next() >> 32) * limit) >> 32); }
  /// In [0, 1).
  double fraction() { return static_cast<double>(next() >> 11) * 0x1p-53; }

 private:
  std::uint64_t state_;
};

}  // namespace costshift
