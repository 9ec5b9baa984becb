#include "pairwise/wavefront.h"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "platform/parallel.h"

namespace costshift {
namespace {

std::vector<int> positions_in(const std::vector<int>& order) {
  std::vector<int> positions(order.size());
  for (int place = 0; place < order.size(); ++place) positions[order[place]] = place;
  return positions;
}

/// Another order that keeps each edge's ends in turn. It follows paths as far as it can, and so
/// runs across the levels. Sets each variable's level: the length of the longest path to it.
std::vector<int> depth_first_order(const PairGraph& graph, const Incidence& incidence,
                                   const std::vector<int>& order, std::vector<int>& levels) {
  const std::vector<int> rank = positions_in(order);
  std::vector<int> waiting(order.size());
  for (const PairGraph::Edge& edge : graph.edges()) {
    ++waiting[rank[edge.first] < rank[edge.second] ? edge.second : edge.first];
  }
  std::vector<int> ready;
  std::copy_if(order.rbegin(), order.rend(), std::back_inserter(ready),
               [&](int variable) { return waiting[variable] == 0; });
  std::vector<int> result;
  result.reserve(order.size());
  while (!ready.empty()) {
    const int variable = result.emplace_back(ready.back());
    ready.pop_back();
    const std::size_t known = ready.size();
    for (const int edge : incidence.of(variable)) {
      const int other = graph.edges()[edge].other(variable);
      if (rank[other] < rank[variable]) continue;
      levels[other] = std::max(levels[other], levels[variable] + 1);
      if (--waiting[other] == 0) ready.push_back(other);
    }
    std::sort(ready.begin() + known, ready.end(), [&](int a, int b) { return rank[a] > rank[b]; });
  }
  return result;
}

void sort_by_level(std::span<int> band, const std::vector<int>& levels) {
  std::vector<std::uint64_t> keys;
  keys.reserve(band.size());
  for (const int variable : band)
    keys.push_back(std::uint64_t{1} * levels[variable] << 32 | variable);
  std::ranges::sort(keys);
  std::ranges::transform(keys, band.begin(),
                         [](std::uint64_t key) { return static_cast<int>(key & INT32_MAX); });
}

void link_tiles(const PairGraph& graph, Wavefront& plan) {
  const int count = static_cast<int>(plan.tile_starts.size()) - 1;
  std::vector<int> tile_of(graph.variable_count());
  plan.forward.resize(count);
  plan.backward.resize(count);
  for (int tile = 0; tile < count; ++tile) {
    double values = 0;
    for (int place = plan.tile_starts[tile]; place < plan.tile_starts[tile + 1]; ++place) {
      tile_of[plan.sequence[place]] = tile;
      values += graph.domain(plan.sequence[place]);
    }
    plan.forward[tile].effort = plan.backward[count - 1 - tile].effort = {values, values};
  }
  for (const PairGraph::Edge& edge : graph.edges()) {
    const auto [early, late] = std::minmax(tile_of[edge.first], tile_of[edge.second]);
    std::vector<int>& after = plan.forward[late].after;
    if (early == late || std::find(after.rbegin(), after.rend(), early) != after.rend()) continue;
    after.push_back(early);
    plan.backward[count - 1 - early].after.push_back(count - 1 - late);
  }
}

}  // namespace

std::vector<int> local_order(const PairGraph& graph, const Incidence& incidence) {
  // Two variables drawn at random are a third of all apart.
  constexpr double kLargestMeanDistance = 1.0 / 16;
  const int count = graph.variable_count();
  double distances = 0;
  for (const PairGraph::Edge& edge : graph.edges()) distances += std::abs(edge.first - edge.second);
  std::vector<int> order(count);
  std::iota(order.begin(), order.end(), 0);
  if (distances <= kLargestMeanDistance * count * graph.edges().size()) return order;

  // The second search starts where the first ended, which is at the rim of the graph.
  for (int search = 0; search < 2; ++search) {
    const std::vector<int> roots(order.rbegin(), order.rend());
    std::vector<bool> is_found(count);
    order.clear();
    const auto find = [&](int variable) {
      if (!is_found[variable]) order.push_back(variable);
      is_found[variable] = true;
    };
    std::size_t next = 0;
    for (const int root : roots) {
      for (find(root); next < order.size(); ++next) {
        for (const int edge : incidence.of(order[next]))
          find(graph.edges()[edge].other(order[next]));
      }
    }
  }
  return order;
}

Wavefront plan_wavefront(const PairGraph& graph, const Incidence& incidence, double tile_size) {
  const std::size_t count = graph.variable_count();
  Wavefront plan;
  std::vector<int> levels(count);
  plan.sequence = depth_first_order(graph, incidence, local_order(graph, incidence), levels);
  // Within a band, variables of one level do not wait for each other, so the processor can overlap
  // them too.
  const auto bands = static_cast<std::size_t>(std::ceil(std::sqrt(count / tile_size)));
  const auto band_of = [&](std::size_t band) {
    const auto first = plan.sequence.begin();
    return std::span(first + count * band / bands, first + count * (band + 1) / bands);
  };
  parallel_for(static_cast<int>(bands), [&](int band) { sort_by_level(band_of(band), levels); });
  plan.tile_starts = {0};
  for (std::size_t band = 0; band < bands; ++band) {
    const std::size_t size = band_of(band).size();
    const int start = plan.tile_starts.back();
    const int tiles = static_cast<int>(std::ceil(size / tile_size));
    for (int tile = 1; tile <= tiles; ++tile)
      plan.tile_starts.push_back(start + static_cast<int>(size * tile / tiles));
  }
  plan.position = positions_in(plan.sequence);
  link_tiles(graph, plan);
  return plan;
}

}  // namespace costshift
