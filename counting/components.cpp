#include "counting/components.h"

#include <algorithm>
#include <bit>
#include <cmath>
#include <utility>

#include "graph/order/measure.h"
#include "graph/order/two_way.h"
#include "graph/random.h"

namespace costshift::counting {
namespace {

std::uint64_t bit_of(int variable) {
  return std::uint64_t{1} << (variable % 64);
}

/// Without a flag for the newer instruction sets, `std::popcount` is a call.
int bits_in(std::uint64_t word) {
  word -= (word >> 1) & 0x5555555555555555;
  word = (word & 0x3333333333333333) + ((word >> 2) & 0x3333333333333333);
  return static_cast<int>((((word + (word >> 4)) & 0x0f0f0f0f0f0f0f0f) * 0x0101010101010101) >> 56);
}

std::vector<double> priorities_of(const Formula& formula, const CountingTuning& tuning,
                                  std::uint64_t seed, double room, const Stop& stop) {
  const std::vector<int> variables = formula.variables();
  std::vector<double> priorities(formula.variable_count());
  if (formula.clauses.empty()) return priorities;
  std::vector<int> numbers(formula.variable_count());
  for (int number = 0; number < std::ssize(variables); ++number)
    numbers[variables[number]] = number;
  Problem scopes{std::vector<int>(variables.size(), 2), {}};
  for (const Clause& clause : formula.clauses) {
    Scope& scope = scopes.tables.emplace_back().scope;
    for (const Lit literal : clause.literals) scope.push_back(numbers[variable_of(literal)]);
  }
  const auto count = static_cast<double>(variables.size());
  Order order = search_order(scopes, {.seed = seed, .room = room}, stop);
  const double trial_work = 40 * count * (order.width + 20);
  const double trials = tuning.counting_order_work * formula.literal_count() / trial_work;
  if (trials >= 2 && order.width > 15) {
    order = search_order(
        scopes, {.trials = static_cast<int>(std::min(trials, 1e3)), .seed = seed, .room = room},
        stop);
  }
  stop.throw_if_requested();
  order = two_way_order(scopes, order.variables);

  // The narrower the tree, the more strictly it is followed.
  constexpr double kMostWeight = 1e7;
  const double weight =
      std::min(kMostWeight, tuning.counting_depth_weight *
                                std::exp(std::min(50.0, count / (order.width + 1))) / count);
  const std::vector<int> parents = elimination_tree(primal_graph(scopes), order.variables);
  std::vector<int> depths(variables.size() + 1);
  for (auto number = order.variables.rbegin(); number != order.variables.rend(); ++number) {
    depths[*number] = depths[parents[*number]] + 1;
    priorities[variables[*number]] = weight * (1 - 1.0 * depths[*number] / order.height);
  }
  return priorities;
}

}  // namespace

FormulaGraph::FormulaGraph(const Formula& formula, const CountingTuning& tuning, std::uint64_t seed,
                           double room, const Stop& stop)
    : formula(formula),
      neighbours(formula.variable_count()),
      priorities(priorities_of(formula, tuning, seed, room, stop)) {
  Random random(seed);
  const auto connect = [&](int variable, int other) {
    std::vector<Neighbours>& own = neighbours[variable];
    const std::size_t word = other / 64;
    auto place = std::ranges::lower_bound(own, word, {}, &Neighbours::word);
    if (place == own.end() || place->word != word) place = own.insert(place, {word, 0});
    place->bits |= bit_of(other);
  };
  for (const Clause& clause : formula.clauses) {
    if (clause.is_hard() && clause.literals.size() == 2) {
      connect(variable_of(clause.literals[0]), variable_of(clause.literals[1]));
      connect(variable_of(clause.literals[1]), variable_of(clause.literals[0]));
      continue;
    }
    literals.insert(literals.end(), clause.literals.begin(), clause.literals.end());
    clause_starts.push_back(literals.size());
    clause_scores.push_back(clause.score);
    clause_keys.push_back({random.next(), random.next()});
  }
  for (int variable = 0; variable < formula.variable_count(); ++variable) {
    variable_keys.push_back({random.next(), random.next()});
  }
}

ComponentStack::ComponentStack(const FormulaGraph& graph, const CountingTuning& tuning)
    : graph_(graph),
      activity_weight_(tuning.counting_activity_weight),
      is_open_(graph.neighbours.size() / 64 + 1),
      is_unreached_(is_open_),
      parents_(graph.neighbours.size()),
      degrees_(parents_),
      places_(parents_) {}

void ComponentStack::push(std::span<const int> variables, std::span<const int> clauses) {
  components_.push_back({.key = {},
                         .start = members_.size(),
                         .variables = static_cast<std::uint32_t>(variables.size()),
                         .clauses = static_cast<std::uint32_t>(clauses.size())});
  members_.insert(members_.end(), variables.begin(), variables.end());
  members_.insert(members_.end(), clauses.begin(), clauses.end());
}

void ComponentStack::shrink(std::size_t size) {
  if (size < components_.size()) members_.resize(components_[size].start);
  components_.resize(size);
}

int ComponentStack::root_of(int part) {
  while (parents_[part] != part) part = parents_[part] = parents_[parents_[part]];
  return part;
}

void ComponentStack::split(Component whole, const ClauseSolver& solver, bool lists_factors,
                           Product& product) {
  const std::vector<double>& scores = graph_.formula.scores;
  work_ += 300 + 25.0 * whole.variables + 15.0 * whole.clauses;
  open_variables_.clear();
  for (const int variable : variables(whole)) {
    if (!solver.is_assigned(variable)) {
      open_variables_.push_back(variable);
      is_unreached_[variable / 64] = is_open_[variable / 64] |= bit_of(variable);
      continue;
    }
    const Lit literal = positive(variable) + (solver.holds(positive(variable)) ? 0 : 1);
    product.count.score += scores[literal];
    if (lists_factors)
      product.factors.push_back({Product::Factor::kLiteral, static_cast<std::uint32_t>(literal)});
  }
  join_by_binary_clauses();
  join_by_other_clauses(whole, solver, product.count);
  std::erase_if(open_variables_, [&](int variable) {
    is_open_[variable / 64] = 0;
    if (degrees_[variable] > 0) return false;
    const double with = scores[positive(variable)], without = scores[negation(positive(variable))];
    product.count *= {with == without ? with + std::log10(2.0) : log_sum(with, without), 2};
    if (lists_factors)
      product.factors.push_back(
          {Product::Factor::kFreeVariable, static_cast<std::uint32_t>(variable)});
    return true;
  });
  push_parts(solver);
}

void ComponentStack::join_by_binary_clauses() {
  for (const int root : open_variables_) {
    if ((is_unreached_[root / 64] & bit_of(root)) == 0) continue;
    is_unreached_[root / 64] ^= bit_of(root);
    queue_.assign(1, root);
    for (std::size_t next = 0; next < queue_.size(); ++next) {
      const int variable = queue_[next];
      int degree = 0;
      for (const auto& [word, bits] : graph_.neighbours[variable]) {
        degree += bits_in(bits & is_open_[word]);
        for (std::uint64_t found = bits & is_unreached_[word]; found != 0; found &= found - 1) {
          queue_.push_back(static_cast<int>(64 * word) + std::countr_zero(found));
        }
        is_unreached_[word] &= ~bits;
      }
      parents_[variable] = root;
      degrees_[variable] = degree;
    }
  }
}

void ComponentStack::join_by_other_clauses(const Component& whole, const ClauseSolver& solver,
                                           Count& count) {
  open_clauses_.clear();
  for (const int clause : clauses(whole)) {
    const std::span literals(graph_.literals.data() + graph_.clause_starts[clause],
                             graph_.literals.data() + graph_.clause_starts[clause + 1]);
    if (std::ranges::any_of(literals, [&](Lit one) { return solver.holds(one); })) continue;
    int root = 0;
    for (const Lit literal : literals) {
      const int variable = variable_of(literal);
      if (solver.is_assigned(variable)) continue;
      ++degrees_[variable];
      const int other = root_of(variable);
      if (root == 0) root = other;
      parents_[other] = root;
    }
    if (root == 0) {
      count.score += graph_.clause_scores[clause];
    } else {
      open_clauses_.emplace_back(clause, root);
    }
  }
}

void ComponentStack::push_parts(const ClauseSolver& solver) {
  const std::size_t first = components_.size();
  for (const int variable : open_variables_) {
    if (parents_[variable] != variable) continue;
    places_[variable] = static_cast<int>(components_.size());
    components_.emplace_back();
  }
  best_scores_.assign(components_.size() - first, -1);
  for (const int variable : open_variables_) {
    const int place = places_[variable] = places_[root_of(variable)];
    Component& part = components_[place];
    ++part.variables;
    part.key ^= graph_.variable_keys[variable];
    const double score = graph_.priorities[variable] + degrees_[variable] +
                         activity_weight_ * solver.activity(variable);
    if (score <= best_scores_[place - first]) continue;
    best_scores_[place - first] = score;
    part.decision = variable;
  }
  for (const auto& [clause, variable] : open_clauses_) {
    Component& part = components_[places_[variable]];
    ++part.clauses;
    part.key ^= graph_.clause_keys[clause];
  }

  // Each start moves along as its members are written, and is then set back.
  std::size_t end = members_.size();
  for (Component& part : std::span(components_).subspan(first)) {
    part.start = std::exchange(end, end + part.variables + part.clauses);
  }
  members_.resize(end);
  for (const int variable : open_variables_) {
    members_[components_[places_[variable]].start++] = variable;
  }
  for (const auto& [clause, variable] : open_clauses_) {
    members_[components_[places_[variable]].start++] = clause;
  }
  for (Component& part : std::span(components_).subspan(first)) {
    part.start -= part.variables + part.clauses;
  }
}

}  // namespace costshift::counting
