#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "costshift/model.h"
#include "graph/potentials/structured.h"
#include "io/scanner.h"

namespace costshift {

/// `Scanner::weights` or `Scanner::logarithms`.
using EntryReader = void (Scanner::*)(std::span<double>);

/// The checks and the accounting of memory that all readers share. Each `place` is where in the
/// scanner's text a failure is reported.
class ModelBuilder {
 public:
  explicit ModelBuilder(Scanner& scanner) : scanner_(scanner) {}

  const Model& model() const { return model_; }
  ReadContext& context() const { return scanner_.context(); }
  Model finish();
  [[noreturn]] void fail(const char* place, std::string_view found,
                         std::string_view expected) const {
    scanner_.fail(place, found, expected);
  }
  std::string quoted_name(int variable) const { return quote(model_.variable_name(variable)); }
  int domain_size(int variable) const { return model_.domain_sizes()[variable]; }
  std::vector<int> domain_sizes(std::span<const int> scope) const;

  /// From now on, a name that is not UTF-8 is taken to be Windows-1252, with a warning. This is for
  /// the formats of Windows programs, which declare no encoding.
  void allow_windows_names() { allows_windows_names_ = true; }
  /// Copies a name, which must be UTF-8 and not empty.
  std::string make_name(const char* place, std::string_view name);
  void add_variable(const char* place, int domain_size, std::string name = {},
                    std::vector<std::string> states = {});
  /// Warns, once for a file, that `index` selects the state `label` and not the one of that value.
  void warn_of_hidden_value(std::string_view variable, int index, std::string_view label);
  void add_binary_variables(const char* place, std::int64_t count);
  /// Adds a variable whose value is `outputs[row]` in each row of a table over `inputs`, and
  /// returns its index. No visible variable may follow.
  int add_hidden_variable(const char* place, int domain_size, std::vector<int> inputs,
                          std::span<const int> outputs);
  /// Adds the tables of a diagram over `scope`, and a hidden variable for each link.
  void add_diagram(const char* place, std::span<const int> scope, DecisionDiagram diagram);
  /// Of a constraint that the model is known to take.
  void add_constraint(Constraint constraint);
  void add_noisy_node(NoisyNode node) { model_.add_noisy_node(std::move(node)); }
  void declare_noisy_node(NoisyNode node) { model_.declare_noisy_node(std::move(node)); }
  void name_last_factor(std::string name) {
    model_.name_factor(model_.factor_count() - 1, std::move(name));
  }
  /// Takes a variable count and as many domain sizes.
  void read_domains();
  /// Takes the index of a variable.
  int read_variable() {
    return static_cast<int>(scanner_.integer("a variable index", 0, model_.variable_count() - 1));
  }
  /// The variable called `name`, which is never an index.
  int variable_named(const char* place, std::string_view name) const;
  /// Likewise for a state.
  std::optional<int> state_named(int variable, std::string_view name) const;

  void require_distinct(const char* place, std::span<const int> scope);
  void require_table_limit(const char* place, std::int64_t entries) const;
  /// Checks the scope, and returns the number of entries in its table.
  std::size_t table_size(const char* place, std::span<const int> scope);
  /// The same for a scope that is known to be distinct.
  std::size_t size_within_limit(const char* place, std::span<const int> scope) const;
  /// Accounts for a factor, and returns its table: empty, with room for `entries`.
  std::vector<double> reserve_table(std::size_t arity, std::size_t entries);
  /// As `reserve_table`, but full of `score`.
  std::vector<double> filled_table(std::size_t arity, std::size_t entries, double score);
  /// As `reserve_table`, but holding a copy of `scores`.
  std::vector<double> copied_table(std::size_t arity, std::span<const double> scores);
  /// Takes the size of the table of a checked scope.
  std::size_t read_table_size(std::span<const int> scope);
  /// As `reserve_table`, but holding the entries that it takes.
  std::vector<double> read_table(std::size_t arity, std::size_t entries, EntryReader read_entries);
  void add_factor(std::vector<int> scope, std::vector<double> scores);
  void add_potential(std::vector<int> scope, const Potential& scores) {
    model_.add_potential(std::move(scope), scores);
  }
  /// The potential for a table that has been accounted for. If it repeats a recent one, they share
  /// it, and the memory of its entries is free again.
  Potential share(std::vector<double> scores);
  void forget_potentials() { recent_potentials_.clear(); }
  /// From now on, the tables that are added hold natural logarithms.
  void take_natural_logarithms() { takes_natural_logarithms_ = true; }
  bool takes_natural_logarithms() const { return takes_natural_logarithms_; }

  /// The peak memory of a factor in a model that is growing.
  static std::size_t factor_bytes(std::size_t arity, std::size_t entries);

 private:
  bool is_windows_name(std::string_view name) const {
    return allows_windows_names_ && !is_utf8(name);
  }

  Scanner& scanner_;
  Model model_;
  int hidden_count_ = 0;
  bool allows_windows_names_ = false;
  bool takes_natural_logarithms_ = false;
  std::vector<Potential> recent_potentials_;
  bool has_windows_names_ = false;
  bool has_hidden_values_ = false;
  std::vector<bool> in_scope_;  // all false between calls
};

}  // namespace costshift
