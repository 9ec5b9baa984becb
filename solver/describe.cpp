#include <algorithm>
#include <boost/range/iterator_range.hpp>

#include "costshift/solve.h"
#include "engine/sizing.h"
#include "graph/constraints/properties.h"
#include "graph/join_graph.h"
#include "graph/potentials/noisy_max.h"
#include "solver/run.h"
#include "solver/stages/prepare.h"
#include "solver/sums/noisy_nodes.h"
#include "solver/tabulated.h"

namespace costshift {
namespace {

void describe_size(const Model& model, Description& description) {
  description.variables = model.visible_variable_count();
  description.factors = model.factor_count() - model.hidden_variable_count();
  for (const int domain : model.domain_sizes()) {
    description.max_domain = std::max(description.max_domain, domain);
  }
  for (const NoisyNode& node : model.noisy_nodes()) {
    if (!node.factor) ++description.factors;
    description.max_arity = std::max<int>(description.max_arity, node.parents.size() + 1);
  }
  for (int index = 0; index < model.factor_count(); ++index) {
    const Factor factor = model.factor(index);
    description.max_arity = std::max<int>(description.max_arity, factor.scope.size());
    description.table_entries += factor.scores.size();
  }
}

void describe_constraints(const Model& model, Description& description) {
  std::vector<Description::Constraints>& kinds = description.constraints;
  for (const Constraint& constraint : model.constraints()) {
    const std::string kind(kind_of(constraint));
    auto row = std::ranges::find(kinds, kind, &Description::Constraints::kind);
    if (row == kinds.end()) row = kinds.insert(row, {kind});
    ++row->count;
    row->max_arity = std::max<int>(row->max_arity, variables_of(constraint).size());
  }
}

void describe_memory(Run& run, const TableSet& tables, Description& description) {
  constexpr double kBeyondAnyMachine = 0x1p44;
  description.z = std::min(1, description.induced_width);
  for (int z = description.z; z <= description.induced_width; ++z) {
    const MiniBuckets buckets(tables.domains(), tables.scopes(), {.z = z}, run.stop());
    const Description::Memory& row = description.memory.emplace_back(
        Description::Memory{z, bytes_of_messages(MomentMatching::kMaxMarginals, 1)(buckets),
                            bytes_of_clusters(1)(buckets)});
    if (row.cluster_bytes <= run.memory().room()) description.z = z;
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

void leave_out_hidden_variables(Description& description) {
  const auto is_hidden = [&](int variable) { return variable >= description.variables; };
  for (int variable = 0; variable < description.variables; ++variable) {
    int& parent = description.parents[variable];
    while (is_hidden(parent)) parent = description.parents[parent];
  }
  description.parents.resize(description.variables);

  std::vector<int> numbers;
  int kept = 0;
  for (Description::Cluster& cluster : description.clusters) {
    std::erase_if(cluster.scope, is_hidden);
    numbers.push_back(is_hidden(cluster.bucket) ? -1 : kept++);
  }
  std::erase_if(description.clusters,
                [&](const auto& cluster) { return is_hidden(cluster.bucket); });
  for (Description::Edge& edge : description.edges) {
    edge = {numbers[edge.from], numbers[edge.to], edge.carries_message};
  }
  std::erase_if(description.edges, [](const auto& edge) { return edge.from < 0 || edge.to < 0; });
}

}  // namespace

Description describe(const Model& model, const Options& options, const Evidence& evidence,
                     const Control& control) {
  Description description;
  describe_size(model, description);
  describe_constraints(model, description);
  Control beside = control;
  beside.start = control.start.value_or(Stopwatch::Clock::now());
  std::optional<Model> chains;
  Options settings = options;
  if (model.has_wide_noisy_nodes()) {
    check_evidence(model, evidence);
    settings.order =
        order_with_chains(model, chains.emplace(with_noisy_chains(model)), options.order);
  }
  const Tabulated tabulated(chains ? *chains : model, options, control);
  beside = tabulated.beside_source(std::move(beside));
  description.leaves_out_constraints = !tabulated.fits();
  Model factors_alone;
  if (description.leaves_out_constraints) {
    factors_alone = tabulated.source();
    factors_alone.remove_constraints();
  }
  Run run(tabulated.fits() ? tabulated.tables() : factors_alone, settings, beside);
  bool complete = false;
  Result result = run.execute([&] {
    const Arranged arranged = order_and_arrange(condition_model(run, evidence), run.options(), true,
                                                run.memory().room(), run.monitor());
    description.induced_width = run.log().induced_width().value_or(0);
    description.pseudo_tree_height = arranged.tree.height();

    const std::vector<int> originals = arranged.postsolve.source_variables();
    description.parents.assign(run.model().variable_count(), -1);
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
  leave_out_hidden_variables(description);
  description.order = std::move(result.order);
  std::erase_if(description.order, [&](int variable) { return variable >= description.variables; });
  return description;
}

}  // namespace costshift
