#pragma once

#include <array>
#include <string_view>

namespace costshift::config {

// Each in the order of its enumeration.
inline constexpr std::array<std::string_view, 6> kHeuristicNames = {
    "auto", "mbe", "mbe-mm", "fglp+mbe", "jglp", "fglp+jglp+mbe-mm"};
inline constexpr std::array<std::string_view, 6> kMethodNames = {"be", "mbe",  "mbe-mm",
                                                                 "lp", "fglp", "jglp"};
inline constexpr std::array<std::string_view, 2> kScheduleNames = {"annealed", "paper"};
inline constexpr std::array<std::string_view, 3> kSearchNames = {"auto", "and-or", "dynamic"};

inline constexpr std::array<std::string_view, 16> kFormatNames = {
    "uai", "lg",   "ergo", "erg", "bif",  "xmlbif", "wcsp", "cfn",
    "net", "xdsl", "fg",   "cnf", "wcnf", "qpbo",   "dne",  "dsc"};
inline constexpr std::array<std::string_view, 5> kAxisOrderNames = {
    "auto", "standard", "child-slowest", "pgmpy", "pyagrum"};

}  // namespace costshift::config
