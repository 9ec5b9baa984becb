#pragma once

#include <cstddef>
#include <optional>
#include <span>
#include <vector>

#include "io/model_builder.h"

namespace costshift {

/// Reads on the threads of its context the tables that make up the rest of the scanner's text, each
/// its size and then its entries. Gives none if the text is too short to gain from that, or is
/// anything but such tables of these `sizes`: the scanner, which has not moved, can then tell what
/// is wrong. The caller accounts for their memory. Throws Interrupted.
std::optional<std::vector<std::vector<double>>> read_table_run(const Scanner& scanner,
                                                               std::span<const std::size_t> sizes,
                                                               EntryReader read_entries);

}  // namespace costshift
