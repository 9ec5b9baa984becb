#pragma once

#include <string>
#include <string_view>

namespace costshift::config {

/// Rewrites JSON as people type it into JSON as the standard has it, line for line. It drops
/// comments (//, /* */ and #) and trailing commas, and completes numbers such as .5, 1. and +2.
/// Whatever else is wrong is left for the parser to report.
std::string to_strict_json(std::string_view text);

}  // namespace costshift::config
