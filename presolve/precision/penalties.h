#pragma once

// "Impossible" is often written as one large number. If every deep entry is a multiple of that
// penalty, give or take an ordinary score, then any penalty that outweighs all ordinary scores
// together ranks the assignments alike, and gives the same posteriors.

#include <optional>

#include "presolve/precision/rescaled.h"

namespace costshift {

/// Entries deeper than this are penalties. No probability that a double can hold is.
inline constexpr double kOrdinaryDepth = 0x1p10;

/// The model with a small penalty in place of its large one. Entries of very many times the penalty
/// are overrated. None if some other deep entry is no multiple of it.
std::optional<Rescaled> compress_penalties(const Model& model);

/// A small penalty that outweighs all the ordinary depths of the model together, twice over.
double small_penalty(const Model& model);

/// How far below a sum's score an assignment must be, so that all such together add nothing to it.
double negligible_depth(const Model& model);

}  // namespace costshift
