#pragma once

#include <functional>
#include <memory>

#include "engine/mbe.h"
#include "engine/tightening.h"
#include "graph/order/order_search.h"
#include "presolve/arrange.h"
#include "solver/run.h"
#include "solver/sizing.h"

// The steps from which every strategy is put together. Each charges its phase, reports what it
// finds to the run, and throws Interrupted once the run is stopped.
namespace costshift {

/// Where the incumbent about some reduced problem go.
struct IncumbentView {
  std::function<void(const Assignment&)> assignment;
  std::function<void(double)> bound;
};

/// The incumbent about a further reduction of that problem.
IncumbentView through(const IncumbentView& incumbent, const Postsolve& postsolve);

/// For a problem that has lost nothing on its way from the model.
IncumbentView direct_view(Run& run, const Postsolve& to_model);

/// The model under the evidence. Reserves the memory for its working copies.
Reduced condition_model(Run& run, const Evidence& evidence);

/// The user's order, or else the best of as many trials as the options or the problem's size allow.
Order choose_order(Run& run, const Reduced& reduced, bool sweeps);

/// The problem arranged along the order, with its postsolve all the way to the model.
Arranged arrange_along(Run& run, const Reduced& reduced, const Order& order);

/// The sweeps and schedule of the options, within `seconds`.
TighteningPlan tightening_plan(const Run& run, double seconds);

/// Tightens the tables in place by these updates, until the plan ends or the run is settled.
TighteningEnd tighten_tables(Run& run, TableSet& tables, const std::vector<EdgeUpdate>& updates,
                             const TighteningPlan& plan, const IncumbentView& incumbent);

/// JGLP: fills the clusters and tightens them.
std::shared_ptr<TableSet> tighten_clusters(Run& run, const MiniBuckets& buckets,
                                           const TableSet& tables, const TighteningPlan& plan,
                                           const IncumbentView& incumbent,
                                           TighteningEnd* end = nullptr);

/// FGLP on the problem's own tables, which keep the shifted costs. Returns them as a set, too.
TableSet shift_costs(Run& run, Problem& problem, const TighteningPlan& plan,
                     const IncumbentView& incumbent);

/// JGLP along one order, by whose bound orders can be compared.
struct Trial {
  Order order;
  /// To the problem that was ordered.
  Postsolve postsolve;
  /// For the problem along this order.
  IncumbentView incumbent;
  PseudoTree tree;
  MiniBuckets buckets;
  std::shared_ptr<TableSet> clusters;
  double bound = 0;
  TighteningEnd end = TighteningEnd::kConverged;
};
Trial try_order(Run& run, const Problem& problem, Order order,
                const std::function<MiniBuckets(const TableSet&)>& plan_buckets,
                const TighteningPlan& plan, const IncumbentView& incumbent);

/// The heuristic of a last pass over tightened clusters, or of one over any tables.
MiniBucketHeuristic compile_clusters(Run& run, const MiniBuckets& buckets,
                                     std::shared_ptr<TableSet> clusters,
                                     const IncumbentView& incumbent);
MiniBucketHeuristic compile_messages(Run& run, const MiniBuckets& buckets,
                                     std::shared_ptr<const TableSet> tables,
                                     MomentMatching matching, const IncumbentView& incumbent);

/// A pass for the bound and, if there is room for that, for its assignment too. Returns whether so.
bool eliminate_leanly(Run& run, const MiniBuckets& buckets, const TableSet& tables,
                      MomentMatching matching, const IncumbentView& incumbent);

/// What the schemes would need, for `plan_by_z` and `plan_by_entries`.
BytesNeeded bytes_of_clusters(const Run& run);
BytesNeeded bytes_of_messages(const Run& run, MomentMatching matching);

/// Notes the mini-buckets in the result.
void record_plan(Run& run, const MiniBuckets& buckets, double bytes);

}  // namespace costshift
