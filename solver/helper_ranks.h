#pragma once

#include <functional>
#include <memory>
#include <vector>

#include "engine/heuristic_plan.h"
#include "graph/order/order_search.h"
#include "search/and_or/aobb.h"
#include "search/dynamic/hbfs.h"
#include "solver/incumbent_view.h"

namespace costshift {

class Run;

/// Other machines that work for a run. The run plans as it would alone, and each stage that they
/// can help with lets them join in. cluster/ has the one implementation.
class HelperRanks {
 public:
  /// They take part in something for as long as this lives, and it must outlive this.
  class Participation {
   public:
    virtual ~Participation() = default;
    /// They work for a search only while it takes a step.
    virtual void set_active(bool is_active) = 0;
  };
  using Joined = std::unique_ptr<Participation>;

  /// Keeps a participation, if there is one, active for as long as it lives.
  class ActiveScope {
   public:
    explicit ActiveScope(const Joined& participation) : participation_(participation) {
      if (participation_) participation_->set_active(true);
    }
    ~ActiveScope() {
      if (participation_) participation_->set_active(false);
    }
    ActiveScope(const ActiveScope&) = delete;
    ActiveScope& operator=(const ActiveScope&) = delete;

   private:
    const Joined& participation_;
  };

  virtual ~HelperRanks() = default;

  /// With the run's own machine.
  virtual int size() const = 0;

  /// Comes first. They hear of the run's incumbent, and a failure of theirs stops it.
  virtual Joined join(Run& run) = 0;
  /// Throws that failure, if there has been one.
  virtual void throw_failure() const = 0;

  /// They search the problem with seeds of their own, and offer what they find to `incumbent`.
  /// `best` gives the incumbent as an assignment of the problem. Both are called from any thread.
  virtual Joined join_local_search(const Problem& problem, int workers, IncumbentView incumbent,
                                   std::function<Assignment()> best) = 0;
  /// Each may spend this much work on that, whenever it has nothing else to do.
  virtual void improve(double work) = 0;

  /// The best order that any machine finds with this effort and a seed of its own.
  virtual Order search_order(const Problem& problem, const OrderEffort& effort,
                             const Stop& stop) = 0;

  /// They start to compile it.
  virtual void announce(const HeuristicPlan& plan) = 0;
  /// For a search under the last plan, which starts from `known`. Null if none was announced.
  virtual Joined join(Aobb& search, std::uint64_t checksum, const Knowledge& known) = 0;

  virtual Joined join(Hbfs& search, const Problem& problem, const HbfsSettings& settings) = 0;
};

}  // namespace costshift
