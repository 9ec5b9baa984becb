#pragma once

#include <cstddef>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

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

/// Finds which of a variable's states a row names without quotes. All white space is alike here.
class LongStateNames {
 public:
  LongStateNames(const std::vector<std::string>& states, ReadContext& context);

  struct Match {
    std::string_view text;
    int value;
  };
  /// The longest name that `text` starts with, and that a blank, a comma or a ')' follows.
  std::optional<Match> longest_at_start(std::string_view text) const;

 private:
  struct Entry {
    std::string name;  // with one blank for each run of white space
    int value;
  };

  std::vector<Entry> entries_;  // sorted by name
};

}  // namespace costshift
