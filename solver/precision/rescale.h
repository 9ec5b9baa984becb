#pragma once

// Decides, for every query, whether a model is solved as it is or through a stand-in, and which.

#include <optional>

#include "costshift/solve.h"
#include "graph/precision.h"
#include "presolve/precision/rescaled.h"

namespace costshift {

/// A maximum is the same in any unit, and a sum is not.
enum class Operation { kMaximise, kSum };

/// Whether the model is better solved through a stand-in. Throws InputError for costs that cannot
/// be added exactly.
bool needs_rescaling(const Model& model, Operation operation);

/// The stand-in for such a model, of the `wanted` kind and unit as far as those can be chosen.
/// There is none if none is wanted, or if it would only divide costs and memory is short. If the
/// limits of the options stop this, there is none either, and `stopped` is the result.
std::optional<Rescaled> rescale(const Model& model, const Options& options,
                                const Evidence& evidence, const Control& control,
                                Operation operation, std::optional<Rescaling> wanted,
                                std::optional<Result>& stopped);

/// How far below its ceiling the answer of a stand-in may be, well clear of the clamped entries.
inline constexpr double kLargestLoss = kLargestEntry / 4;

/// The unit in which a stand-in overrates no assignment that is at most this far below the ceiling.
double unit_for_loss(const ExactScore& loss);

/// The control for a run on the stand-in, while the model itself is held too.
Control beside(const Model& model, Control control);

}  // namespace costshift
