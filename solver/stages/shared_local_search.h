#pragma once

#include <atomic>
#include <functional>
#include <mutex>
#include <optional>
#include <set>
#include <utility>

#include "engine/run_log.h"
#include "platform/memory_ledger.h"
#include "presolve/postsolve.h"
#include "search/local/local_search.h"
#include "solver/helper_ranks.h"
#include "solver/incumbent_view.h"
#include "solver/tuning.h"

namespace costshift {

/// Local search as a stage. It polishes the assignments that other stages find, and walks on from
/// them. With no worker, it only passes them to the incumbent.
class SharedLocalSearch {
 public:
  /// `base` leads to the model. It and the tuning must outlive this object. It has as many of the
  /// `workers` as fit its share of the memory.
  SharedLocalSearch(const Reduced& base, int workers, std::uint64_t seed, const Tuning& tuning,
                    double share_of_memory, Incumbent& incumbent, MemoryLedger& memory);

  /// For the base problem, by way of this object. Any thread may offer to it at any time.
  IncumbentView view();
  /// From now on any helper ranks search whenever this does.
  void join(HelperRanks* helper_ranks);

  /// It may be impossible, or empty. It waits for `improve`.
  Assignment best();
  /// Empty if there is none.
  Assignment incumbent_in_base() const;
  bool has_work() const { return search_ && !incumbent_.is_settled(); }
  /// Searches for about this much work, unless another thread has it searching. Throws Interrupted.
  void improve(double work, const Monitor& monitor, const std::function<int()>& most_workers = {});

  /// Until the offers are released, they reach the incumbent as they are, and are polished only
  /// then. The walks so do not depend on when an offer came, or on which thread.
  void hold_offers() { ++holders_; }
  void release_offers();

 private:
  struct Release {
    std::atomic<bool>& flag;
    ~Release() { flag = false; }
  };

  Release acquire();
  void offer(const Assignment& assignment, double score);
  void keep_waiting(const Assignment& assignment, double score);
  void take_waiting();
  void report_best();

  const Reduced& base_;
  const Tuning& tuning_;
  Incumbent& incumbent_;
  int workers_ = 0;
  MemoryLedger::Loan memory_;
  std::optional<LocalSearch> search_;
  /// Whoever sets it may use the search. Offers that find it set wait to be polished.
  std::atomic<bool> is_busy_ = false;
  std::atomic<bool> is_improving_ = false;
  std::atomic<int> holders_ = 0;
  std::mutex mutex_;
  /// With their scores, worst first.
  std::set<std::pair<double, Assignment>> waiting_;

  HelperRanks* helper_ranks_ = nullptr;
  HelperRanks::Joined participation_;
};

}  // namespace costshift
