#include "pairwise/slack.h"

#include <algorithm>
#include <array>
#include <bit>
#include <cmath>
#include <functional>
#include <numeric>

#include "platform/parallel.h"

namespace costshift {

double shifted_costs(const Energy& energy, int variable, const Trws::Shifts& shifts,
                     std::vector<double>& costs) {
  const std::span<const double> unary = energy.unary(variable);
  costs.assign(unary.begin(), unary.end());
  for (std::size_t row = 0; row < shifts.edges.size(); ++row) {
    std::transform(costs.begin(), costs.end(), &shifts.rows[row * costs.size()], costs.begin(),
                   std::plus());
  }
  const double least = std::ranges::min(costs);
  for (double& cost : costs) cost -= least;
  return least;
}

Slack::Slack(const Energy& energy, const Trws& trws, const Assignment& assignment, const Stop& stop)
    : of_variable(assignment.size()),
      of_edge(energy.graph().edges().size()),
      margin(assignment.size()) {
  constexpr std::size_t kPerTask = 1024;
  const std::span<const PairGraph::Edge> edges = energy.graph().edges();
  const std::span<const int> sequence = trws.sequence();
  std::vector<double> given_to_second(edges.size());
  std::vector<Total> bounds((sequence.size() + kPerTask - 1) / kPerTask);
  parallel_for(static_cast<int>(bounds.size()), [&](int task) {
    stop.throw_if_requested();
    std::vector<double> costs;
    const std::span<const int> rest = sequence.subspan(task * kPerTask);
    Total sum = 0;
    trws.visit_shifts(rest.first(std::min(kPerTask, rest.size())),
                      [&](int variable, const Trws::Shifts& shifts) {
                        const int value = assignment[variable];
                        sum += to_total(shifted_costs(energy, variable, shifts, costs));
                        of_variable[variable] = std::exchange(costs[value], INFINITY);
                        margin[variable] = std::ranges::min(costs);
                        for (std::size_t row = 0; row < shifts.edges.size(); ++row) {
                          const int edge = shifts.edges[row];
                          (edges[edge].first == variable ? of_edge : given_to_second)[edge] =
                              shifts.rows[row * costs.size() + value];
                        }
                      });
    bounds[task] = sum;
  });
  bound = std::accumulate(bounds.begin(), bounds.end(), Total{0});
  parallel_ranges(edges.size(), 8 * kPerTask, [&](std::size_t begin, std::size_t end) {
    for (std::size_t index = begin; index < end; ++index) {
      const PairGraph::Edge& edge = edges[index];
      const double cost = energy.pair(edge)(assignment[edge.first], assignment[edge.second]);
      of_edge[index] = cost - of_edge[index] - given_to_second[index];
    }
  });
}

std::vector<char> Slack::mark(const PairGraph& graph, double negligible) const {
  // By the number of their bits.
  std::array<double, 65> sums{};
  for (const std::vector<double>* slacks : {&of_variable, &of_edge}) {
    for (const double slack : *slacks) {
      if (slack > 0) sums[std::bit_width(static_cast<std::uint64_t>(slack))] += slack;
    }
  }
  int bits = 0;
  while (bits + 1 < sums.size() && (negligible -= sums[bits + 1]) >= 0) ++bits;
  const double least = std::ldexp(1.0, bits);

  std::vector<char> is_marked(of_variable.size());
  std::ranges::transform(of_variable, is_marked.begin(),
                         [&](double slack) { return slack >= least; });
  for (std::size_t index = 0; index < of_edge.size(); ++index) {
    if (of_edge[index] < least) continue;
    is_marked[graph.edges()[index].first] = is_marked[graph.edges()[index].second] = 1;
  }
  return is_marked;
}

}  // namespace costshift
