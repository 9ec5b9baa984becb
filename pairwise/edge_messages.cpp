#include "pairwise/edge_messages.h"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace costshift {

using pair_kernels::padded;

EdgeMessages::EdgeMessages(const PairGraph& graph, Kind kind, MemoryLedger& memory)
    : graph_(graph), kind_(kind), prepared_(graph.model().stored_tables().size()) {
  double largest = 0;
  for (const PairGraph::Edge& edge : graph.edges()) {
    const int rows = padded(graph.domain(edge.first));
    const int columns = padded(graph.domain(edge.second));
    single_.widest = std::max({single_.widest, rows, columns});
    largest = std::max(largest, 1.0 * rows * columns);
  }
  // One table as costs, as probabilities, and in both directions in an array that doubles.
  const double needed = 6 * sizeof(double) * largest + 1.0 * sizeof(Prepared) * prepared_.size();
  room_ = std::max(0.0, memory.room() - needed) / 2;
  loan_ = memory.borrow(needed + room_, "the tables");
  scratch_.emplace(single_);
}

EdgeMessages::Prepared EdgeMessages::prepare(const PairGraph::Edge& edge,
                                             pair_kernels::Links<double>& links) {
  PairCosts pair = recogniser_.costs_of(graph_.model().stored_tables()[edge.table],
                                        graph_.domain(edge.first), graph_.domain(edge.second));
  if (kind_ == Kind::kSum) {
    entries_.clear();
    for (int row = 0; row < pair.rows; ++row) {
      for (int column = 0; column < pair.columns; ++column) entries_.push_back(-pair(row, column));
    }
    entries_.resize(padded(static_cast<int>(entries_.size())));
    kernels_.powers(entries_.data(), static_cast<int>(entries_.size()));
    // A link pads its rows with its range, which must add nothing to a sum.
    pair = {PairShape::kDense, pair.rows, pair.columns, entries_, 0, pair.peak};
  }
  if (&links == &shared_) room_ -= links.bytes_for(pair);
  links.add(pair);
  return {static_cast<int>(links.links.size()) - 2, pair.rows, pair.peak};
}

EdgeMessages::Message EdgeMessages::send(const PairGraph::Edge& edge, int from,
                                         std::span<const double> scores) {
  Prepared table = prepared_[edge.table];
  if (table.link < 0 && room_ > 0 && graph_.model().stored_tables()[edge.table].factors > 1) {
    table = prepared_[edge.table] = prepare(edge, shared_);
  }
  const bool is_shared = table.rows == graph_.domain(edge.first);
  if (!is_shared) {
    single_.links.clear();
    single_.entries.clear();
    table = prepare(edge, single_);
  }
  const pair_kernels::Links<double>& links = is_shared ? shared_ : single_;
  const int link = table.link + (edge.first == from ? 0 : 1);
  const std::span out(scratch_->sums(), graph_.domain(edge.other(from)));
  const double peak = std::ranges::max(scores);
  if (peak + table.peak == kImpossible) {
    std::ranges::fill(out, kImpossible);
    return {kImpossible, out};
  }

  double* const in = scratch_->costs();
  const int size = static_cast<int>(scores.size());
  if (kind_ == Kind::kMaximum) {
    std::ranges::transform(scores, in, [&](double score) { return peak - score; });
    std::fill(in + size, in + padded(size), INFINITY);
    kernels_.send(links, link, *scratch_, out.data());
    for (double& cost : out) cost = -cost;
    return {peak + table.peak, out};
  }
  std::ranges::transform(scores, in, [&](double score) { return score - peak; });
  std::fill(in + size, in + padded(size), kImpossible);
  kernels_.powers(in, padded(size));
  kernels_.send_sums(links, link, in, out.data());
  for (int to = 0; to < out.size(); ++to) {
    // So small a sum may lack terms that were rounded to zero, and may yet come to matter.
    if (out[to] < pair_kernels::kLeastPreciseSum)
      out[to] = exact_sum(edge, from, scores, to) - peak - table.peak;
  }
  return {peak + table.peak, out};
}

double EdgeMessages::exact_sum(const PairGraph::Edge& edge, int from,
                               std::span<const double> scores, int to) const {
  constexpr double kNegligible = -20;
  const WeightedPotential& table = graph_.model().stored_tables()[edge.table];
  const std::size_t columns = graph_.domain(edge.second);
  const auto term = [&](std::size_t value) {
    return scores[value] + table[edge.first == from ? value * columns + to : to * columns + value];
  };
  double peak = kImpossible;
  for (std::size_t value = 0; value < scores.size(); ++value) peak = std::max(peak, term(value));
  if (peak == kImpossible) return peak;
  double sum = 0;
  for (std::size_t value = 0; value < scores.size(); ++value) {
    if (const double depth = term(value) - peak; depth > kNegligible) sum += std::pow(10.0, depth);
  }
  return peak + std::log10(sum);
}

double to_probabilities(const pair_kernels::Kernels& kernels, std::span<const double> scores,
                        std::vector<double>& chances) {
  const double peak = std::ranges::max(scores);
  if (peak == kImpossible) return peak;
  chances.assign(padded(static_cast<int>(scores.size())), kImpossible);
  std::ranges::transform(scores, chances.begin(), [&](double score) { return score - peak; });
  kernels.powers(chances.data(), static_cast<int>(chances.size()));
  const double sum = std::accumulate(chances.begin(), chances.end(), 0.0);
  for (double& chance : chances) chance /= sum;
  return peak + std::log10(sum);
}

}  // namespace costshift
