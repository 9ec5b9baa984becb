#pragma once

#include <span>
#include <vector>

#include "io/axes.h"

namespace costshift {

/// Tells which program wrote a UAI file, from the comments that it leaves, and so along which axes
/// the tables are listed. The reader calls each method once the scanner has taken what it names.
class UaiDialect {
 public:
  /// The scanner has just taken the keyword, BAYES or MARKOV.
  UaiDialect(Scanner& scanner, ModelBuilder& builder, bool is_bayes);

  void after_counts();
  void after_scope(std::span<const int> scope);
  void after_all_scopes();
  /// Whether each table's size must be followed by a comment.
  bool has_axes_in_comments() const { return !is_bayes_ && order_ == AxisOrder::kPyAgrum; }
  /// The axes of the table whose size was just taken, slowest first. Empty if they are its scope.
  std::vector<int> after_table_size(std::span<const int> scope);
  void after_table(std::span<const int> scope, std::span<const double> listed);
  void after_all_tables() const;

 private:
  /// The variables at one end of the scopes. At the child's end, each is there exactly once.
  class ScopeEnds {
   public:
    void add(int variable);
    bool has_each_once(int variables) const { return !has_repeat_ && count_ == variables; }

   private:
    std::vector<bool> is_seen_;
    int count_ = 0;
    bool has_repeat_ = false;
  };

  AxisOrder order_by_comments() const;
  std::vector<int> axes_in_comment(std::span<const int> scope);

  Scanner& scanner_;
  ModelBuilder& builder_;
  bool is_bayes_;
  const char* after_keyword_;
  bool has_pyagrum_heading_ = false;
  bool has_commented_counts_ = false;
  bool has_pyagrum_scopes_ = true;
  bool has_scopes_ = false;
  bool has_two_parents_ = false;
  ScopeEnds firsts_;
  ScopeEnds lasts_;
  bool has_child_first_ = false;
  AxisOrder order_ = AxisOrder::kStandard;
  AxisCheck check_{AxisOrder::kStandard, AxisOrder::kPgmpy, "pgmpy, with the child slowest"};
};

}  // namespace costshift
