#pragma once

#include <cstddef>
#include <functional>
#include <span>
#include <vector>

#include "graph/problem.h"

namespace costshift {

/// Calls body(begin, end) on ranges that partition the problem's tables, on all threads if they
/// have enough entries for that.
void for_table_ranges(const Problem& problem,
                      const std::function<void(std::size_t, std::size_t)>& body);

/// What `measure` makes of each table's entries, found on all threads. Summing those in their order
/// gives the same bits on any number of threads.
std::vector<double> measure_tables(const Problem& problem,
                                   double (*measure)(std::span<const double>));

}  // namespace costshift
