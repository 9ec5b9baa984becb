#pragma once

// When a best-first search will end. Its bound falls about evenly with the logarithm of its work.

#include <algorithm>
#include <cmath>
#include <span>
#include <vector>

#include "checkpoint/checkpoint.h"

namespace costshift {

inline void add_milestone(std::vector<Milestone>& milestones, Milestone next) {
  constexpr double kLeastStep = 1.001;  // a proof of days would otherwise have millions
  if (milestones.size() > 1 && next.work < kLeastStep * milestones.end()[-2].work) {
    milestones.pop_back();
  }
  milestones.push_back(next);
}

/// The work until the bound meets the cutoff, by its fall since the work was `look_back` times
/// less.
inline double forecast_end(std::span<const Milestone> milestones, double cutoff, double look_back) {
  if (milestones.size() < 2) return INFINITY;
  const Milestone& last = milestones.back();
  auto earlier = milestones.begin();
  while (earlier + 2 < milestones.end() && earlier[1].work * look_back <= last.work) ++earlier;
  const double fall = (earlier->bound - last.bound) / std::log(last.work / earlier->work);
  if (!(fall > 0)) return INFINITY;
  return last.work * std::expm1(std::max(0.0, last.bound - cutoff) / fall);
}

}  // namespace costshift
