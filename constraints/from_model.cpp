// Constraints become their linear forms. A table becomes a row for each tuple that it penalises, if
// those are the minority and all cost the same; other tables stay tables.
#include <algorithm>
#include <map>
#include <utility>

#include "constraints/clause_chains.h"
#include "constraints/problem.h"
#include "graph/constraints/linear_form.h"

namespace costshift {
namespace {

/// What is known of a stored table, whichever factor has it.
struct Penalties {
  double peak = 0;
  /// How far the other entries are below the peak, if they all are equally far.
  std::optional<double> level;
  std::size_t count = 0;
  std::shared_ptr<const std::vector<double>> costs;
};

Penalties penalties_of(const Model::StoredTable& table) {
  std::vector<double> scratch;
  const std::span<const double> scores = table.scores(scratch);
  const auto [lowest, peak] = std::ranges::minmax(scores);
  const std::size_t count = scores.size() - std::ranges::count(scores, peak);
  const bool has_one_level = count > 0 && std::ranges::count(scores, lowest) == count;
  return {peak, has_one_level ? std::optional(peak - lowest) : std::nullopt, count, nullptr};
}

class Converter {
 public:
  Converter(const Model& model, const Stop& stop)
      : model_(model), domains_(model.domain_sizes()), stop_(stop), chains_(model) {}

  bool fits(const ConstraintLimits& limits);
  ConstraintProblem convert(const Evidence& evidence);

 private:
  Penalties& penalties(int factor) { return penalties_[model_.stored_table_index(factor)]; }
  bool becomes_rows(int factor);
  bool is_absorbed(int factor) const {
    return chains_.is_definition(factor) && chains_.is_absorbed(model_.scope(factor).back());
  }
  int number(Literal literal) const {
    return problem_.first_literal[numbers_[literal.variable]] + literal.value;
  }
  std::vector<std::vector<Literal>> nogoods_of(int factor);
  void add_factor(int factor);
  void add_nogood(std::span<const Literal> nogood, double penalty);
  void add_constraint(const Constraint& constraint);
  void normalise_costs();

  const Model& model_;
  const std::vector<int>& domains_;
  const Stop& stop_;
  ClauseChains chains_;
  std::vector<Penalties> penalties_;
  /// By the last factor of each chain.
  std::map<int, std::vector<Literal>> chained_nogoods_;
  /// Of the model's variables in the problem.
  std::vector<int> numbers_;
  long double top_score_ = 0;
  ConstraintProblem problem_;
};

bool Converter::becomes_rows(int factor) {
  // A table of many variables propagates better than its many tuples would.
  constexpr std::size_t kMostWideNogoods = 16;
  const Penalties& table = penalties(factor);
  const std::size_t entries = model_.stored_table(factor).potential.size();
  if (!table.level) return table.count == 0;
  if (model_.scope(factor).size() > 2)
    return table.count <= std::min(kMostWideNogoods, entries / 3);
  return entries == 4 ? table.count == 1 : 3 * table.count < 2 * entries;
}

std::vector<std::vector<Literal>> Converter::nogoods_of(int factor) {
  if (const auto chained = chained_nogoods_.find(factor); chained != chained_nogoods_.end()) {
    return {chained->second};
  }
  const Model::StoredTable& table = model_.stored_table(factor);
  std::vector<std::vector<Literal>> nogoods;
  for (std::size_t entry = 0; entry < table.potential.size(); ++entry) {
    if (table[entry] == penalties(factor).peak) continue;
    nogoods.push_back(literals_of_entry(model_.scope(factor), domains_, entry));
  }
  return nogoods;
}

bool Converter::fits(const ConstraintLimits& limits) {
  for (const Model::StoredTable& table : model_.stored_tables()) {
    stop_.throw_if_requested();
    penalties_.push_back(penalties_of(table));
  }
  double size = 0;
  for (int factor = 0; factor < model_.factor_count(); ++factor) {
    const std::span<const int> scope = model_.scope(factor);
    if (penalties(factor).count != 1 || scope.size() < 2 || chains_.is_definition(factor) ||
        std::ranges::max(scope) < model_.visible_variable_count() || !becomes_rows(factor)) {
      continue;
    }
    stop_.throw_if_requested();
    std::vector<Literal> nogood = nogoods_of(factor).front();
    chains_.expand(nogood);
    size += static_cast<double>(nogood.size());
    chained_nogoods_[factor] = std::move(nogood);
  }
  double wide = 0;
  double tables = 0;
  for (int factor = 0; factor < model_.factor_count(); ++factor) {
    const std::size_t arity = model_.scope(factor).size();
    if (arity < 2 || is_absorbed(factor)) continue;
    ++wide;
    tables += becomes_rows(factor) ? 0 : 1;
    size +=
        static_cast<double>(becomes_rows(factor) ? (arity + 1) * penalties(factor).count
                                                 : model_.stored_table(factor).potential.size());
  }
  for (const int domain : domains_) size += domain;
  for (const Constraint& constraint : model_.constraints()) {
    size += linear_size(constraint, domains_);
  }
  return size <= limits.most_size &&
         (!model_.constraints().empty() || tables <= limits.most_share_of_tables * wide);
}

void Converter::add_nogood(std::span<const Literal> nogood, double penalty) {
  // The literals of a long nogood mostly hold, so the clause is quicker to keep count of.
  const bool as_clause = nogood.size() > 2 && std::ranges::all_of(nogood, [&](Literal literal) {
                           return domains_[literal.variable] == 2;
                         });
  for (const auto [variable, value] : nogood) {
    problem_.terms.push_back({number({variable, as_clause ? 1 - value : value}), 1});
  }
  if (as_clause) return problem_.end_row(1, INFINITY, penalty);
  problem_.end_row(-INFINITY, static_cast<double>(nogood.size()) - 1, penalty);
}

void Converter::add_factor(int factor) {
  Penalties& known = penalties(factor);
  const std::span<const int> scope = model_.scope(factor);
  const Model::StoredTable& table = model_.stored_table(factor);
  if (known.peak == kImpossible) return problem_.end_row(1, INFINITY);
  top_score_ += known.peak;
  if (known.count == 0) return;
  bool is_disequality = false;
  if (scope.size() == 1) {
    for (int value = 0; value < domains_[scope[0]]; ++value) {
      problem_.costs[number({scope[0], value})] += known.peak - table[value];
    }
  } else if (becomes_rows(factor)) {
    is_disequality = scope.size() == 2 && known.count == domains_[scope[0]];
    const std::size_t first = problem_.rows.size();
    for (const std::vector<Literal>& nogood : nogoods_of(factor)) {
      add_nogood(nogood, *known.level);
      problem_.rows.back().is_of_previous_table = problem_.rows.size() > first + 1;
      is_disequality = is_disequality && nogood.size() == 2 && nogood[0].value == nogood[1].value;
    }
  } else {
    if (!known.costs) {
      std::vector<double> costs(table.potential.size());
      for (std::size_t entry = 0; entry < costs.size(); ++entry)
        costs[entry] = known.peak - table[entry];
      known.costs = std::make_shared<const std::vector<double>>(std::move(costs));
    }
    problem_.tables.push_back({{scope.begin(), scope.end()}, known.costs});
    for (int& variable : problem_.tables.back().scope) variable = numbers_[variable];
  }
  problem_.has_interchangeable_values = problem_.has_interchangeable_values && is_disequality;
}

void Converter::add_constraint(const Constraint& constraint) {
  const std::vector<Linear> rows = linear_form(constraint, domains_);
  for (const Linear& row : rows) {
    for (const auto& [literal, weight] : row.terms) {
      problem_.terms.push_back({number(literal), static_cast<double>(weight)});
    }
    problem_.end_row(row.at_least ? static_cast<double>(*row.at_least) : -INFINITY,
                     row.at_most ? static_cast<double>(*row.at_most) : INFINITY);
  }
  const auto* different = std::get_if<AllDifferent>(&constraint.rule);
  if (different == nullptr || !different->excepted_values.empty()) {
    problem_.has_interchangeable_values = false;
  } else if (std::ranges::all_of(different->variables, [&](int variable) {
               return domains_[variable] == different->variables.size();
             })) {
    problem_.permutations.push_back(different->variables);
  }
}

void Converter::normalise_costs() {
  for (int variable = 0; variable < problem_.variable_count(); ++variable) {
    const auto costs = std::span(problem_.costs)
                           .subspan(problem_.first_literal[variable], problem_.domain(variable));
    const double least = std::ranges::min(costs);
    if (least == INFINITY) {
      problem_.end_row(1, INFINITY);
      std::ranges::fill(costs, 0);
      continue;
    }
    for (double& cost : costs) cost -= least;
    top_score_ -= least;
  }
}

ConstraintProblem Converter::convert(const Evidence& evidence) {
  for (int variable = 0; variable < model_.variable_count(); ++variable) {
    numbers_.push_back(problem_.variable_count());
    if (!chains_.is_absorbed(variable)) problem_.add_variable(domains_[variable]);
  }
  problem_.has_whole_costs = model_.cost_scale().has_value();
  problem_.has_interchangeable_values =
      evidence.empty() &&
      std::ranges::adjacent_find(domains_, std::not_equal_to()) == domains_.end();
  for (int factor = 0; factor < model_.factor_count(); ++factor) {
    stop_.throw_if_requested();
    if (!is_absorbed(factor)) add_factor(factor);
  }
  for (const Constraint& constraint : model_.constraints()) {
    stop_.throw_if_requested();
    add_constraint(constraint);
  }
  for (const auto& [variable, observed] : evidence) {
    for (int value = 0; value < domains_[variable]; ++value) {
      if (value != observed) problem_.costs[number({variable, value})] = INFINITY;
    }
  }
  normalise_costs();
  problem_.top_score = static_cast<double>(top_score_);
  return std::move(problem_);
}

}  // namespace

std::optional<ConstraintProblem> to_constraint_problem(const Model& model, const Evidence& evidence,
                                                       const ConstraintLimits& limits,
                                                       const Stop& stop) {
  Converter converter(model, stop);
  if (!converter.fits(limits)) return std::nullopt;
  return converter.convert(evidence);
}

}  // namespace costshift
