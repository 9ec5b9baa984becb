#include "counting/formula.h"

#include <algorithm>
#include <numeric>
#include <utility>

namespace costshift::counting {

std::vector<int> Formula::variables() const {
  std::vector<int> own;
  for (int variable = 1; variable < variable_count(); ++variable) {
    if (equals[variable] == positive(variable)) own.push_back(variable);
  }
  return own;
}

std::size_t Formula::literal_count() const {
  std::size_t count = 0;
  for (const Clause& clause : clauses) count += clause.literals.size();
  return count;
}

bool Formula::has_soft_clauses() const {
  return !std::ranges::all_of(clauses, &Clause::is_hard);
}

bool Formula::is_unweighted() const {
  return !has_soft_clauses() && std::ranges::count(scores, 0) == std::ssize(scores);
}

Lit Formula::replacement(Lit literal) const {
  while (equals[variable_of(literal)] != positive(variable_of(literal))) {
    literal = equals[variable_of(literal)] ^ (literal & 1);
  }
  return literal;
}

void Formula::merge(int variable, Lit literal) {
  equals[variable] = literal;
  for (const Lit own : {positive(variable), negation(positive(variable))}) {
    const double score = std::exchange(scores[own], 0);
    if (const Lit other = replacement(own); other != kFalse) scores[other] += score;
  }
}

void Formula::add(Clause clause) {
  std::vector<Lit>& literals = clause.literals;
  for (Lit& literal : literals) literal = replacement(literal);
  std::erase(literals, kFalse);
  std::ranges::sort(literals);
  literals.erase(std::unique(literals.begin(), literals.end()), literals.end());
  const auto are_opposite = [](Lit a, Lit b) { return a == negation(b); };
  if (literals.empty()) {
    scores[kTrue] += clause.score;
  } else if (literals[0] == kTrue ||
             std::ranges::adjacent_find(literals, are_opposite) != literals.end()) {
    return;
  } else if (literals.size() == 1 && !clause.is_hard()) {
    scores[negation(literals[0])] += clause.score;
  } else {
    clauses.push_back(std::move(clause));
  }
}

namespace {

class Booleans {
 public:
  explicit Booleans(const Problem& problem) : domains_(problem.domains), starts_(1, 1) {
    for (const int domain : domains_) starts_.push_back(starts_.back() + (domain > 2 ? domain : 1));
  }

  int count() const { return starts_.back(); }
  Lit literal(int variable, int value) const {
    return domains_[variable] > 2 ? positive(starts_[variable] + value)
                                  : positive(starts_[variable]) + 1 - value;
  }

 private:
  const std::vector<int>& domains_;
  std::vector<int> starts_;
};

/// Writes one table as clauses, each of which a cube of its entries falsifies.
class TableEncoder {
 public:
  TableEncoder(const Problem& problem, const Table& table, const Booleans& booleans,
               Formula& formula)
      : table_(table), booleans_(booleans), formula_(formula), cube_(table.scope.size(), kAny) {
    for (const int variable : table.scope) domains_.push_back(problem.domains[variable]);
  }

  void encode(const Stop& stop) {
    add_soft_clauses(table_.scores, 0);
    std::vector<bool> is_covered(table_.scores.size());
    for (std::size_t entry = 0; entry < is_covered.size(); ++entry) {
      if (table_.scores[entry] != kImpossible || is_covered[entry]) continue;
      stop.throw_if_requested();
      widen_from(entry);
      holds_in_cube([&](std::size_t at) { return is_covered[at] = true; });
      add_clause(kImpossible);
    }
  }

 private:
  static constexpr int kAny = -1;

  /// Their cubes must not overlap, so they are the leaves of a decision tree. Recurses by axis.
  void add_soft_clauses(std::span<const double> scores, std::size_t axis) {
    const double lowest = lowest_possible(scores);
    const auto is_alike = [&](double score) { return score == lowest || score == kImpossible; };
    if (std::ranges::all_of(scores, is_alike)) {
      if (lowest != 0) add_clause(lowest);
      return;
    }
    const std::size_t size = scores.size() / domains_[axis];
    for (cube_[axis] = 0; cube_[axis] < domains_[axis]; ++cube_[axis]) {
      add_soft_clauses(scores.subspan(cube_[axis] * size, size), axis + 1);
    }
    cube_[axis] = kAny;
  }

  /// A wider cube of zeros is a shorter clause, which propagates sooner.
  void widen_from(std::size_t entry) {
    for (std::size_t axis = cube_.size(); axis-- > 0; entry /= domains_[axis]) {
      cube_[axis] = static_cast<int>(entry % domains_[axis]);
    }
    for (int& value : cube_) {
      const int own = std::exchange(value, kAny);
      if (!holds_in_cube([&](std::size_t at) { return table_.scores[at] == kImpossible; }))
        value = own;
    }
  }

  template <class Test>
  bool holds_in_cube(const Test& test, std::size_t axis = 0, std::size_t offset = 0) const {
    if (axis == cube_.size()) return test(offset);
    offset *= domains_[axis];
    if (cube_[axis] != kAny) return holds_in_cube(test, axis + 1, offset + cube_[axis]);
    for (int value = 0; value < domains_[axis]; ++value) {
      if (!holds_in_cube(test, axis + 1, offset + value)) return false;
    }
    return true;
  }

  void add_clause(double score) {
    Clause clause{{}, score};
    for (std::size_t axis = 0; axis < cube_.size(); ++axis) {
      if (cube_[axis] == kAny) continue;
      clause.literals.push_back(negation(booleans_.literal(table_.scope[axis], cube_[axis])));
    }
    formula_.add(std::move(clause));
  }

  const Table& table_;
  const Booleans& booleans_;
  Formula& formula_;
  std::vector<int> domains_;
  /// For each axis, a value or `kAny`.
  std::vector<int> cube_;
};

/// Exactly one of a variable's Booleans holds.
void add_domain(int variable, int domain, const Booleans& booleans, Formula& formula) {
  Clause some;
  for (int value = 0; value < domain; ++value) {
    const Lit own = booleans.literal(variable, value);
    for (const Lit earlier : some.literals) formula.add({{negation(earlier), negation(own)}});
    some.literals.push_back(own);
  }
  formula.add(std::move(some));
}

}  // namespace

std::optional<Formula> encode(const Problem& problem, double most_literals, const Stop& stop) {
  double literals = 0;
  for (const int domain : problem.domains) literals += 1.0 * domain * domain;
  for (const Table& table : problem.tables) {
    literals +=
        1.0 * table.scope.size() * (table.scores.size() - std::ranges::count(table.scores, 0));
  }
  if (literals > most_literals) return std::nullopt;

  const Booleans booleans(problem);
  Formula formula;
  formula.scores.resize(positive(booleans.count()));
  for (int variable = 0; variable < booleans.count(); ++variable) {
    formula.equals.push_back(positive(variable));
  }
  for (int variable = 0; variable < problem.variable_count(); ++variable) {
    add_domain(variable, problem.domains[variable], booleans, formula);
  }
  for (const Table& table : problem.tables) {
    TableEncoder(problem, table, booleans, formula).encode(stop);
  }
  return formula;
}

Marginals decode_marginals(const Problem& problem, const Formula& formula,
                           std::vector<double> chances) {
  chances[kTrue] = 1;
  const Booleans booleans(problem);
  Marginals marginals(problem.domains.size());
  for (int variable = 0; variable < problem.variable_count(); ++variable) {
    std::vector<double>& own = marginals[variable];
    for (int value = 0; value < problem.domains[variable]; ++value) {
      own.push_back(chances[formula.replacement(booleans.literal(variable, value))]);
    }
    const double total = std::accumulate(own.begin(), own.end(), 0.0);  // 1, but for rounding
    for (double& chance : own) chance /= total;
  }
  return marginals;
}

}  // namespace costshift::counting
