#include "engine/clusters.h"

#include <tbb/parallel_for.h>

#include <algorithm>
#include <functional>
#include <numeric>
#include <utility>

#include "engine/averaging.h"
#include "engine/bucket_pass.h"
#include "graph/kernels/kernels.h"

namespace costshift {
namespace {

void hand_over_message(const MiniBuckets& buckets, int child, int parent, TableSet& clusters,
                       const Stop& stop) {
  const Scope separator = buckets[child].message_scope();
  const Projection from(clusters.scope(child), separator, clusters.domains());
  const std::size_t size = from.sub_size();
  Buffer shifts = Buffer::zeroed(2 * size);
  max_marginal(from, clusters.scores(child).data(), shifts.data(), &stop);
  to_shifts(shifts.data(), shifts.data() + size, size, {1, 0, 0});
  add(from, clusters.scores(child).data(), shifts.data(), &stop);
  add(Projection(clusters.scope(parent), separator, clusters.domains()),
      clusters.scores(parent).data(), shifts.data() + size, &stop);
}

void match_bucket(const MiniBuckets& buckets, int variable, TableSet& clusters, const Stop& stop) {
  const int first = buckets.first_of(variable);
  const int count = buckets.end_of(variable) - first;
  const Scope common = buckets.common_scope(variable);
  const auto size = static_cast<std::size_t>(entry_count(common, clusters.domains()));
  Buffer shifts(count * size);
  std::vector<Projection> projections;
  projections.reserve(count);
  for (int member = 0; member < count; ++member) {
    projections.emplace_back(clusters.scope(first + member), common, clusters.domains());
    max_marginal(projections.back(), clusters.scores(first + member).data(),
                 shifts.data() + member * size, &stop);
  }
  to_averaging_shifts(shifts.data(), count, size, 1, clusters.quantum());
  for (int member = 0; member < count; ++member) {
    add(projections[member], clusters.scores(first + member).data(), shifts.data() + member * size,
        &stop);
  }
}

}  // namespace

std::shared_ptr<TableSet> fill_clusters(const MiniBuckets& buckets, const TableSet& tables,
                                        const Stop& stop, Effort& effort) {
  std::vector<Scope> scopes(buckets.count());
  for (int node = 0; node < buckets.count(); ++node) scopes[node] = buckets[node].scope;
  auto clusters = std::make_shared<TableSet>(tables, std::move(scopes));
  tbb::parallel_for(0, buckets.count(), [&](int node) {
    if (stop.requested()) return;
    std::vector<Operand> operands;
    for (const int table : buckets[node].tables) {
      operands.push_back({tables.scope(table), tables.scores(table).data()});
    }
    const Scope& scope = buckets[node].scope;
    combine(operands, scope, scope, tables.domains(), clusters->scores(node).data(), &stop);
  });
  stop.throw_if_requested();
  TaskGraph::Task longest;
  longest.add_table(buckets.largest_cluster());
  effort += {buckets.cluster_entries(), longest.effort.critical_path};
  return clusters;
}

void pass_forward(const MiniBuckets& buckets, TableSet& clusters, const Stop& stop,
                  Effort& effort) {
  // A parent pulls from its children, so no two buckets that run at once touch the same cluster.
  effort += for_each_bucket(buckets, stop, [&](int variable) {
    for (int node = buckets.first_of(variable); node < buckets.end_of(variable); ++node) {
      for (const int child : buckets[node].children) {
        hand_over_message(buckets, child, node, clusters, stop);
      }
    }
    if (buckets.is_split(variable)) match_bucket(buckets, variable, clusters, stop);
  });
  double maxima = 0;
  for (int node = 0; node < buckets.count(); ++node) {
    if (buckets[node].scope.size() > 1) continue;
    const double peak = max_entry(clusters.scores(node));
    maxima += peak;
    if (peak == kImpossible) continue;
    for (double& score : clusters.scores(node)) score -= peak;
  }
  clusters.add_constant(maxima);
}

double cluster_bytes(const MiniBuckets& buckets, int threads) {
  constexpr double kScheduleBytes = 1024;  // per cluster: its edges and their projections
  // A thread's scratch holds marginals of up to half a cluster for each member of a match.
  std::vector<double> scratch(buckets.variable_count(), 0);
  for (int node = 0; node < buckets.count(); ++node) {
    scratch[buckets[node].variable()] += buckets[node].entries;
  }
  const auto at_once = scratch.begin() + std::min<std::size_t>(threads, scratch.size());
  std::partial_sort(scratch.begin(), at_once, scratch.end(), std::greater<>());
  const double scratch_entries =
      std::max(std::accumulate(scratch.begin(), at_once, 0.0),
               buckets.largest_cluster() * std::min(threads, buckets.count()));
  return (buckets.cluster_entries() + scratch_entries) * sizeof(double) + buckets.bytes() +
         buckets.count() * kScheduleBytes;
}

}  // namespace costshift
