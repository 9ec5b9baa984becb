#include "pairwise/energy.h"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "graph/precision.h"
#include "platform/parallel.h"

namespace costshift {
namespace {

constexpr int kItemsPerTask = 1 << 13;

/// The sum over [0, count), by blocks that are added in the same order on any number of threads.
template <typename Sum, typename Block>
Sum sum_over_blocks(int count, const Block& sum_of_block) {
  std::vector<Sum> sums(count / kItemsPerTask + 1);
  parallel_for(static_cast<int>(sums.size()), [&](int block) {
    const int begin = block * kItemsPerTask;
    sums[block] = sum_of_block(begin, begin + std::min(kItemsPerTask, count - begin));
  });
  return std::accumulate(sums.begin(), sums.end(), Sum{0});
}

}  // namespace

Energy::Energy(const PairGraph& graph, MemoryLedger& memory, const Stop& stop)
    : graph_(graph),
      constant_(graph.constant()),
      pair_of_table_(graph.model().stored_tables().size(), -1) {
  std::vector<int> table_of_pair;
  std::vector<int> edges_of_pair;
  for (const PairGraph::Edge& edge : graph.edges()) {
    const int rows = graph.domain(edge.first);
    int* index = &pair_of_table_[edge.table];
    if (*index >= 0 && pairs_[*index].rows != rows) {
      index = &reshaped_.try_emplace({edge.table, rows}, -1).first->second;
    }
    if (*index < 0) {
      *index = static_cast<int>(pairs_.size());
      pairs_.push_back({.rows = rows, .columns = graph.domain(edge.second), .entries = {}});
      table_of_pair.push_back(edge.table);
      edges_of_pair.push_back(0);
    }
    ++edges_of_pair[*index];
  }
  PairRecogniser recogniser;
  const auto costs_of = [&](std::size_t index, double quantum) {
    stop.throw_if_requested();
    return recogniser.costs_of(graph.model().stored_tables()[table_of_pair[index]],
                               pairs_[index].rows, pairs_[index].columns, quantum);
  };
  std::size_t entries = 0;
  for (std::size_t index = 0; index < pairs_.size(); ++index) {
    pairs_[index] = costs_of(index, 0);
    entries += pairs_[index].entries.size();
    constant_ += static_cast<long double>(pairs_[index].peak) * edges_of_pair[index];
  }
  choose_unit();

  starts_.resize(variable_count() + 1);
  for (int variable = 0; variable < variable_count(); ++variable) {
    starts_[variable + 1] = starts_[variable] + graph.domain(variable);
  }
  loan_ = memory.borrow(sizeof(double) * (1.0 * entries + starts_.back() + starts_.size()) +
                            1.0 * sizeof(PairCosts) * pairs_.capacity(),
                        "the energy");
  pair_entries_.reserve(entries);  // so that they never move
  for (std::size_t index = 0; index < pairs_.size(); ++index) {
    PairCosts& pair = pairs_[index] = costs_of(index, quantum_);
    pair_entries_.insert(pair_entries_.end(), pair.entries.begin(), pair.entries.end());
    pair.entries = std::span(pair_entries_).last(pair.entries.size());
  }
  convert_unaries(stop);
}

int Energy::reshaped(const PairGraph::Edge& edge) const {
  return reshaped_.at({edge.table, graph_.domain(edge.first)});
}

/// The finest in which the edges of any variable cost at most half the ceiling.
void Energy::choose_unit() {
  // Shifts in a coarser unit would stall short of the bound that the relaxation has.
  constexpr double kCoarsestNarrow = 0x1p-10;
  std::vector<double> ranges(variable_count());
  for (const PairGraph::Edge& edge : graph_.edges()) {
    const double range = pair(edge).range;
    ranges[edge.first] += range;
    ranges[edge.second] += range;
  }
  const bool has_costs = graph_.model().cost_scale().has_value();
  const double widest = std::max(std::ranges::max(ranges), has_costs ? 1 : kLeastImprovement);
  const double span = std::ldexp(4.0, std::ilogb(widest));
  if (has_costs && span / kNarrowCeiling <= kCoarsestNarrow) ceiling_ = kNarrowCeiling;
  quantum_ = span / ceiling_;
}

void Energy::convert_unaries(const Stop& stop) {
  unary_ = Buffer(starts_.back());
  constant_ += sum_over_blocks<long double>(variable_count(), [&](int begin, int end) {
    stop.throw_if_requested();
    const double scale = 1 / quantum_;
    const double ceiling = ceiling_;
    long double peaks = 0;
    for (int variable = begin; variable < end; ++variable) {
      const std::span costs(unary_.data() + starts_[variable], graph_.domain(variable));
      graph_.own_scores(variable, costs.data());
      const double peak = std::ranges::max(costs);
      peaks += peak;
      if (peak == kImpossible) return peaks;
      for (double& cost : costs) {
        const double exact = std::min((peak - cost) * scale, ceiling);
        cost = static_cast<double>(static_cast<std::int64_t>(exact));
      }
    }
    return peaks;
  });
}

Total Energy::of(const Assignment& assignment) const {
  const auto unaries = [&](int begin, int end) {
    Total sum = 0;
    for (int variable = begin; variable < end; ++variable) {
      sum += to_total(unary(variable)[assignment[variable]]);
    }
    return sum;
  };
  const auto pairs = [&](int begin, int end) {
    Total sum = 0;
    for (const PairGraph::Edge& edge : graph_.edges().subspan(begin, end - begin)) {
      sum += to_total(pair(edge)(assignment[edge.first], assignment[edge.second]));
    }
    return sum;
  };
  return sum_over_blocks<Total>(variable_count(), unaries) +
         sum_over_blocks<Total>(static_cast<int>(graph_.edges().size()), pairs);
}

double Energy::least_step() const {
  if (!graph_.model().cost_scale()) return std::max(1.0, std::floor(kLeastImprovement / quantum_));
  const auto unit = static_cast<std::int64_t>(std::max(1.0, 1 / quantum_));
  std::int64_t divisor = 0;
  for (const auto costs : {std::span(pair_entries_), std::span(unary_.data(), unary_.size())}) {
    for (auto cost = costs.begin(); cost != costs.end() && divisor != unit; ++cost) {
      const auto whole = static_cast<std::int64_t>(*cost);
      if (*cost == ceiling_ || (divisor != 0 && whole % divisor == 0)) continue;
      divisor = std::gcd(divisor, whole);
    }
  }
  return static_cast<double>(std::max(divisor, unit));
}

double Energy::score_bound(Total energy, double step) const {
  energy = std::max<Total>(energy, 0);
  if (graph_.model().cost_scale()) {
    const Total whole = to_total(step);
    energy = (energy + whole - 1) / whole * whole;
  }
  const auto bound = static_cast<double>(constant_ - static_cast<long double>(energy) * quantum_);
  // Only beyond the range of claims does the rounding of the depths show.
  const bool is_large = !graph_.model().cost_scale() && std::abs(bound) > kLargestSum;
  return is_large ? bound + rounding_of_sum(bound) : bound;
}

}  // namespace costshift
