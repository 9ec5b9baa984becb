// The kernels that need not know a table's shape.

#include <algorithm>
#include <limits>
#include <vector>

#include "tables/kernels.h"
#include "tables/parallel.h"
#include "tables/simd.h"
#include "tables/tiling.h"

namespace costshift {

using namespace kernels;

namespace {

/// Calls body(piece, first entry, entries) on pieces that do not depend on the number of threads.
template <class Body>
void for_pieces(std::size_t entries, const Body& body) {
  for_ranges(divide_up(entries, kTaskSize), entries, [&](std::size_t begin, std::size_t end) {
    for (std::size_t piece = begin; piece < end; ++piece) {
      const std::size_t first = piece * kTaskSize;
      body(piece, first, std::min(kTaskSize, entries - first));
    }
  });
}

double max_of_pieces(std::span<const double> table) {
  std::vector<double> maxima(divide_up(table.size(), kTaskSize));
  for_pieces(table.size(), [&](std::size_t piece, std::size_t first, std::size_t entries) {
    maxima[piece] = max_entry(table.subspan(first, entries));
  });
  return max_entry(maxima);
}

}  // namespace

double max_entry(std::span<const double> table) {
  if (table.size() < kMaxLanes) {
    double best = -std::numeric_limits<double>::infinity();
    for (const double entry : table) best = std::max(best, entry);
    return best;
  }
  if (table.size() < kParallelSize) return max_of_run(table.data(), table.size());
  return max_of_pieces(table);
}

void to_shifts(double* a, double* b, std::size_t n, const ShiftRule& rule) {
  if (n < kParallelSize) {
    shift_run(a, b, n, rule);
    return;
  }
  for_pieces(n, [&](std::size_t, std::size_t first, std::size_t entries) {
    shift_run(a + first, b + first, entries, rule);
  });
}

}  // namespace costshift
