#pragma once

#include <mutex>
#include <optional>

#include "costshift/solve.h"

namespace costshift {

/// A model, for the calls that work on tables alone. Its constraints, if it has any, are decomposed
/// when a thread first asks for the tables.
class Tabulated {
 public:
  /// The model must outlive this. Throws OptionError.
  Tabulated(const Model& model, const Options& options, const Control& control);

  const Model& source() const { return source_; }
  /// Whether the tables leave room to work on them within the memory limit.
  bool fits() const;
  /// An equal model without constraints. Throws InputError unless it fits.
  const Model& tables() const;
  /// The control for a run on the tables, while the source is held too.
  Control beside_source(Control control) const;

 private:
  const Model& source_;
  double room_ = 0;
  mutable std::once_flag is_tried_;
  mutable std::optional<Model> decomposed_;
};

}  // namespace costshift
