#pragma once

#include <optional>

#include "checkpoint/checkpoint.h"
#include "search/and_or/ida_star.h"
#include "solver/helper_ranks.h"
#include "solver/incumbent_view.h"
#include "solver/run.h"

namespace costshift {

/// AOBB under one heuristic, in passes of IDA*. It offers what it finds to the incumbent.
class AndOrSearch {
 public:
  /// In work from now on; infinite where it cannot tell.
  struct Forecast {
    /// Which is wasted if it is cut short.
    double next_pass;
    double end;
  };

  /// `memory` is for the search alone. The heuristic and the tree must outlive the search.
  AndOrSearch(Run& run, const MiniBucketHeuristic& heuristic, const PseudoTree& tree,
              IncumbentView incumbent, double memory);
  ~AndOrSearch();

  /// Lets the run's checkpoint and its helper ranks, if it has any, take part. The helper ranks
  /// must have been told the plan. The search goes on from `saved`, if that is not null and is of
  /// the same heuristic.
  void share(HeuristicPlan plan, const AndOrProgress* saved);

  /// One pass, of at most about this much work. It takes all threads, or else as many as `threads`
  /// says from moment to moment, and is cut short at none. Throws Interrupted.
  void advance(double work, const Team::Quota& threads = {});
  /// Returns whether it fits this much memory from now on. If so, it leaves the checkpoint.
  bool try_to_set_aside(double memory);
  bool is_finished() const;
  double bound() const { return passes_.bound(); }
  Forecast forecast() const;
  std::size_t space_bytes() const { return search_.space_bytes(); }
  double work_done() const { return earlier_work_ + search_.statistics().nodes * node_work_; }

  /// Once finished, fills the run's ranking, if it wants more than one solution. The problem must
  /// have lost no assignment on its way from the model.
  void rank_solutions();

 private:
  double cutoff() const;

  Run& run_;
  const IncumbentView incumbent_;
  const double list_memory_;
  Aobb search_;
  const double node_work_;
  IdaStar passes_;
  std::optional<Assignment> optimum_;
  double earlier_work_ = 0;
  bool is_followed_ = false;
  HelperRanks::Joined participation_;
};

}  // namespace costshift
