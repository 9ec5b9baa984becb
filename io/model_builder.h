#pragma once

#include <cstddef>
#include <cstdint>
#include <span>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "costshift/model.h"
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
  Model finish() { return std::move(model_); }
  int domain_size(int variable) const { return model_.domain_sizes()[variable]; }

  /// Copies a name, which must be UTF-8 and not empty.
  std::string make_name(const char* place, std::string_view name);
  void add_variable(const char* place, int domain_size, std::string name = {},
                    std::vector<std::string> states = {});
  /// Takes a variable count and as many domain sizes.
  void read_domains();
  /// Takes the index of a variable.
  int read_variable() {
    return static_cast<int>(scanner_.integer("a variable index", 0, model_.variable_count() - 1));
  }
  /// The variable called `name`, which is never an index.
  int variable_named(const char* place, std::string_view name) const;

  /// Checks the scope, and returns the number of entries in its table.
  std::size_t table_size(const char* place, std::span<const int> scope);
  /// Accounts for a factor, and returns its table: empty, with room for `entries`.
  std::vector<double> reserve_table(std::size_t arity, std::size_t entries);
  /// As `reserve_table`, but full of `score`.
  std::vector<double> filled_table(std::size_t arity, std::size_t entries, double score);
  /// As `reserve_table`, but holding a copy of `scores`.
  std::vector<double> copied_table(std::size_t arity, std::span<const double> scores);
  /// Takes the size and the entries of the table of a checked scope, and adds the factor.
  void read_table(std::span<const int> scope, EntryReader read_entries);
  void add_factor(std::vector<int> scope, std::vector<double> scores) {
    model_.add_scores(std::move(scope), std::move(scores));
  }

  /// The peak memory of a factor in a model that is growing.
  static std::size_t factor_bytes(std::size_t arity, std::size_t entries);

 private:
  Scanner& scanner_;
  Model model_;
  std::vector<bool> in_scope_;  // all false between calls
};

}  // namespace costshift
