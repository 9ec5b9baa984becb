#include "graph/constraints/decompose.h"

#include <algorithm>
#include <cmath>
#include <map>
#include <utility>

#include "graph/constraints/linear_form.h"
#include "graph/constraints/properties.h"
#include "graph/potentials/linear_sum.h"
#include "graph/problem.h"

namespace costshift {
namespace {

/// Up to this size, one table is better than a smaller chain: it adds no variable, and propagates
/// all of a cardinality constraint at once.
constexpr double kSmallTable = 1024;
/// A potential cannot hold many more.
constexpr double kLargestTable = 0x1p30;

/// Plans every constraint before it builds any table.
class Decomposer {
 public:
  Decomposer(const Model& model, double most_entries)
      : model_(model), domains_(model.domain_sizes()), entries_left_(most_entries) {}

  /// Whether the tables fit.
  bool plan() {
    // Those that need no diagram go first, since they may show at once that there is no room.
    std::vector<const Constraint*> large;
    for (const Constraint& constraint : model_.constraints()) {
      if (const auto* rule = std::get_if<AllDifferent>(&constraint.rule)) {
        entries_left_ -= entries_of_pairs(rule->variables);
        all_different_.push_back(&constraint);
      } else if (const double entries = entry_count(variables_of(constraint), domains_);
                 entries <= kSmallTable) {
        entries_left_ -= entries;
        small_.push_back(&constraint);
      } else {
        large.push_back(&constraint);
      }
    }
    for (const Constraint* constraint : large) {
      if (linear_size(*constraint, domains_) > entries_left_) return false;
      for (const Linear& row : linear_form(*constraint, domains_)) {
        if (!plan_row(*constraint, row)) return false;
      }
    }
    return entries_left_ >= 0;
  }

  Model build(std::vector<int>* sources) const {
    Model tables = model_;
    tables.remove_constraints();
    const auto record = [&](const Constraint* source) {
      if (sources == nullptr) return;
      sources->resize(tables.factor_count() - model_.factor_count(),
                      static_cast<int>(source - model_.constraints().data()));
    };
    for (const Constraint* constraint : all_different_) {
      add_disequalities(std::get<AllDifferent>(constraint->rule), tables);
      record(constraint);
    }
    Assignment values(domains_.size());
    for (const Constraint* constraint : small_) {
      add_table(*constraint, values, tables);
      record(constraint);
    }
    for (const auto& [source, sum, diagram] : rows_) {
      if (diagram) {
        diagram->add_to(tables, sum.scope());
      } else {
        Potential scores(static_cast<std::size_t>(entry_count(sum.scope(), domains_)), 0);
        write_entries(sum, sum.domains(), scores.edit());
        tables.add_potential(sum.scope(), scores);
      }
      record(source);
    }
    return tables;
  }

 private:
  struct Row {
    const Constraint* source;
    LinearSum sum;
    /// None if one table is no larger.
    std::optional<DecisionDiagram> diagram;
  };

  double entries_of_pairs(std::span<const int> variables) const {
    double entries = 0;
    double earlier_values = 0;
    int largest = 0;
    for (const int variable : variables) {
      if (1.0 * largest * domains_[variable] > kLargestTable) return INFINITY;
      largest = std::max(largest, domains_[variable]);
      entries += earlier_values * domains_[variable];
      earlier_values += domains_[variable];
    }
    return entries;
  }

  bool plan_row(const Constraint& source, const Linear& row) {
    double values = 0;
    for (const int variable : variables_of({row})) values += domains_[variable];
    if (values > entries_left_) return false;
    LinearSum sum(row, domains_, kImpossible);
    if (sum.always_holds()) return true;
    const double dense = entry_count(sum.scope(), domains_);
    std::optional<DecisionDiagram> diagram;
    if (dense > kSmallTable) {
      const double most_entries = std::min({dense - 1, entries_left_, kLargestTable});
      diagram = DecisionDiagram::within(sum, sum.domains(), most_entries);
    }
    if (!diagram && dense > kLargestTable) return false;
    entries_left_ -= diagram ? diagram->entries() : dense;
    rows_.push_back({&source, std::move(sum), std::move(diagram)});
    return entries_left_ >= 0;
  }

  void add_disequalities(const AllDifferent& rule, Model& tables) const {
    std::vector<int> variables = rule.variables;
    std::ranges::sort(variables);
    std::map<std::pair<int, int>, Potential> by_shape;
    for (auto first = variables.begin(); first != variables.end(); ++first) {
      for (auto second = first + 1; second != variables.end(); ++second) {
        const std::size_t rows = domains_[*first];
        const std::size_t columns = domains_[*second];
        Potential& table = by_shape[{domains_[*first], domains_[*second]}];
        if (table.size() == 0) {
          table = Potential(rows * columns, 0);
          for (int value = 0; value < std::min(rows, columns); ++value) {
            if (std::ranges::count(rule.excepted_values, value) > 0) continue;
            table.edit()[value * columns + value] = kImpossible;
          }
        }
        tables.add_potential({*first, *second}, table);
      }
    }
  }

  void add_table(const Constraint& constraint, Assignment& values, Model& tables) const {
    std::vector<int> scope = variables_of(constraint);
    std::vector<double> scores(static_cast<std::size_t>(entry_count(scope, domains_)));
    for (double& score : scores) {
      score = is_satisfied(constraint, values) ? 0 : kImpossible;
      // After the last entry, every value is zero again.
      for (auto variable = scope.rbegin(); variable != scope.rend(); ++variable) {
        if (++values[*variable] < domains_[*variable]) break;
        values[*variable] = 0;
      }
    }
    tables.add_scores(std::move(scope), std::move(scores));
  }

  const Model& model_;
  const std::vector<int>& domains_;
  double entries_left_;
  std::vector<const Constraint*> all_different_;
  std::vector<const Constraint*> small_;
  std::vector<Row> rows_;
};

}  // namespace

std::optional<Model> decompose(const Model& model, double most_entries, std::vector<int>* sources) {
  constexpr double kBeyondAnyMachine = 0x1p50;
  Decomposer decomposer(model, std::min(most_entries, kBeyondAnyMachine));
  return decomposer.plan() ? std::optional(decomposer.build(sources)) : std::nullopt;
}

}  // namespace costshift
