#pragma once

#include <cstddef>
#include <string>
#include <string_view>

namespace costshift {

/// ASCII only, whatever the locale.
std::string lower_case(std::string_view text);

/// The fewest insertions, deletions, replacements and swaps of neighbours that turn one text into
/// the other (the optimal string alignment distance). Takes time quadratic in the length.
std::size_t edit_distance(std::string_view from, std::string_view to);

}  // namespace costshift
