#pragma once

// How results name the rules of a conflict.

#include <span>

#include "costshift/result.h"
#include "report/text.h"

namespace costshift::report {

/// A JSON list, with an object for each rule.
void write_rules(TextBuffer& out, const Model& model, std::span<const HardRule> rules);

}  // namespace costshift::report
