#pragma once

#include <optional>
#include <vector>

#include "costshift/model.h"

namespace costshift {

/// An equal model without constraints. It starts with the variables and factors of `model`. Each
/// new variable is hidden, and so a function of earlier ones, which keeps sums right.
///
/// An all-different constraint becomes a disequality for each pair. Another becomes one table if it
/// is small, and otherwise a reduced decision diagram for each row of its linear form.
///
/// None if the new tables would have more than `most_entries`, counted as if none were shared.
/// Finding that out builds no table. `sources`, unless null, gets the constraint of each new
/// factor.
std::optional<Model> decompose(const Model& model, double most_entries,
                               std::vector<int>* sources = nullptr);

/// The entries that so many bytes hold, in a decomposition and in a solver's copies of it.
inline double entries_that_fit(double bytes) {
  constexpr double kBytesPerEntry = 100;
  return bytes / kBytesPerEntry;
}

}  // namespace costshift
