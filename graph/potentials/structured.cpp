#include "graph/potentials/structured.h"

#include <algorithm>
#include <cmath>
#include <functional>
#include <map>
#include <utility>

namespace costshift {
namespace {

// Checkpoints know a model by its tables, so these two must not change.
constexpr double kMostRowsOfLink = 128;
constexpr double kMostRowsOfLast = 256;

/// Calls `visit` with the state after each combination of values from `position` up to `end`.
template <typename Visit>
void walk(const StructuredPotential& potential, std::span<const int> domains, int position, int end,
          int state, const Visit& visit) {
  // A table that fits in memory has few variables with a choice, but may have many without.
  for (; position < end && domains[position] == 1; ++position) {
    state = potential.next(state, position, 0);
  }
  if (position == end) return visit(state);
  for (int value = 0; value < domains[position]; ++value) {
    walk(potential, domains, position + 1, end, potential.next(state, position, value), visit);
  }
}

/// The end of the longest run of variables from `position` that keeps within `most_rows`.
int end_of_run(std::span<const int> domains, int position, double rows, double most_rows) {
  do rows *= domains[position++];
  while (position < std::ssize(domains) && rows * domains[position] <= most_rows);
  return position;
}

/// Merges the states after the link that have equal rows in the next table, whose `entries` shrink.
template <typename Entry>
void merge_equal_states(DecisionDiagram::Link& link, std::vector<Entry>& entries) {
  const std::size_t size = entries.size() / link.state_count;
  std::map<std::vector<Entry>, int> numbers;
  std::vector<int> renamed;
  std::vector<Entry> kept;
  for (auto row = entries.begin(); row != entries.end(); row += size) {
    const auto [found, is_new] = numbers.try_emplace({row, row + size}, numbers.size());
    renamed.push_back(found->second);
    if (is_new) kept.insert(kept.end(), row, row + size);
  }
  for (int& state : link.states) state = renamed[state];
  link.state_count = static_cast<int>(numbers.size());
  entries = std::move(kept);
}

}  // namespace

DecisionDiagram::DecisionDiagram(const StructuredPotential& potential,
                                 std::span<const int> domains) {
  build(potential, domains, INFINITY);
}

std::optional<DecisionDiagram> DecisionDiagram::within(const StructuredPotential& potential,
                                                       std::span<const int> domains,
                                                       double most_entries) {
  DecisionDiagram diagram;
  const bool fits =
      diagram.build(potential, domains, most_entries) && diagram.entries() <= most_entries;
  return fits ? std::optional(std::move(diagram)) : std::nullopt;
}

bool DecisionDiagram::build(const StructuredPotential& potential, std::span<const int> domains,
                            double most_entries) {
  // Merging states shrinks a table on both sides, but seldom by more than this.
  constexpr double kMostShrinkage = 16;
  double unmerged_entries = 0;
  const int arity = static_cast<int>(domains.size());
  std::vector<int> states{0};
  int position = 0;
  while (arity > 0 && end_of_run(domains, position, 1.0 * states.size(), kMostRowsOfLast) < arity) {
    if (1.0 * states.size() * domains[position] > most_entries) return false;
    const int end = end_of_run(domains, position, 1.0 * states.size(), kMostRowsOfLink);
    Link& link = links.emplace_back(Link{end - position});
    for (const int state : states) {
      walk(potential, domains, position, end, state,
           [&](int next) { link.states.push_back(next); });
    }
    states = link.states;
    std::ranges::sort(states);
    states.erase(std::unique(states.begin(), states.end()), states.end());
    for (int& state : link.states) state = std::ranges::lower_bound(states, state) - states.begin();
    link.state_count = static_cast<int>(states.size());
    position = end;
    unmerged_entries += 1.0 * link.states.size() * link.state_count;
    if (unmerged_entries > kMostShrinkage * most_entries) return false;
  }
  if (arity > 0 && 1.0 * states.size() * domains.back() > most_entries) return false;
  for (const int state : states) {
    walk(potential, domains, position, arity, state,
         [&](int last) { scores.push_back(potential.score(last)); });
  }
  if (links.empty()) return true;
  merge_equal_states(links.back(), scores);
  for (std::size_t link = links.size() - 1; link > 0; --link) {
    merge_equal_states(links[link - 1], links[link].states);
  }
  return true;
}

void DecisionDiagram::add_to(Model& model, std::span<const int> scope) const {
  model.add_scores(add_links(scope, std::bind_front(&Model::add_hidden_variable, &model)), scores);
}

double DecisionDiagram::entries() const {
  double total = 1.0 * scores.size();
  for (const Link& link : links) total += 1.0 * link.states.size() * link.state_count;
  return total;
}

void write_entries(const StructuredPotential& potential, std::span<const int> domains,
                   std::span<double> out) {
  double* next = out.data();
  walk(potential, domains, 0, static_cast<int>(domains.size()), 0,
       [&](int last) { *next++ = potential.score(last); });
}

}  // namespace costshift
