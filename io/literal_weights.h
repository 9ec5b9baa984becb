#pragma once

#include <cstdint>
#include <vector>

#include "io/model_builder.h"

namespace costshift {

/// The comments with which the model counting competition turns a CNF file into a weighted model:
/// "c t wmc", "c p weight LITERAL WEIGHT 0" and "c p show VARIABLES 0". They may stand on any line.
class LiteralWeights {
 public:
  /// Reads them from all of `text`, whose header declares `variables`. Fails if they ask for a
  /// weighted count that is projected, since that is no sum over the model's assignments.
  LiteralWeights(const Scanner& scanner, std::string_view text, std::int64_t variables);

  /// The first comment that makes the file a weighted model, or null if there is none.
  const char* mark() const { return mark_; }
  /// Adds a table for each variable that has a weight.
  void add_factors(ModelBuilder& builder) const;

 private:
  void read_comment(Scanner& words);
  void read_weight(Scanner& words);
  void read_shown_variables(Scanner& words);

  std::int64_t variables_;
  const char* mark_ = nullptr;
  const char* projection_ = nullptr;
  std::vector<double> scores_;  // for each variable when false and when true; NaN if not given
  std::vector<bool> is_shown_;
};

}  // namespace costshift
