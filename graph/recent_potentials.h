#pragma once

#include <algorithm>
#include <bit>
#include <cstdint>
#include <cstring>
#include <span>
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

/// The slot of `recent` that holds these scores, or else the one in which to put them. Each hash
/// has a few slots, newest first, and the oldest of the least shared gives way.
template <typename Slot, typename Holds, typename Sharers>
Slot& slot_for(std::span<const double> scores, std::vector<Slot>& recent, const Holds& holds_them,
               const Sharers& sharers_of) {
  constexpr int kHashBits = 9;
  constexpr std::size_t kWays = 4;
  recent.resize(kWays << kHashBits);
  std::uint64_t hash = scores.size();
  for (const double score : scores)
    hash = std::rotl(hash, 23) * 5 + std::bit_cast<std::uint64_t>(score);
  hash = (hash ^ (hash >> 32)) * 0x9e3779b97f4a7c15;
  Slot* const first = &recent[kWays * (hash >> (64 - kHashBits))];
  Slot* const found = std::find_if(first, first + kWays, holds_them);
  if (found != first + kWays) return *found;
  Slot* least = first;
  for (Slot* slot = first; slot != first + kWays; ++slot) {
    if (sharers_of(*slot) <= sharers_of(*least)) least = slot;
  }
  std::rotate(first, least, least + 1);
  return *first;
}

}  // namespace costshift
