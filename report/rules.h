#pragma once

// How results name the rules of a conflict.

#include <span>
#include <vector>

#include "costshift/result.h"
#include "report/text.h"

namespace costshift::report {

/// A JSON list, with an object for each rule.
void write_rules(TextBuffer& out, const Model& model, std::span<const HardRule> rules);

/// The factors as users count them: all but those that define hidden variables.
std::vector<int> own_factors(const Model& model);

}  // namespace costshift::report
