#pragma once

#include <cmath>
#include <functional>
#include <span>

#include "graph/exact_score.h"
#include "presolve/precision/rescaling.h"

namespace costshift {

/// A stand-in for a model whose scores doubles cannot add up as they are. It has the same variables
/// and, under the evidence, the same possible assignments. By `to_model` it never underrates one,
/// so its upper bounds hold for the model.
struct Rescaled {
  Model model;
  Rescaling rescaling;
  /// The model's score for a score of zero here.
  ExactScore offset;
  /// No assignment scores more on the model.
  ExactScore ceiling;
  /// Each loss of one `step` here stands for a loss of one `penalty` there.
  double step = INFINITY;
  ExactScore penalty{};
  /// An assignment that scores more than this here is not overrated either.
  double faithful_above = kImpossible;
  /// An assignment that scores more than this here shows that no penalty need be paid, so that the
  /// capped stand-in would do. Infinite if that would be no quicker than this one.
  double unpenalised_above = INFINITY;

  /// Rises with the score, which is finite.
  ExactScore to_model(double score) const;
  /// The same for a bound that a solver has worked out in floating point, and so widened.
  ExactScore upper_bound_to_model(double bound) const;
};

/// Changes a copy of one factor's entries. It leaves the impossible ones impossible, and no others.
using TableChange = std::function<void(int factor, std::span<double> scores)>;

/// A copy of the model with changed entries and the same constraints. Its variables have no names.
Model with_changed_tables(const Model& model, const TableChange& change);

}  // namespace costshift
