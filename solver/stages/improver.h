#pragma once

#include <atomic>
#include <functional>
#include <limits>
#include <mutex>
#include <optional>
#include <set>
#include <utility>

#include "presolve/postsolve.h"
#include "search/local/local_search.h"
#include "solver/crew.h"
#include "solver/incumbent_view.h"
#include "solver/memory_ledger.h"
#include "solver/run_log.h"

namespace costshift {

/// Local search as a stage. It polishes the assignments that other stages find, and walks on from
/// them. With no climber, it only passes them to the incumbent.
class Improver {
 public:
  /// `base` leads to the model, and must outlive this object. It has as many of the `climbers` as
  /// fit its share of the memory.
  Improver(const Reduced& base, int climbers, std::uint64_t seed, double share_of_memory,
           Incumbent& incumbent, MemoryLedger& memory);

  /// For the base problem, by way of this object. Any thread may offer to it at any time.
  IncumbentView view();
  /// From now on the crew, if there is one, searches whenever this does.
  void join(Crew* crew);

  /// It may be impossible, or empty. It waits for `improve`.
  Assignment best();
  bool has_work() const { return search_ && !incumbent_.is_settled(); }
  /// Searches for about this much work, unless another thread has it searching. Throws Interrupted.
  void improve(double work, const Monitor& monitor,
               int most_climbers = std::numeric_limits<int>::max());

  /// Calls `stages`, and polishes only afterwards what is offered meanwhile, which reaches the
  /// incumbent as it is. The walks then do not depend on when an offer came, or on which thread.
  void hold_offers_during(const std::function<void()>& stages);

 private:
  struct Release {
    std::atomic<bool>& flag;
    ~Release() { flag = false; }
  };

  Release acquire();
  void offer(const Assignment& assignment, double score);
  void keep_waiting(const Assignment& assignment, double score);
  void take_waiting();
  Assignment incumbent_in_base() const;
  void report_best();

  const Reduced& base_;
  Incumbent& incumbent_;
  int climbers_ = 0;
  MemoryLedger::Loan memory_;
  std::optional<LocalSearch> search_;
  /// Whoever sets it may use the search. Offers that find it set wait to be polished.
  std::atomic<bool> is_busy_ = false;
  std::atomic<bool> is_improving_ = false;
  std::atomic<bool> is_holding_ = false;
  std::mutex mutex_;
  /// With their scores, worst first.
  std::set<std::pair<double, Assignment>> waiting_;

  Crew* crew_ = nullptr;
  Crew::Engaged engagement_;
};

}  // namespace costshift
