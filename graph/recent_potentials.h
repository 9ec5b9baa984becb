#pragma once

#include <bit>
#include <cstdint>
#include <cstring>
#include <span>
#include <utility>
#include <vector>

#include "costshift/potential.h"

// Most files repeat a shared table in full. A small hash table of the potentials that were made
// last finds such repeats, in the same memory however many tables there are.
namespace costshift {

inline bool holds(const Potential& potential, std::span<const double> scores) {
  return !scores.empty() && potential.size() == scores.size() &&
         (potential.data() == scores.data() ||
          std::memcmp(potential.data(), scores.data(), scores.size_bytes()) == 0);
}

/// The slot of `recent` that holds these scores, or else the one in which to put them. Slots come
/// in pairs, and a potential that repeats moves to the first, which no new one takes.
inline Potential& slot_for(std::span<const double> scores, std::vector<Potential>& recent) {
  constexpr int kPairBits = 9;
  recent.resize(std::size_t{2} << kPairBits);
  std::uint64_t hash = scores.size();
  for (const double score : scores) {
    hash = (std::rotl(hash, 23) ^ std::bit_cast<std::uint64_t>(score)) * 0x9e3779b97f4a7c15;
  }
  Potential* pair = &recent[2 * (hash >> (64 - kPairBits))];
  if (holds(pair[1], scores)) {
    std::swap(pair[0], pair[1]);
    return pair[0];
  }
  return pair[holds(pair[0], scores) ? 0 : 1];
}

}  // namespace costshift
