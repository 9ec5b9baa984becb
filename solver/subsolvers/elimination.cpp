// Bucket elimination (Dechter, Artificial Intelligence 1999). It is exact, and runs as soon as the
// round's budget covers it along the best order so far.
#include <cmath>
#include <utility>

#include "graph/order/two_way.h"
#include "presolve/arrange.h"
#include "solver/stages/eliminate.h"
#include "solver/subsolvers/portfolio.h"

namespace costshift {
namespace {

class Elimination final : public MpeSubsolver {
 public:
  explicit Elimination(SharedState& shared)
      : MpeSubsolver(shared, {"elimination", Shares::fixed(0)}) {}

  StepEnd step(const Grant& grant) override {
    ShrinkingProblem& current = shared_.current;
    if (current.problem().constant == kImpossible) {
      current.incumbent().offer_bound(kImpossible);
      return StepEnd::kFinished;
    }
    const std::optional<Order>& order = current.order();
    if (!shared_.builds_heuristic() || !order ||
        order->width > run_.options().z.value_or(order->width) ||
        order->log2_entries >= shared_.most_exact_bits ||
        std::exp2(order->log2_entries) * tuning_.mbe_entry_work > grant.budget) {
      return StepEnd::kGoOn;
    }
    current.set_order(*order);
    grant.claim_threads();
    if (eliminate_all(current, grant.bytes)) return StepEnd::kFinished;
    shared_.most_exact_bits = order->log2_entries - 0.5;
    return StepEnd::kRestart;
  }

 private:
  /// The current order, unless its tree has a long path which can be halved at no cost.
  std::vector<int> order_for_threads(const ShrinkingProblem& current) const {
    constexpr double kLongPath = 0.125;
    constexpr double kNegligibleBits = 0.05;
    const Order& order = *current.order();
    const int count = current.problem().variable_count();
    if (count < tuning_.mbe_first_from || order.height < kLongPath * count ||
        !run_.options().order.empty()) {
      return order.variables;
    }
    const Order halved = two_way_order(current.problem(), order.variables);
    const bool is_free =
        halved.width <= order.width && halved.log2_entries <= order.log2_entries + kNegligibleBits;
    return (is_free ? halved : order).variables;
  }

  /// Returns false if the messages turn out not to fit.
  bool eliminate_all(const ShrinkingProblem& current, double room) {
    Arranged arranged = arrange(current.problem(), order_for_threads(current), run_.stop());
    const IncumbentView incumbent = current.incumbent().through(arranged.postsolve);
    const auto tables = std::make_shared<TableSet>(std::move(arranged.problem));
    const MiniBuckets buckets(tables->domains(), tables->scopes(), {}, run_.stop());
    const double bytes = elimination_bytes(buckets, MomentMatching::kNone, run_.threads());
    const bool fits = bytes <= room * tuning_.mbe_memory;
    if (run_.options().solutions == 1 && (!fits || bytes > tuning_.mbe_most_bytes_kept)) {
      LeanMbe pass(buckets, *tables, MomentMatching::kNone, run_.stop());
      if (pass.bytes_to_decode() <= room) {
        return eliminate_leanly(pass, room, incumbent, run_.monitor());
      }
    }
    if (!fits) return false;
    // A list of solutions starts from a search, which under an exact heuristic never backtracks.
    shared_.heuristic.compile(buckets, tables, std::move(arranged.tree), incumbent);
    AndOrSearch* search = shared_.heuristic.search();
    while (search != nullptr && !search->is_finished()) search->advance(INFINITY);
    return true;
  }
};

}  // namespace

std::unique_ptr<Subsolver> make_elimination(SharedState& shared) {
  return std::make_unique<Elimination>(shared);
}

}  // namespace costshift
