#pragma once

#include <array>
#include <string_view>

namespace costshift::testing {

/// One per parser. Each has a folder of that name in inputs/.
inline constexpr std::array kFuzzTargets = {
    "uai",  "lg",   "ergo", "bif", "xmlbif",   "wcsp",  "cfn",    "net",   "xdsl",  "fg",   "cnf",
    "wcnf", "qpbo", "dne",  "dsc", "evidence", "order", "config", "cases", "query", "start"};

/// Gives `bytes` to a parser, and returns whether it accepted them. Throws if the parser does
/// neither of the two right things: refuse them, saying where, or return something that is valid
/// and survives being written and read again.
bool run_fuzz_target(std::string_view target, std::string_view bytes);

}  // namespace costshift::testing
