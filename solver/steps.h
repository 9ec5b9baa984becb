#pragma once

#include <functional>
#include <memory>

#include "engine/elimination.h"
#include "engine/tightening.h"
#include "graph/order/order_search.h"
#include "graph/pseudo_tree.h"
#include "solver/run.h"
#include "solver/sizing.h"

// The steps from which every strategy is put together. Each charges its phase, reports what it
// finds to the run, and throws Interrupted once the run is stopped.
namespace costshift {

/// Where the findings about some reduced problem go.
struct Findings {
  std::function<void(const Assignment&)> assignment;
  std::function<void(double)> bound;
};

/// The findings about a further reduction of that problem.
Findings through(const Findings& findings, const Lifting& lifting);

/// For a problem that has lost nothing on its way from the model.
Findings direct_findings(Run& run, const Lifting& to_model);

/// The model under the evidence. Reserves the memory for its working copies.
Reduced condition_model(Run& run, const Evidence& evidence);

/// The user's order, or else the best of as many trials as the options or the problem's size allow.
Order choose_order(Run& run, const Reduced& reduced, bool sweeps);

/// The problem arranged along the order, with its lifting all the way to the model.
Arranged arrange_along(Run& run, const Reduced& reduced, const Order& order);

/// The sweeps and schedule of the options, within `seconds`.
TighteningPlan tightening_plan(const Run& run, double seconds);

/// Tightens the tables in place by these matches, until the plan ends or the run is settled.
TighteningEnd tighten_tables(Run& run, TableSet& tables, const std::vector<Match>& matches,
                             const TighteningPlan& plan, const Findings& findings);

/// JGLP: fills the clusters and tightens them.
std::shared_ptr<TableSet> tighten_clusters(Run& run, const MiniBuckets& buckets,
                                           const TableSet& tables, const TighteningPlan& plan,
                                           const Findings& findings, TighteningEnd* end = nullptr);

/// FGLP on the problem's own tables, which keep the shifted costs. Returns them as a set, too.
TableSet shift_costs(Run& run, Problem& problem, const TighteningPlan& plan,
                     const Findings& findings);

/// JGLP along one order, by whose bound orders can be compared.
struct Trial {
  Order order;
  /// To the problem that was ordered.
  Lifting lifting;
  /// For the problem along this order.
  Findings findings;
  PseudoTree tree;
  MiniBuckets buckets;
  std::shared_ptr<TableSet> clusters;
  double bound = 0;
  TighteningEnd end = TighteningEnd::kConverged;
};
Trial try_order(Run& run, const Problem& problem, Order order,
                const std::function<MiniBuckets(const TableSet&)>& plan_buckets,
                const TighteningPlan& plan, const Findings& findings);

/// The heuristic of a last pass over tightened clusters, or of one over any tables.
Guide compile_clusters(Run& run, const MiniBuckets& buckets, std::shared_ptr<TableSet> clusters,
                       const Findings& findings);
Guide compile_messages(Run& run, const MiniBuckets& buckets, std::shared_ptr<const TableSet> tables,
                       Matching matching, const Findings& findings);

/// A pass for the bound and, if there is room for that, for its assignment too. Returns whether so.
bool eliminate_leanly(Run& run, const MiniBuckets& buckets, const TableSet& tables,
                      Matching matching, const Findings& findings);

/// What the schemes would need, for `plan_by_z` and `plan_by_entries`.
BytesNeeded bytes_of_clusters(const Run& run);
BytesNeeded bytes_of_messages(const Run& run, Matching matching);

/// Notes the mini-buckets in the result.
void record_plan(Run& run, const MiniBuckets& buckets, double bytes);

}  // namespace costshift
