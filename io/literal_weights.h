#pragma once

#include <cstdint>
#include <vector>

#include "io/model_builder.h"

namespace costshift {

/// The comments with which the model counting competition turns a CNF file into a weighted model:
/// "c t wmc", "c p weight LITERAL WEIGHT 0" and "c p show VARIABLES 0". They may stand on any line.
/// Of the older forms, "c ind VARIABLES 0" is read as the last of these, and "c weights" is
/// refused.
class LiteralWeights {
 public:
  /// Reads them from all of `text`, whose header declares `variables`. Fails if they ask for a
  /// weighted count that is projected, since that is no sum over the model's assignments.
  LiteralWeights(const Scanner& scanner, std::string_view text, std::int64_t variables,
                 bool has_clause_weights);

  /// The first comment that makes the file a weighted model, or null if there is none.
  const char* mark() const { return mark_; }
  /// Adds a table for each variable that has a weight.
  void add_factors(ModelBuilder& builder) const;

 private:
  void read_comment(Scanner& words);
  void read_weight(Scanner& words);
  void read_shown_variables(Scanner& words, const char* place, std::string_view form);

  std::int64_t variables_;
  bool has_clause_weights_;
  const char* mark_ = nullptr;
  const char* projection_ = nullptr;
  std::string_view projection_form_;
  std::vector<double> scores_;  // for each variable when false and when true; NaN if not given
  std::vector<bool> is_shown_;
};

}  // namespace costshift
