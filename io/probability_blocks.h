#pragma once

#include <cstddef>
#include <span>
#include <string>
#include <vector>

#include "io/model_builder.h"

namespace costshift {

/// The `probability` blocks of BIF and DSC, one for each variable. A block lists rows in any order,
/// and a row holds the child's probabilities for one state of each parent. Each `place` is the
/// start of a statement.
class ProbabilityBlocks {
 public:
  ProbabilityBlocks(Scanner& scanner, ModelBuilder& builder)
      : scanner_(scanner), builder_(builder) {}

  /// Takes "( child | parents ) {".
  void open();
  int child() const { return scope_.back(); }
  std::span<const int> parents() const { return std::span(scope_).first(scope_.size() - 1); }

  // Each of these takes the entries and their ';'.

  /// Rows are numbered with the last parent fastest.
  void read_row(const char* place, std::size_t row);
  /// Stands for every row that the block does not list.
  void read_default_row(const char* place);
  /// All rows, with the child slowest.
  void read_whole_table(const char* place);

  /// Takes the '}', and adds the factor.
  void close();
  /// Fails unless every variable has had its block.
  void require_all();

 private:
  std::size_t row_size() const { return builder_.domain_size(child()); }
  std::size_t rows() const { return scores_.size() / row_size(); }
  bool has_row(std::size_t row) const;
  int read_variable_name();
  void end_statement();
  void require_unset(const char* place, std::size_t row) const;
  std::string describe_row(std::size_t row) const;

  Scanner& scanner_;
  ModelBuilder& builder_;
  std::vector<bool> has_block_;
  // The open block.
  std::vector<int> scope_;
  std::vector<double> scores_;
  std::vector<double> default_row_;
};

}  // namespace costshift
