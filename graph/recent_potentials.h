#pragma once

#include <bit>
#include <cstdint>
#include <cstring>
#include <span>
#include <vector>

#include "costshift/potential.h"

// Most files repeat a shared table in full. A small hash table of the potentials that were made
// last finds such repeats, at a fixed cost for each table however large.
namespace costshift {

/// The slot of `recent` for these scores. It holds another potential, or none, if they are new.
inline Potential& slot_for(std::span<const double> scores, std::vector<Potential>& recent) {
  constexpr int kSlotBits = 8;
  constexpr std::size_t kMostHashed = 64;
  recent.resize(std::size_t{1} << kSlotBits);
  std::uint64_t hash = scores.size();
  for (std::size_t at = 0; at < scores.size(); at += (scores.size() / kMostHashed) | 1) {
    hash = (std::rotl(hash, 23) ^ std::bit_cast<std::uint64_t>(scores[at])) * 0x9e3779b97f4a7c15;
  }
  return recent[hash >> (64 - kSlotBits)];
}

inline bool holds(const Potential& potential, std::span<const double> scores) {
  return !scores.empty() && potential.size() == scores.size() &&
         (potential.data() == scores.data() ||
          std::memcmp(potential.data(), scores.data(), scores.size_bytes()) == 0);
}

}  // namespace costshift
