#pragma once

#include <cstddef>
#include <cstdint>
#include <limits>
#include <map>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <tuple>
#include <unordered_map>
#include <unordered_set>
#include <utility>
#include <vector>

#include "costshift/constraint.h"
#include "costshift/noisy_node.h"
#include "costshift/potential.h"

namespace costshift {

/// One value index per variable.
using Assignment = std::vector<int>;

/// Observed values: variable index to value index.
using Evidence = std::map<int, int>;

/// The score of a forbidden combination: the logarithm of zero.
inline constexpr double kImpossible = -std::numeric_limits<double>::infinity();

/// Marks a model whose scores are costs. A score is then a whole number: the cost times
/// 10^decimals, negated unless the model maximises.
struct CostScale {
  int decimals = 0;
  bool maximise = false;
  /// An assignment whose total score is at or below this is forbidden.
  double forbidden_score = kImpossible;

  /// The cost, in the file's units, that `score` stands for.
  double cost(double score) const;
};

/// A view of one table. The last variable of the scope changes fastest.
struct Factor {
  std::span<const int> scope;
  std::span<const double> scores;
};

/// Scores as a model keeps them: a potential times a weight. Factors that differ only in their
/// weights share the potential.
struct WeightedPotential {
  Potential potential;
  double weight = 1;
  /// Whether each product is rounded to a whole number, as costs need.
  bool is_rounded = false;

  bool is_plain() const { return weight == 1 && !is_rounded; }
  /// The score for this entry of the potential. What is impossible stays so under any weight.
  double weighted(double entry) const { return is_plain() ? entry : product(entry); }
  double operator[](std::size_t index) const { return weighted(potential[index]); }
  /// All scores: those of the potential itself, or else a copy in `scratch`.
  std::span<const double> scores(std::vector<double>& scratch) const;

 private:
  double product(double entry) const;
};

/// Many factors of one shape, one for each row.
struct FactorRows {
  int arity = 0;
  /// `arity` variables for each row.
  std::span<const int> scopes;
  /// A table for each row, or one that all share.
  std::span<const double> tables;
  /// Empty, or for each row a number by which its table is multiplied.
  std::span<const double> weights = {};
};

/// A discrete graphical model: variables, tables of scores whose sum is to be maximised, and
/// constraints that must hold.
/// Scores are base-10 logarithms unless the model has a `CostScale`.
/// Any number of threads may read a model that none is changing.
class Model {
 public:
  /// A potential under one weight, and how many factors have it.
  struct StoredTable : WeightedPotential {
    int factors = 0;
  };

  Model() = default;
  /// A model of costs.
  explicit Model(const CostScale& scale) : cost_scale_(scale) {}

  /// Adds a variable and returns its index. `states` is empty or names every value.
  /// Hidden variables stay last, so their indices rise by one.
  /// Throws InputError for an empty domain or a name used twice.
  int add_variable(int domain_size, std::string name = {}, std::vector<std::string> states = {});
  /// Adds variables without names, and returns the index of the first.
  int add_variables(int count, int domain_size);

  /// Adds a table of probabilities, or of any finite weights that are not negative.
  /// Throws InputError for a bad scope, size or entry, and leaves the model unchanged.
  void add_factor(const std::vector<int>& scope, const std::vector<double>& weights);

  /// Adds a table of scores, each finite or `kImpossible`. Throws as `add_factor` does.
  /// A table that repeats a recent one shares its potential, and so takes no memory of its own.
  void add_scores(std::vector<int> scope, std::vector<double> scores);
  /// The same without a copy of the scores.
  void add_potential(std::vector<int> scope, const Potential& scores);
  /// The same for a potential times a finite weight.
  void add_weighted_potential(std::span<const int> scope, const WeightedPotential& scores);

  /// These add a factor for each row. They throw InputError, which names the row, and then leave
  /// the model unchanged. Costs are in the units of the `CostScale`, and an infinite one forbids.
  void add_costs(const FactorRows& costs);
  void add_many_scores(const FactorRows& scores);
  /// Of probabilities, which take no weights.
  void add_many_factors(const FactorRows& probabilities);

  /// As `add_scores`, for natural logarithms. Where some are large, converting them would round
  /// away differences that matter, so the model keeps the table as given too, and is solved by
  /// that.
  void add_natural_logarithms(std::vector<int> scope, std::vector<double> logarithms);
  /// A factor's natural logarithms if they were kept; otherwise empty.
  std::span<const double> natural_logarithms(int factor) const;

  /// A factor's entries as probabilities, or in a model of costs as costs. The last variable of its
  /// scope changes fastest. This and the two below throw InputError, and then change nothing.
  std::vector<double> table(int factor) const;
  /// Replaces them. Factors that shared them keep theirs.
  void set_table(int factor, std::span<const double> entries);
  void set_scores(int factor, const Potential& scores);
  /// How often a table has been replaced.
  std::uint64_t revision() const { return revision_; }

  /// Names a factor, for conflicts. Throws InputError if there is no such factor.
  void name_factor(int factor, std::string name);
  /// By factor, for those that have one.
  const std::map<int, std::string>& factor_names() const { return factor_names_; }

  /// Adds a hard constraint on visible variables. A linear one needs a bound; each bound, and the
  /// sum of its weights' magnitudes, is at most 2^50. The others name no variable or value twice.
  /// This and the five below throw InputError, and then leave the model unchanged.
  void add_constraint(Constraint constraint);
  /// At least one of the literals holds. With a finite `cost`, in the units of the `CostScale`, the
  /// clause may be broken at that cost, and is added as tables and hidden variables.
  void add_clause(std::vector<Literal> literals,
                  double cost = std::numeric_limits<double>::infinity(), std::string name = {});
  void add_at_most_one(std::vector<Literal> literals, std::string name = {});
  void add_all_different(std::vector<int> variables, std::string name = {});
  void add_linear(std::vector<Linear::Term> terms, std::optional<std::int64_t> at_least,
                  std::optional<std::int64_t> at_most = {}, std::string name = {});
  void add_cardinality(std::vector<int> variables, std::vector<Cardinality::Count> counts,
                       std::string name = {});
  /// In the order of adding.
  std::span<const Constraint> constraints() const { return constraints_; }
  /// Leaves the variables and the tables.
  void remove_constraints();

  /// Adds the conditional table of a child of two states, the second of which is "present". Each
  /// parent that is present makes it so with the chance of its strength, and so does the leak.
  /// This and the two below throw InputError, and then leave the model unchanged.
  void add_noisy_or(int child, const std::vector<std::pair<int, double>>& strengths,
                    double leak = 0);
  /// The child takes the highest state that a parent or the leak draws. A parent has a row of
  /// probabilities over the child's states for each of its own. No leak draws the lowest.
  void add_noisy_max(int child, const std::vector<std::pair<int, std::vector<double>>>& draws,
                     const std::vector<double>& leak = {});
  void add_noisy_node(NoisyNode node);
  /// Adds no table: it states that `node.factor`, with the hidden variables that it reads, is this
  /// node already. That is not checked. The sums may then use either form.
  void declare_noisy_node(NoisyNode node);
  /// In the order of adding.
  std::span<const NoisyNode> noisy_nodes() const { return noisy_nodes_; }
  /// Those whose tables would have over 4,096 entries, and so are not among the factors.
  bool has_wide_noisy_nodes() const;
  void remove_wide_noisy_nodes();

  /// Declares the scores to be costs. `solve` and `bound` then check that they are whole numbers
  /// small enough to add exactly: the tables' largest finite magnitudes sum to at most 2^50.
  void set_cost_scale(const CostScale& scale) { cost_scale_ = scale; }
  const std::optional<CostScale>& cost_scale() const { return cost_scale_; }

  /// Hides the variables from `first` on: they only serve to keep tables small, and results,
  /// evidence and orders leave them out. Each has no name, and is a function of earlier variables:
  /// the first factor in which it is the highest variable has it last, and allows exactly one value
  /// in each row. Throws InputError otherwise, and leaves the model unchanged.
  void hide_variables(int first);
  /// Adds a hidden variable whose value is `outputs[row]` in each row of a table over `inputs`, and
  /// returns its index. Throws InputError, and then leaves the model unchanged.
  int add_hidden_variable(int domain_size, std::vector<int> inputs, std::span<const int> outputs);
  /// For each hidden variable, the factor that gives its value.
  std::span<const int> definitions() const { return definitions_; }

  /// All variables, as in `domain_sizes` and the scopes: the visible ones, then the hidden ones.
  int variable_count() const { return static_cast<int>(domain_sizes_.size()); }
  int visible_variable_count() const { return variable_count() - hidden_variable_count(); }
  int hidden_variable_count() const { return static_cast<int>(definitions_.size()); }
  int factor_count() const { return static_cast<int>(factors_.size()); }
  const std::vector<int>& domain_sizes() const { return domain_sizes_; }
  /// A weighted table is multiplied out when these two first ask for it, and then kept.
  Factor factor(int index) const { return {scope(index), potential(index)}; }
  const Potential& potential(int factor) const {
    const StoredTable& table = tables_[factors_[factor].table];
    return table.is_plain() ? table.potential : multiplied_out(table);
  }
  std::span<const int> scope(int factor) const {
    const std::uint32_t place = factors_[factor].scope;
    const int* arity = &scope_blocks_[place / kScopeBlock][place % kScopeBlock];
    return {arity + 1, static_cast<std::size_t>(*arity)};
  }

  /// The tables that the factors share, and the place of a factor's table among them.
  std::span<const StoredTable> stored_tables() const { return tables_; }
  int stored_table_index(int factor) const { return factors_[factor].table; }
  const StoredTable& stored_table(int factor) const { return tables_[factors_[factor].table]; }

  /// Whether any variable or state has a name.
  bool has_names() const { return !names_.empty(); }
  /// Whether this variable was given a name, and whether its states were.
  bool has_name(int variable) const;
  bool has_state_names(int variable) const;
  /// The name, or the index as text where there is none.
  std::string variable_name(int variable) const;
  std::string state_name(int variable, int value) const;
  /// Looks up a name, or failing that an index written as text. Finds no hidden variable.
  std::optional<int> find_variable(std::string_view name) const;
  std::optional<int> find_state(int variable, std::string_view name) const;

  /// The sum of the tables at `assignment`, which may leave out the hidden variables, or
  /// `kImpossible` if it breaks a constraint. Throws InputError if it does not fit the variables.
  double score(const Assignment& assignment) const;
  /// The first constraint that the assignment breaks, if any. Throws as `score` does.
  std::optional<int> broken_constraint(const Assignment& assignment) const;
  /// The assignment with the values of the hidden variables too. Throws as `score` does.
  Assignment complete(Assignment assignment) const;

  /// Roughly the memory that the model occupies.
  std::size_t bytes() const;

 private:
  static constexpr std::uint32_t kScopeBlock = 1 << 16;
  struct StoredFactor {
    /// Its block times `kScopeBlock`, plus its place there.
    std::uint32_t scope;
    int table;
  };
  struct Products;
  class RowAdder;
  struct Names {
    std::string variable;
    std::vector<std::string> states;
    std::vector<int> states_by_name;  // the values, sorted by their names
  };

  void check_factor(int factor) const;
  void check_shape(std::span<const int> scope, std::size_t entries) const;
  void check_scores(std::span<const double> scores) const;
  int find_or_store(std::span<const double> scores, const Potential* holder);
  int store(WeightedPotential table);
  void append_factor(std::span<const int> scope, int table);
  const Potential& multiplied_out(const StoredTable& table) const;
  void check_noisy_node(const NoisyNode& node) const;
  void check_fit(const Assignment& assignment) const;
  void make_room_before_hidden_variables(int count);
  double sum_of_tables(const Assignment& of_all_variables) const;

  std::vector<int> domain_sizes_;
  std::vector<StoredFactor> factors_;
  /// Each scope after its arity. A block never grows, so a view of a scope stays valid.
  std::vector<std::vector<int>> scope_blocks_;
  std::vector<StoredTable> tables_;
  std::vector<int> recent_tables_;                           // a small hash table, to find repeats
  std::unordered_map<const double*, int> shared_by_caller_;  // so that each is checked only once
  std::map<std::tuple<const double*, double, bool>, int> weighted_by_caller_;
  std::shared_ptr<Products> products_;  // null until a table has a weight
  std::size_t potential_bytes_ = 0;
  std::map<int, std::vector<double>> natural_logarithms_;  // by factor
  std::vector<Names> names_;                               // ends at the last variable that has any
  std::unordered_map<std::string, int> variable_by_name_;
  std::optional<CostScale> cost_scale_;
  std::vector<int> definitions_;
  std::map<int, std::string> factor_names_;
  std::vector<Constraint> constraints_;
  std::size_t constraint_bytes_ = 0;  // what they hold outside `constraints_`
  std::vector<NoisyNode> noisy_nodes_;
  std::uint64_t revision_ = 0;
};

}  // namespace costshift
