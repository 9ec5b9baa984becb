#pragma once

#include <fmt/core.h>

#include <cstddef>
#include <string>

#include "io/scanner.h"

// The lists of NET and DNE. Their parentheses need only balance: the nesting carries no meaning.

namespace costshift {

/// Takes a list, or one item without parentheses. `take_item` must take a word or fail.
template <typename Take>
void read_list(Scanner& scanner, const Take& take_item) {
  std::size_t depth = 0;
  do {
    scanner.context().count_work(1);
    if (scanner.accept("(")) {
      ++depth;
    } else if (depth > 0 && scanner.accept(")")) {
      --depth;
    } else {
      take_item();
    }
  } while (depth > 0);
}

/// As `read_list`, for a table of exactly `entries`. `take_entry` is given the entry's index.
template <typename Take>
void read_table_list(Scanner& scanner, std::size_t entries, const Take& take_entry) {
  std::size_t taken = 0;
  read_list(scanner, [&] {
    if (taken == entries) {
      scanner.fail(
          fmt::format("')' after {} entries (they take a decimal point, not a comma)", entries));
    }
    take_entry(taken++);
  });
  if (taken == entries) return;
  scanner.fail(scanner.rest().data(), fmt::format("a table of {} entries", taken),
               std::to_string(entries));
}

}  // namespace costshift
