#pragma once

#include <functional>
#include <memory>
#include <optional>

#include "engine/run_log.h"
#include "engine/tightening.h"
#include "graph/mini_buckets.h"
#include "graph/order/order_search.h"
#include "graph/pseudo_tree.h"
#include "graph/table_set.h"
#include "solver/incumbent_view.h"

// The iterative schemes as stages: they offer a bound after each sweep, and now and then an
// assignment.
namespace costshift {

/// The sweeps and schedule of the options, within `seconds`.
TighteningPlan tightening_plan(const Options& options, const AnnealTuning& tuning, double seconds);

struct Tightened {
  TighteningEnd end = TighteningEnd::kConverged;
  double bound = 0;
  /// From the tables as they were left.
  Assignment decoded{};
  /// If it has paused: the plan's `sweeps_done` with which to go on. It has then decoded nothing.
  std::optional<int> paused_at{};
};

/// Tightens the tables in place, until the plan ends or the incumbent is settled. A plan of so
/// many sweeps ends early at a `pause`, though not before the first few.
Tightened tighten_tables(TableStore& tables, const std::vector<EdgeUpdate>& updates,
                         const TighteningPlan& plan, const IncumbentView& incumbent,
                         const Monitor& monitor, const Stop& pause = {});

/// FGLP on the problem's own tables, which keep the shifted costs. Returns them as a set, too.
/// It shifts nothing if its updates would take more than `room` bytes.
TableSet run_fglp(Problem& problem, const TighteningPlan& plan, double room,
                  const IncumbentView& incumbent, const Monitor& monitor);

struct TightenedClusters : Tightened {
  std::shared_ptr<TableSet> clusters;
};

/// JGLP: fills the clusters and tightens them.
TightenedClusters run_jglp(const MiniBuckets& buckets, const TableSet& tables,
                           const TighteningPlan& plan, const IncumbentView& incumbent,
                           const Monitor& monitor);

/// JGLP along one order, by whose bound orders can be compared.
struct Trial : TightenedClusters {
  Order order;
  /// To the problem that was ordered.
  Postsolve postsolve;
  /// For the problem along this order.
  IncumbentView incumbent;
  PseudoTree tree;
  MiniBuckets buckets;
};
Trial try_order(const Problem& problem, Order order,
                const std::function<MiniBuckets(const TableSet&)>& plan_buckets,
                const TighteningPlan& plan, const IncumbentView& incumbent, const Monitor& monitor);

}  // namespace costshift
