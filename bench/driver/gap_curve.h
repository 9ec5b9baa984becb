#pragma once

#include <algorithm>
#include <cmath>
#include <vector>

namespace costshift::bench {

/// How the gap between a run's bound and its best assignment fell.
class GapCurve {
 public:
  void add(double seconds, double gap) {
    // Minute steps are merged, since a long run may take millions. That can only delay a level.
    constexpr double kLeastStep = 0.9999;
    if (!(gap < last())) return;
    if (points_.size() > 1 && gap > kLeastStep * points_.end()[-2].gap) points_.pop_back();
    points_.push_back({seconds, gap});
  }

  /// Infinite if there never was both a bound and an assignment.
  double last() const { return points_.empty() ? INFINITY : points_.back().gap; }

  /// Infinite if it never fell so far.
  double seconds_to(double gap) const {
    const auto found = std::ranges::find_if(points_, [=](Point point) { return point.gap <= gap; });
    return found == points_.end() ? INFINITY : found->seconds;
  }

 private:
  struct Point {
    double seconds, gap;
  };
  std::vector<Point> points_;
};

}  // namespace costshift::bench
