#pragma once

#include <cstddef>
#include <optional>
#include <string_view>
#include <vector>

#include "costshift/model.h"
#include "io/scanner.h"

// BIF allows only words as names of states, but programs write "light rain" and "(0,5]" there
// without quotes.

namespace costshift {

/// Takes a list of states and its closing brace, and returns their names. Of the ways to divide the
/// list it takes the first that gives `count`: into words, at each comma and blank, at each comma
/// outside brackets, or at each comma.
std::vector<std::string_view> take_state_list(Scanner& scanner, std::size_t count);

/// Whether the name would be more than one word if it had no quotes.
bool is_several_words(std::string_view name);

/// Takes the longest name of a state of `variable` that the text goes on with, without quotes.
std::optional<int> take_longest_state(Scanner& scanner, const Model& model, int variable);

}  // namespace costshift
