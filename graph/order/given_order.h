#pragma once

#include <vector>

#include "costshift/model.h"

namespace costshift {

/// A user's order of the visible variables, with the hidden ones fitted in.
/// Throws InputError unless it names each visible variable once.
std::vector<int> complete_order(const std::vector<int>& order, const Model& model);

}  // namespace costshift
