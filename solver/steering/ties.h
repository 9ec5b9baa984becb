#pragma once

#include <functional>
#include <vector>

#include "costshift/result.h"

namespace costshift {

/// Adds to the list, up to this `length`, assignments with the score of its last one. Each differs
/// from all others in `distance` variables or more. It looks only at those that a symmetry of the
/// values gives, or a walk of single changes, and for no longer than that yields new ones.
void add_ties(const Model& model, const Evidence& evidence, std::size_t length, int distance,
              const std::function<bool()>& should_stop, std::vector<Solution>& list);

}  // namespace costshift
