#include "pairwise/binary_cut.h"

#include <algorithm>
#include <array>
#include <cmath>

#include "pairwise/roof_duality.h"

namespace costshift {

BinaryCut::BinaryCut(const Energy& energy, MemoryLedger& memory, const Stop& stop)
    : values(energy.variable_count()) {
  const PairGraph& graph = energy.graph();
  const bool is_submodular = std::ranges::all_of(energy.pairs(), [](const PairCosts& pair) {
    return pair.rows == 1 || pair.columns == 1 || pair.is_submodular();
  });
  const std::size_t copies = is_submodular ? 1 : 2;
  const double bytes = copies * (MaxFlow::kBytesPerNode * values.size() +
                                 MaxFlow::kBytesPerEdge * graph.edges().size());
  // Arcs are counted in an int.
  const MemoryLedger::Loan loan = memory.borrow(
      copies * graph.edges().size() < INT32_MAX / 2 ? bytes * (is_submodular ? 1 : 1.5) : INFINITY,
      "the cut");
  RoofDuality cut;
  cut.reset(energy.variable_count(), copies * graph.edges().size());
  // A variable with one value has it twice.
  for (int variable = 0; variable < values.size(); ++variable) {
    cut.add_unary(variable, energy.unary(variable).front(), energy.unary(variable).back());
  }
  std::vector<RoofDuality::Costs> corners;
  for (const PairCosts& pair : energy.pairs()) {
    const int row = pair.rows - 1;
    const int column = pair.columns - 1;
    corners.push_back({pair(0, 0), pair(0, column), pair(row, 0), pair(row, column)});
  }
  for (const PairGraph::Edge& edge : graph.edges()) {
    cut.add_pair(edge.first, edge.second, corners[energy.pair_index(edge)]);
  }
  try {
    cut.solve(stop);
  } catch (const Interrupted&) {  // NOLINT(bugprone-empty-catch): any flow gives a bound
  }
  bound = cut.bound();
  for (int variable = 0; variable < values.size(); ++variable) {
    if (graph.domain(variable) == 1) continue;
    const std::optional<bool> value = cut.value(variable);
    if (!value) undecided.push_back(variable);
    values[variable] = value.value_or(energy.unary(variable)[0] > 0) ? 1 : 0;
  }
}

Model BinaryCut::remainder(const Energy& energy) const {
  constexpr int kDecided = -1;
  const PairGraph& graph = energy.graph();
  Model model;
  if (graph.model().cost_scale()) model.set_cost_scale({});
  model.add_variables(static_cast<int>(undecided.size()), 2);
  std::vector<int> renamed(values.size(), kDecided);
  std::vector<std::array<double, 2>> own;
  for (const int variable : undecided) {
    renamed[variable] = static_cast<int>(own.size());
    own.push_back({energy.unary(variable)[0], energy.unary(variable)[1]});
    for (double& cost : own.back()) cost = cost == energy.ceiling() ? INFINITY : cost;
  }
  const double unit = -energy.quantum();
  for (const PairGraph::Edge& edge : graph.edges()) {
    const int first = renamed[edge.first];
    const int second = renamed[edge.second];
    if (first == kDecided && second == kDecided) continue;
    const PairCosts& pair = energy.pair(edge);
    if (first != kDecided && second != kDecided) {
      model.add_scores({first, second}, {unit * pair(0, 0), unit * pair(0, 1), unit * pair(1, 0),
                                         unit * pair(1, 1)});
      continue;
    }
    const int free = first != kDecided ? edge.first : edge.second;
    for (const int value : {0, 1}) {
      own[renamed[free]][value] += energy.cost(edge, free, value, values[edge.other(free)]);
    }
  }
  for (int variable = 0; variable < own.size(); ++variable) {
    model.add_scores({variable}, {unit * own[variable][0], unit * own[variable][1]});
  }
  return model;
}

}  // namespace costshift
