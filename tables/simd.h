#pragma once

// The single-threaded routines that are compiled for each instruction set and chosen at run time.
// To fold is to take the maximum if the temperature is 0, and the smooth maximum otherwise.

#include <array>
#include <cstddef>
#include <cstdint>
#include <span>

#include "tables/block_plan.h"

namespace costshift {
struct ShiftRule;
}

namespace costshift::kernels {

inline constexpr std::size_t kMaxLanes = 8;

/// Folds a block onto its sub-table `out`.
void fold_block(const BlockPlan& plan, const double* block, double temperature, double* out);

/// Folds two arrays entry by entry. `out` may be `a`.
void fold_pair(const double* a, const double* b, std::size_t n, double temperature, double* out);

/// The same two with T ln(sum of exp(x / T)) itself, for a temperature T > 0.
void log_sum_block(const BlockPlan& plan, const double* block, double temperature, double* out);
void log_sum_pair(const double* a, const double* b, std::size_t n, double temperature, double* out);

/// One of those ways to fold.
struct Folding {
  double temperature = 0;
  bool exact = false;

  void block(const BlockPlan& plan, const double* entries, double* out) const {
    (exact ? log_sum_block : fold_block)(plan, entries, temperature, out);
  }
  void pair(const double* a, const double* b, std::size_t n, double* out) const {
    (exact ? log_sum_pair : fold_pair)(a, b, n, temperature, out);
  }
};

/// Sets the block `out` to the block `base` plus the sub-table `sub`. `base` may be `out`, or null
/// for zeros.
void spread_block(const BlockPlan& plan, const double* sub, const double* base, double* out);

/// How to add up a few sub-tables in registers, a tile at a time. A tile is the innermost axes that
/// fit one vector, and fills at least half of it.
struct TileSum {
  static constexpr std::size_t kMaxTerms = 4;

  struct Term {
    std::size_t image_size;                            // the entries that a tile maps onto
    std::array<std::uint8_t, kMaxLanes> lanes;         // which of them each entry of a tile takes
    std::array<std::uint16_t, kBlockSize / 2> starts;  // where they are, for each tile of a block
  };

  std::size_t tile_size = 1;
  std::size_t term_count = 0;
  bool halves = false;  // keep only the larger of each two neighbours; needs tiles of whole vectors
  std::array<Term, kMaxTerms> terms;
};

/// Sets `out` to the sum of the sub-tables `subs` over a block of `size` entries.
void sum_tiles(const TileSum& sum, const double* const* subs, std::size_t size, double* out);

/// The entries in a vector.
std::size_t vector_lanes();

/// The largest of at least kMaxLanes entries.
double max_of_run(const double* entries, std::size_t n);

void shift_run(double* a, double* b, std::size_t n, const ShiftRule& rule);

}  // namespace costshift::kernels
