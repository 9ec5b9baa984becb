#include "presolve/trees.h"

#include <algorithm>
#include <utility>

#include "presolve/condition.h"
#include "presolve/restrict.h"

namespace costshift {
namespace {

class Trees {
 public:
  explicit Trees(Problem& problem)
      : problem_(problem),
        variables_(problem.variable_count()),
        next_unary_(problem.tables.size(), kNone),
        constant_(problem.constant) {
    for (int table = 0; table < problem.tables.size(); ++table) {
      const Scope& scope = problem.tables[table].scope;
      for (const int variable : scope) {
        Variable& own = variables_[variable];
        if (scope.size() == 1) {
          next_unary_[table] = std::exchange(own.first_unary, table);
        } else {
          ++own.degree;
          own.links ^= table;
        }
      }
    }
  }

  Postsolve::Forest eliminate(const Stop& stop) {
    for (int start = 0; start < problem_.variable_count(); ++start) {
      for (int variable = start; variable != kNone && is_leaf(variable);) {
        stop.throw_if_requested();
        variable = eliminate_leaf(variable);
      }
    }
    std::erase_if(problem_.tables, [](const Table& table) { return table.scope.empty(); });
    problem_.tables.shrink_to_fit();
    for (int variable = 0; variable < problem_.variable_count(); ++variable) {
      Potential& message = variables_[variable].message;
      if (message.size() == 0) continue;
      move_peak_to_constant(message.edit());
      problem_.tables.push_back({{variable}, std::move(message)});
    }
    problem_.constant = static_cast<double>(constant_);
    return std::move(forest_);
  }

 private:
  static constexpr int kNone = Postsolve::Forest::kNoParent;
  struct Variable {
    /// Its tables of two variables or more; negative once it is eliminated.
    int degree = 0;
    /// Their indices combined by exclusive or, which gives the index when only one is left.
    int links = 0;
    int first_unary = kNone;
    /// The sum of what its children have sent, if it has any.
    Potential message;
  };

  bool is_leaf(int variable) const {
    const Variable& own = variables_[variable];
    return own.degree == 0 || (own.degree == 1 && problem_.tables[own.links].scope.size() == 2);
  }

  /// That keeps messages small, and so their sums exact.
  void move_peak_to_constant(std::span<double> scores) {
    const double peak = std::ranges::max(scores);
    constant_ += peak;
    if (peak == kImpossible) return;
    for (double& score : scores) score -= peak;
  }

  void gather_beliefs(int variable) {
    Variable& own = variables_[variable];
    const Potential message = std::move(own.message);
    beliefs_.assign(message.begin(), message.end());
    beliefs_.resize(problem_.domains[variable], 0);
    for (int table = own.first_unary; table != kNone; table = next_unary_[table]) {
      const Table unary = std::exchange(problem_.tables[table], {});
      const double peak = std::ranges::max(unary.scores);
      for (std::size_t value = 0; value < beliefs_.size(); ++value) {
        beliefs_[value] += normalised(unary.scores[value], peak, problem_.quantum);
      }
    }
    move_peak_to_constant(beliefs_);
  }

  /// Returns its parent, if it has one.
  int eliminate_leaf(int variable) {
    gather_beliefs(variable);
    if (std::exchange(variables_[variable].degree, -1) == 0) {
      forest_.nodes.push_back({variable, kNone});
      forest_.best_values.push_back(std::ranges::max_element(beliefs_) - beliefs_.begin());
      return kNone;
    }
    const int index = variables_[variable].links;
    const Table link = std::exchange(problem_.tables[index], {});
    const bool is_first = link.scope[0] == variable;
    const int parent = link.scope[is_first ? 1 : 0];
    forest_.nodes.push_back({variable, parent});
    Variable& above = variables_[parent];
    --above.degree;
    above.links ^= index;
    const std::size_t size = problem_.domains[parent];
    if (above.message.size() == 0) above.message = Potential(size, 0);

    const std::span<double> message = above.message.edit();
    const double peak = std::ranges::max(link.scores);
    const std::size_t stride = is_first ? size : 1;
    for (std::size_t given = 0; given < size; ++given) {
      const double* row = &link.scores[is_first ? given : given * beliefs_.size()];
      double best = kImpossible;
      int& best_value = forest_.best_values.emplace_back(0);
      for (int value = 0; value < beliefs_.size(); ++value) {
        const double sum =
            beliefs_[value] + normalised(row[value * stride], peak, problem_.quantum);
        if (sum > best) best_value = value;
        best = std::max(best, sum);
      }
      message[given] += best;
    }
    return parent;
  }

  Problem& problem_;
  std::vector<Variable> variables_;
  /// Links the unary tables of each variable.
  std::vector<int> next_unary_;
  long double constant_;
  std::vector<double> beliefs_;
  Postsolve::Forest forest_;
};

}  // namespace

Reduced eliminate_trees(Problem problem, const Stop& stop) {
  Postsolve::Forest forest = Trees(problem).eliminate(stop);
  if (forest.nodes.empty()) return {std::move(problem), {}};
  return drop_eliminated(problem, {}, stop, std::move(forest));
}

}  // namespace costshift
