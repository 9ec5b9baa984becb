// On a long, narrow model, simplifying, shifting costs and searching for orders each take about as
// long as exact elimination along the first order that comes to hand, and leave it no easier.
#include <algorithm>
#include <cmath>
#include <memory>
#include <optional>
#include <utility>

#include "graph/order/two_way.h"
#include "platform/parallel.h"
#include "presolve/arrange.h"
#include "solver/stages/eliminate.h"
#include "solver/stages/prepare.h"
#include "solver/strategies/strategies.h"

namespace costshift {
namespace {

/// An order along which exact elimination takes at most `most_entries`, if a sweep finds one.
std::optional<Order> narrow_order(Run& run, const Problem& problem, double most_entries) {
  const RunLog::SubsolverScope scope(run.log(), "order_search");
  const RunLog::PhaseScope phase(run.log(), Phase::kOrder);
  Order order = two_way_order(problem, run.stop());
  run.stop().throw_if_requested();
  if (std::exp2(order.log2_entries) > most_entries) return std::nullopt;
  return order;
}

}  // namespace

bool try_to_solve_as_narrow(Run& run, Reduced& conditioned) {
  const Options& options = run.options();
  const Problem& problem = conditioned.problem;
  if (problem.variable_count() < run.tuning().mbe_first_from || !run.may_simplify() ||
      options.search == Search::kDynamic || options.z || !options.order.empty()) {
    return false;
  }
  // It gives no assignment until it ends, so it must be expected to end in time.
  constexpr double kWorkPerSecond = 1e9;
  const double entries_in_time =
      kWorkPerSecond * run.watchdog().seconds_left() / run.tuning().mbe_entry_work;
  const std::optional<Order> order = narrow_order(
      run, problem,
      std::min(entries_in_time, run.tuning().mbe_first_entries * problem.tables.size()));
  if (!order) return false;

  const RunLog::SubsolverScope scope(run.log(), "elimination");
  Arranged arranged = arrange(problem, order->variables, run.stop());
  auto tables = std::make_unique<const TableSet>(std::move(arranged.problem));
  const MiniBuckets buckets(tables->domains(), tables->scopes(), {}, run.stop());
  LeanMbe pass(buckets, *tables, MomentMatching::kNone, run.stop());
  const double room = run.memory().room();
  if (pass.bytes_to_decode() > room) return false;
  record_order(*order, conditioned.postsolve, options, run.log());
  const IncumbentView incumbent(run.incumbent(), conditioned);
  eliminate_leanly(pass, room, incumbent.through(arranged.postsolve), run.monitor());
  // Each is millions of small blocks.
  parallel_invoke({[&] { tables.reset(); }, [&] { conditioned = {}; }});
  return true;
}

}  // namespace costshift
