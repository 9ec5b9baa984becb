#pragma once

#include <algorithm>
#include <cmath>
#include <numeric>
#include <string>
#include <vector>

#include "costshift/solve.h"
#include "graph/random.h"

namespace costshift::testing {

enum class Smoothness { kPotts, kLinear, kQuadratic, kAnyByDistance, kDense };
inline constexpr int kSmoothnesses = 5;

inline std::vector<double> smoothness_table(Smoothness kind, int values, int cap, Random& random) {
  std::vector<double> by_distance(values);
  for (int distance = 0; distance < values; ++distance) {
    const int reach = std::min(distance, cap);
    by_distance[distance] = kind == Smoothness::kPotts       ? std::min(distance, 1)
                            : kind == Smoothness::kLinear    ? reach
                            : kind == Smoothness::kQuadratic ? reach * reach
                            : distance < cap                 ? random.below(9)
                                                             : 9;
  }
  std::vector<double> table;
  for (int row = 0; row < values; ++row) {
    for (int column = 0; column < values; ++column) {
      table.push_back(kind == Smoothness::kDense ? random.below(9)
                                                 : by_distance[std::abs(row - column)]);
    }
  }
  return table;
}

struct EnergyShape {
  int rows, columns, values;
  Smoothness smoothness;
  int cap = 2;
  bool has_costs = true;
  bool is_shuffled = false;
  /// The share of the weights that are negative.
  double repulsive = 0;
};

/// A grid with random costs of its own for each variable, a few of them infinite, and one table
/// under random weights for all edges, which point either way.
inline Model grid_energy(const EnergyShape& shape, std::uint64_t seed) {
  Random random(seed);
  const int count = shape.rows * shape.columns;
  std::vector<int> names(count);
  std::iota(names.begin(), names.end(), 0);
  for (int at = 1; shape.is_shuffled && at < count; ++at)
    std::swap(names[at], names[random.below(at + 1)]);
  const std::vector<double> table =
      smoothness_table(shape.smoothness, shape.values, shape.cap, random);
  const int spread = 2 + 4 * static_cast<int>(std::ranges::max(table));
  std::vector<double> own;
  own.reserve(std::size_t{1} * count * shape.values);
  for (int entry = 0; entry < count * shape.values; ++entry) {
    own.push_back(entry % shape.values > 0 && random.below(30) == 0 ? INFINITY
                                                                    : random.below(spread));
  }
  std::vector<int> edges;
  std::vector<double> weights;
  for (int at = 0; at < count; ++at) {
    for (const int other : {at % shape.columns > 0 ? at - 1 : -1, at - shape.columns}) {
      if (other < 0) continue;
      const bool is_turned = random.below(2) == 0;
      edges.insert(edges.end(), {names[is_turned ? at : other], names[is_turned ? other : at]});
      weights.push_back((1 + random.below(4)) * (random.fraction() < shape.repulsive ? -1 : 1));
    }
  }
  Model model;
  model.add_variables(count, shape.values);
  if (shape.has_costs) {
    model.set_cost_scale({});
    model.add_costs({1, names, own});
    model.add_costs({2, edges, table, weights});
    return model;
  }
  for (double& cost : own) cost = -(cost + random.fraction()) / spread;
  for (double& weight : weights) weight *= -(0.5 + random.fraction()) / spread;
  model.add_many_scores({1, names, own});
  model.add_many_scores({2, edges, table, weights});
  return model;
}

/// By bucket elimination on the dense kernels.
inline double eliminated_optimum(const Model& model, const Evidence& evidence = {}) {
  Options options;
  options.threads = 1;
  options.method = Method::kBe;
  const Result result = bound(model, options, evidence);
  return result.solutions.empty() ? kImpossible : result.solutions.front().score;
}

template <typename Answer>
SubsolverStatistics subsolver_of(const Answer& result, const std::string& name) {
  const auto& all = result.statistics.subsolvers;
  const auto found = std::ranges::find(all, name, &SubsolverStatistics::name);
  return found == all.end() ? SubsolverStatistics() : *found;
}

}  // namespace costshift::testing
