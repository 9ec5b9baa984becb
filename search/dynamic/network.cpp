#include "search/dynamic/network.h"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "graph/table_loop.h"
#include "tables/kernels.h"

namespace costshift {
namespace {

constexpr double kQuantaOfSlack = 64;

/// The mean distance of the entries from the sum of their variables' own effects, by which shifts
/// between tables change nothing. An impossible entry counts as the worst of the others.
double interaction(const Table& table, const std::vector<int>& domains) {
  const double worst = lowest_possible(table.scores);
  std::vector<double> rest(table.scores.begin(), table.scores.end());
  for (double& score : rest) score = std::max(score, worst);
  std::size_t stride = rest.size();
  std::vector<double> means;
  for (const int variable : table.scope) {
    const std::size_t domain = domains[variable];
    stride /= domain;
    means.assign(domain, 0);
    const auto for_each_entry = [&](auto visit) {
      for (std::size_t block = 0; block < rest.size(); block += domain * stride) {
        for (std::size_t value = 0; value < domain; ++value) {
          for (std::size_t at = 0; at < stride; ++at)
            visit(rest[block + value * stride + at], means[value]);
        }
      }
    };
    const double share = 1.0 * domain / rest.size();
    for_each_entry([&](double score, double& mean) { mean += score * share; });
    for_each_entry([](double& score, double mean) { score -= mean; });
  }
  double sum = 0;
  for (const double score : rest) sum += std::abs(score);
  return sum / rest.size();
}

std::vector<float> table_weights(const Problem& problem, double least_weight, const Stop& stop) {
  std::vector<double> strengths(problem.tables.size()), forbidden(problem.tables.size());
  for_table_ranges(problem, [&](std::size_t begin, std::size_t end) {
    for (std::size_t index = begin; index < end; ++index) {
      stop.throw_if_requested();
      const Table& table = problem.tables[index];
      strengths[index] = interaction(table, problem.domains);
      forbidden[index] = 1.0 * std::ranges::count(table.scores, kImpossible) / table.scores.size();
    }
  });
  const double total = std::accumulate(strengths.begin(), strengths.end(), 0.0);
  std::vector<float> weights;
  for (std::size_t index = 0; index < strengths.size(); ++index) {
    const double relative = total > 0 ? strengths[index] * strengths.size() / total : 0;
    weights.push_back(static_cast<float>(least_weight + forbidden[index] + relative));
  }
  return weights;
}

}  // namespace

Network::Network(const Problem& problem, const Stop& stop, const DynamicTuning& settings)
    : tuning(settings),
      domains(problem.domains),
      quantum(problem.quantum),
      largest_shift(kQuantaOfSlack * quantum < 0.5 ? INFINITY : 0x1p51 * quantum),
      arcs(domains.size()),
      hyperedges_of(domains.size()),
      exclusions(problem, stop) {
  for (const int domain : domains) {
    unary_starts.push_back(initial_state.size());
    initial_state.resize(initial_state.size() + domain, 0);
    initial_state.resize(unary_starts.back() + padded(domain), kImpossible);
  }
  const std::vector<float> weights = table_weights(problem, tuning.dynamic_least_weight, stop);
  for (std::size_t index = 0; index < problem.tables.size(); ++index) {
    stop.throw_if_requested();
    const Table& table = problem.tables[index];
    const double peak = max_entry(table.scores);
    lowest_score += lowest_possible(table.scores);
    if (peak == kImpossible) {
      initial_bound = kImpossible;
    } else if (table.scope.size() == 1) {
      for (int value = 0; value < table.scores.size(); ++value) {
        add_unary(table.scope[0], value, table.scores[value]);
      }
    } else if (table.scope.size() > 2) {
      add_hyperedge(table, peak, weights[index]);
    } else if (!try_to_dissolve(table)) {
      add_edge(table, peak, weights[index]);
    }
  }
}

void Network::add_unary(int variable, int value, double score) {
  initial_state[unary_starts[variable] + value] += score;
}

/// A table of two Booleans with one impossible entry is an exclusion and two unary tables. Where
/// the exclusion is part of a clique, the clique bounds better than the table could.
bool Network::try_to_dissolve(const Table& table) {
  if (table.scores.size() != 4 || std::ranges::count(table.scores, kImpossible) != 1) return false;
  const int entry = std::ranges::find(table.scores, kImpossible) - table.scores.begin();
  const Literal a{table.scope[0], entry / 2};
  const Literal b{table.scope[1], entry % 2};
  if (!exclusions.is_in_triangle(a, b)) return false;
  const double neither = table.scores[entry ^ 3];
  initial_bound += neither;
  add_unary(a.variable, a.value, table.scores[entry ^ 1] - neither);
  add_unary(b.variable, b.value, table.scores[entry ^ 2] - neither);
  exclusions.enforce(a, b);
  return true;
}

void Network::add_edge(const Table& table, double peak, float weight) {
  const int x = table.scope[0];
  const int y = table.scope[1];
  const std::size_t width_x = padded(domains[x]);
  const std::size_t width_y = padded(domains[y]);
  const Edge edge{x, y, entries.size(), entries.size() + domains[x] * width_y,
                  initial_state.size()};
  entries.resize(edge.by_y + domains[y] * width_x, kImpossible);
  for (int a = 0; a < domains[x]; ++a) {
    for (int b = 0; b < domains[y]; ++b) {
      entries[edge.by_x + a * width_y + b] = entries[edge.by_y + b * width_x + a] =
          table.scores[a * domains[y] + b] - peak;
    }
  }
  initial_bound += peak;
  initial_state.resize(initial_state.size() + width_x + width_y, 0);
  arcs[x].push_back({static_cast<int>(edges.size()), y, weight});
  arcs[y].push_back({static_cast<int>(edges.size()), x, weight});
  edges.push_back(edge);
}

void Network::add_hyperedge(const Table& table, double peak, float weight) {
  Hyperedge hyperedge{table, initial_state.size(), 0, weight};
  if (peak != 0) {
    for (double& score : hyperedge.table.scores.edit()) score -= peak;
  }
  initial_bound += peak;
  for (const int variable : table.scope) {
    hyperedge.shift_count += domains[variable];
    hyperedges_of[variable].push_back(static_cast<int>(hyperedges.size()));
  }
  initial_state.resize(initial_state.size() + hyperedge.shift_count, 0);
  hyperedges.push_back(std::move(hyperedge));
}

double Network::score(const Assignment& assignment) const {
  double total = initial_bound;
  for (int variable = 0; variable < variable_count(); ++variable) {
    total += initial_state[unary_starts[variable] + assignment[variable]];
  }
  for (const Edge& edge : edges) {
    total += entries[edge.by_x + assignment[edge.x] * padded(domains[edge.y]) + assignment[edge.y]];
  }
  for (const Hyperedge& hyperedge : hyperedges) {
    total += hyperedge.table.scores[entry_offset(hyperedge.table.scope, domains, assignment)];
  }
  return exclusions.allows(assignment) ? total : kImpossible;
}

double Network::slack(bool has_costs) const {
  if (!has_costs) return 2 * quantum;
  return largest_shift == INFINITY ? kQuantaOfSlack * quantum : 0;
}

double Network::bytes(const Problem& problem) {
  // Edges are stored twice and padded, and a vector that grows may hold as much again.
  return 5.0 * problem.bytes() + Exclusions::bytes(problem) + state_bytes(problem);
}

double Network::state_bytes(const Problem& problem) {
  double doubles = 0;
  for (const int domain : problem.domains) doubles += padded(domain) + 12;
  for (const Table& table : problem.tables) {
    for (const int variable : table.scope) doubles += padded(problem.domains[variable]) + 1;
  }
  return doubles * sizeof(double);
}

}  // namespace costshift
