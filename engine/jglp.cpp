#include "engine/jglp.h"

#include <algorithm>
#include <utility>

#include "engine/bucket_pass.h"
#include "engine/mbe_mm.h"
#include "graph/join_graph.h"
#include "platform/parallel.h"
#include "tables/kernels.h"

namespace costshift {
namespace {

void hand_over_message(const MiniBuckets& buckets, int child, int parent, TableSet& clusters,
                       Scratch& scratch, const Stop& stop) {
  const Scope separator = buckets[child].message_scope();
  const Projection from(clusters.scope(child), separator, clusters.domains());
  const std::size_t size = from.sub_size();
  double* const shifts = scratch.room_for(2 * size);
  std::fill_n(shifts + size, size, 0.0);
  max_marginal(from, clusters.scores(child).data(), shifts, &stop);
  to_shifts(shifts, shifts + size, size, {1, 0, 0});
  add(from, clusters.scores(child).data(), shifts, &stop);
  add(Projection(clusters.scope(parent), separator, clusters.domains()),
      clusters.scores(parent).data(), shifts + size, &stop);
}

void match_bucket(const MiniBuckets& buckets, int variable, TableSet& clusters, Scratch& scratch,
                  const Stop& stop) {
  const int first = buckets.first_of(variable);
  std::vector<Projection> projections(buckets.end_of(variable) - first);
  const MomentShifts shifts = match_moments(
      buckets, variable, clusters, scratch, stop, [&](int node, const Scope& common, double* out) {
        projections[node - first] = {clusters.scope(node), common, clusters.domains()};
        max_marginal(projections[node - first], clusters.scores(node).data(), out, &stop);
      });
  for_each_mini_bucket(buckets, variable, [&](int node) {
    add(projections[node - first], clusters.scores(node).data(), shifts.of(node), &stop);
  });
}

}  // namespace

std::shared_ptr<TableSet> fill_clusters(const MiniBuckets& buckets, const TableSet& tables,
                                        const Stop& stop, Effort& effort) {
  std::vector<Scope> scopes(buckets.count());
  for (int node = 0; node < buckets.count(); ++node) {
    scopes[node].assign(buckets[node].scope.begin(), buckets[node].scope.end());
  }
  auto clusters = std::make_shared<TableSet>(tables, std::move(scopes));
  clusters->fetch_pages(stop);
  parallel_for(buckets.count(), [&](int node) {
    if (stop.requested()) return;
    std::vector<Operand> operands;
    for (const int table : buckets[node].tables) {
      operands.push_back({tables.scope(table), tables.scores(table).data()});
    }
    const std::span<const int> scope = buckets[node].scope;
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
  Scratch scratch;
  // A parent pulls from its children, so no two buckets that run at once touch the same cluster.
  effort += for_each_bucket(buckets, stop, [&](int variable) {
    const auto pull = [&](int node) {
      for (const int child : buckets[node].children) {
        hand_over_message(buckets, child, node, clusters, scratch, stop);
      }
    };
    if (buckets.streams() >= concurrency()) {
      for_each_mini_bucket(buckets, variable, pull);
    } else {  // other threads would bring scratch of their own
      for (int node = buckets.first_of(variable); node < buckets.end_of(variable); ++node)
        pull(node);
    }
    if (buckets.is_split(variable)) match_bucket(buckets, variable, clusters, scratch, stop);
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

std::vector<EdgeUpdate> paper_jglp_updates(const MiniBuckets& buckets, const Stop& stop) {
  return updates_along(mini_bucket_graph(buckets, Links::kChain, stop));
}

std::vector<EdgeUpdate> jglp_updates(const MiniBuckets& buckets, const Stop& stop) {
  std::vector<bool> settled(buckets.count());
  for (int node = 0; node < buckets.count(); ++node) {
    const std::span<const int> children = buckets[node].children;
    settled[node] = !buckets.is_split(buckets[node].variable()) &&
                    std::all_of(children.begin(), children.end(),
                                [&](int child) -> bool { return settled[child]; });
  }
  std::vector<EdgeUpdate> updates =
      updates_along(mini_bucket_graph(buckets, Links::kOverlaps, stop));
  std::erase_if(updates,
                [&](const EdgeUpdate& update) -> bool { return settled[update.tables[0]]; });
  return updates;
}

double cluster_bytes(const MiniBuckets& buckets, int threads) {
  constexpr double kScheduleBytes = 1024;  // per cluster: its edges and their projections
  // A stream's scratch holds the marginals of an edge, or of all mini-buckets of a bucket.
  const double scratch = std::max(buckets.largest_cluster(), buckets.matching_entries());
  const double scratch_entries = scratch * std::min({threads, buckets.streams(), buckets.count()});
  return (buckets.cluster_entries() + scratch_entries) * sizeof(double) + buckets.bytes() +
         buckets.count() * kScheduleBytes;
}

}  // namespace costshift
