#pragma once

#include "costshift/model.h"

namespace costshift {

/// How large a model's scores are. The *depth* of an entry is how far it lies below the best of its
/// table, which is the table's *peak*. Impossible entries count for nothing here.
struct Magnitudes {
  explicit Magnitudes(const Model& model);

  /// Whether doubles can add up any entries to the precision of a claim.
  bool is_ordinary() const;
  /// Whether they can add up at least those entries that lead to this score, or to this sum.
  bool is_ordinary_at(double score) const;
  /// Whether all assignments score so nearly alike that a proof would say little.
  bool is_minute() const;

  double largest_entry = 0;
  double largest_depth = 0;
  /// Sums over the tables: of the magnitude of the largest entry, and of that of the peak.
  double sum_of_largest = 0;
  double sum_of_peaks = 0;
};

}  // namespace costshift
