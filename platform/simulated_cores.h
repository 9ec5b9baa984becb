#pragma once

#include <deque>
#include <set>

namespace costshift {

/// How many of a simulated machine's cores are busy at each moment. Its tasks run on fewer real
/// cores, and so do not come in the order of their simulated times: a later one may fill a gap
/// that an earlier one has left. One thread at a time may call it.
class SimulatedCores {
 public:
  static constexpr double kTick = 4e-6;

  explicit SimulatedCores(int cores) : cores_(cores) {}

  /// Takes a core for a task that is `ready` at that time, and returns when it starts.
  double take(double ready);
  /// Gives back the core of the task that `take` let start at `start`.
  void give_back(double start, double end);

 private:
  const int cores_;
  /// Of the tasks that have not ended.
  std::multiset<double> starts_;
  /// By tick: how many cores the other tasks have kept busy, on average.
  std::deque<float> loads_;
};

}  // namespace costshift
