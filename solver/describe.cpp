#include <algorithm>
#include <boost/range/iterator_range.hpp>

#include "costshift/solve.h"
#include "graph/join_graph.h"
#include "solver/steps.h"

namespace costshift {
namespace {

void describe_size(const Model& model, Description& description) {
  description.variables = model.variable_count();
  description.factors = model.factor_count();
  for (const int domain : model.domain_sizes()) {
    description.max_domain = std::max(description.max_domain, domain);
  }
  for (int index = 0; index < model.factor_count(); ++index) {
    const Factor factor = model.factor(index);
    description.max_arity = std::max<int>(description.max_arity, factor.scope.size());
    description.table_entries += factor.scores.size();
  }
}

void describe_memory(const Run& run, const TableSet& tables, Description& description) {
  constexpr double kBeyondAnyMachine = 0x1p44;
  description.z = std::min(1, description.induced_width);
  for (int z = description.z; z <= description.induced_width; ++z) {
    const MiniBuckets buckets(tables.domains(), tables.scopes(), {.z = z}, run.stop());
    const Description::Memory& row = description.memory.emplace_back(
        Description::Memory{z, bytes_of_messages(run, MomentMatching::kMaxMarginals)(buckets),
                            bytes_of_clusters(run)(buckets)});
    if (row.cluster_bytes <= run.room()) description.z = z;
    if (row.message_bytes > kBeyondAnyMachine) break;
  }
  description.z = run.options().z.value_or(description.z);
}

void describe_join_graph(const Run& run, const TableSet& tables, const std::vector<int>& originals,
                         Description& description) {
  const MiniBuckets buckets(tables.domains(), tables.scopes(),
                            {.z = std::min(description.z, SizeLimit{}.z)}, run.stop());
  for (int node = 0; node < buckets.count(); ++node) {
    Description::Cluster& cluster = description.clusters.emplace_back();
    cluster.bucket = originals[buckets[node].variable()];
    for (const int variable : buckets[node].scope) cluster.scope.push_back(originals[variable]);
  }
  const JoinGraph graph = mini_bucket_graph(buckets, Links::kChain, run.stop());
  for (const auto edge : boost::make_iterator_range(boost::edges(graph))) {
    description.edges.push_back({static_cast<int>(boost::source(edge, graph)),
                                 static_cast<int>(boost::target(edge, graph)),
                                 graph[edge].carries_message});
  }
}

}  // namespace

Description describe(const Model& model, const Options& options, const Evidence& evidence,
                     const Control& control) {
  Description description;
  describe_size(model, description);
  Run run(model, options, control);
  bool complete = false;
  Result result = run.execute([&] {
    const Reduced reduced = condition_model(run, evidence);
    const Order order = choose_order(run, reduced, true);
    const Arranged arranged = arrange_along(run, reduced, order);
    description.induced_width = order.width;
    description.pseudo_tree_height = arranged.tree.height();

    const std::vector<int> originals = arranged.postsolve.source_variables();
    description.parents.assign(model.variable_count(), -1);
    for (int variable = 0; variable < arranged.tree.size(); ++variable) {
      const int parent = arranged.tree.parent(variable);
      if (parent >= 0) description.parents[originals[variable]] = originals[parent];
    }
    const TableSet tables(arranged.problem);
    describe_memory(run, tables, description);
    describe_join_graph(run, tables, originals, description);
    complete = true;
  });
  if (!complete) throw Interrupted("stopped before the model was described");
  description.order = std::move(result.order);
  return description;
}

}  // namespace costshift
