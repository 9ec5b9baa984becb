#pragma once

#include <functional>
#include <mutex>

#include "solver/run.h"

namespace costshift {

/// A run whose answer is no assignment of all variables, and so has no place in the incumbent.
/// It keeps the latest answer for the caller's progress reports instead.
class SumRun {
 public:
  SumRun(const Model& model, const Options& options, const Control& control);

  Run& run() { return run_; }

  /// As `Run::execute`. Once there is an answer, running out of memory ends the run with it.
  Result execute(const std::function<void()>& work);

  /// Any thread may call these.
  void publish(SumResult sums);
  void publish(const Solution& best, bool is_exact);
  void publish_bound(double bound);

  /// The last sums that were published, with the effort that `execute` has returned.
  SumResult result(Result effort);

 private:
  void report(Progress progress);

  const Control& caller_;
  const Control control_;
  std::mutex mutex_;  // guards the next four
  std::optional<SumResult> sums_;
  std::optional<Solution> best_;
  std::optional<bool> is_exact_;
  std::optional<double> bound_;
  Run run_;  // last: it reports until it ends
};

}  // namespace costshift
