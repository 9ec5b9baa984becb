#pragma once

#include <mutex>
#include <vector>

#include "checkpoint/checkpoint.h"
#include "search/dynamic/hbfs.h"
#include "solver/helper_ranks.h"
#include "solver/incumbent_view.h"
#include "solver/run.h"

namespace costshift {

/// Branch and bound with a dynamic order, on its own copy of a problem. A step can end anywhere.
class DynamicSearch {
 public:
  /// The least memory that it needs.
  static double bytes(const Problem& problem);

  /// Goes on from `saved`, if given, which must be of the same problem. Throws Interrupted.
  DynamicSearch(Run& run, const Problem& problem, const IncumbentView& incumbent, double bytes,
                const DynamicProgress* saved = nullptr);
  ~DynamicSearch();

  /// Goes on for about this much work, on as many threads as it is told. Throws Interrupted.
  void advance(double work, const std::function<int()>& threads_now, const Monitor& monitor);
  bool is_finished() const;
  double bound() const { return bound_; }
  /// The work that the rest of the proof would take; infinite if it cannot tell.
  double forecast() const;
  /// The work that would leave no subproblem open, if their number fell as it has of late; infinite
  /// if it has not. This sees the end of a proof whose bound stays level to the last.
  double work_to_drain() const;
  bool is_short_of_memory() const { return search_.is_short_of_memory(); }
  /// Between steps.
  void add_memory(double bytes) { search_.add_memory(bytes); }
  double work_done() const { return search_.work(); }

 private:
  struct Census {
    double work, cutoff, open;
  };

  double slice(int threads) const;
  void offer_bound();
  void add_milestone();
  Census census() const;

  Run& run_;
  const IncumbentView incumbent_;
  Hbfs search_;
  /// As last offered: helper ranks may change the search between steps.
  double bound_ = 0;
  bool is_exhausted_ = false;
  std::vector<Census> censuses_;
  /// Guards changes of the milestones against the checkpoint.
  std::mutex mutex_;
  std::vector<Milestone> milestones_;
  HelperRanks::Joined participation_;
};

}  // namespace costshift
