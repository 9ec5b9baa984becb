#pragma once

#include <cstddef>
#include <map>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "costshift/model.h"
#include "graph/potential_cache.h"
#include "graph/potentials/sparse_table.h"
#include "io/decimal.h"
#include "io/model_builder.h"
#include "io/scanner.h"

namespace costshift {

/// A cost as a whole number of the file's last decimal, negated if the file maximises.
struct Cost {
  static constexpr Int128 kInfinite = 2 * Decimal::kHuge;

  Int128 units = 0;
  const char* place = nullptr;
};

/// Collects the functions of a WCSP or CFN file, and turns their costs into exact scores.
///
/// Where costs can be negative, one at or above the bound may still be part of a solution. Which
/// entries are forbidden is therefore known only when the last table has been read.
class CostTables {
 public:
  /// `bound` is the word that gives the bound on the total; its decimals set the precision.
  CostTables(Scanner& scanner, ModelBuilder& builder, std::string_view bound, bool maximise);

  /// Takes a number, or "inf".
  Cost read_cost();

  /// Starts a function and returns its index. It then gets a dense, sparse or shared table.
  std::size_t add(const char* place, std::vector<int> scope);
  const std::vector<int>& scope(std::size_t function) const { return tables_[function].scope; }

  /// Takes a cost for every entry.
  void read_dense(std::size_t function);
  /// Starts a table of listed tuples, which `set_tuple` fills and `end_sparse` completes.
  void begin_sparse(std::size_t function);
  void set_tuple(std::size_t function, std::span<const int> tuple, Cost cost);
  void end_sparse(std::size_t function, Cost default_cost);
  bool have_one_shape(std::size_t function, std::size_t other) const;
  /// Gives `function` the table of `source`, which must have the same shape.
  void share(const char* place, std::size_t function, std::size_t source);

  /// The model keeps the name if the function forbids anything, so that a conflict can give it.
  void name(std::size_t function, std::string name);

  void add_constant(Cost cost);
  /// Adds the cost of no variable of the scope taking the value.
  void add_clause(std::vector<int> scope, int value, Cost cost);
  /// The least cost that the functions so far cannot make up for, to stay below the bound.
  Int128 least_forbidding_cost() const;

  /// Fails if the costs that matter cannot be added exactly.
  Model finish();

 private:
  struct Table {
    const char* place = nullptr;
    std::vector<int> scope;
    double entries = 0;
    /// Of a clause, whose `scores` are those of keeping it and of breaking it.
    std::optional<int> clause_value = {};
    /// With `tuples`, these are the default and then one score for each of them.
    Potential scores = {};
    std::shared_ptr<TupleTrie> tuples = {};
    /// Of the costs that are stored exactly.
    double largest_magnitude = 0;
    Int128 least = Cost::kInfinite;
    Cost least_inexact = {Cost::kInfinite};  // stored as kImpossible, which `finish` must justify
  };

  Int128 least_total() const;
  double to_score(Table& table, Cost cost) const;
  double forbid_hopeless_entries(Table& table, Int128 least_of_others);
  bool is_worth_expanding() const;
  void add_sparse(Table& table, bool expands);
  [[noreturn]] void fail_as_inexact(const char* place, std::string_view found) const;

  Scanner& scanner_;
  ModelBuilder& builder_;
  CostScale scale_;
  Int128 bound_ = 0;
  std::vector<Table> tables_;
  /// By function, up to the last that has one.
  std::vector<std::string> names_;
  /// Of the table that is being read.
  std::vector<double> scores_;
  /// By the score from which entries are forbidden.
  PotentialCache<double> forbidden_;
  /// Of each sparse table: the scores that it was last expanded from, and the result.
  std::map<const TupleTrie*, std::pair<Potential, Potential>> expanded_;
};

}  // namespace costshift
