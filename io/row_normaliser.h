#pragma once

#include <span>

#include "io/model_builder.h"
#include "io/node_messages.h"

namespace costshift {

/// Makes each row of a conditional table sum to 1. Real files hold counts, or ones in a row that
/// nobody filled in, and such a row would otherwise weigh on the states of its parents.
class RowNormaliser {
 public:
  explicit RowNormaliser(const ModelBuilder& builder) : builder_(builder) {}

  /// `scores` has `child` fastest. A row of zeros stays as it is.
  void normalise(int child, std::span<double> scores);
  /// Warns if some sum was further from 1 than rounding explains.
  void warn_of_divided_rows() const;
  void warn_of_zero_rows() const;

 private:
  const ModelBuilder& builder_;
  NodeTally divided_;
  NodeTally with_zero_rows_;
};

}  // namespace costshift
