#pragma once

#include <array>
#include <cstddef>
#include <vector>

#include "tables/block_plan.h"
#include "tables/parallel.h"

namespace costshift::kernels {

/// Cuts a table of more than kBlockSize entries into blocks, and numbers them so that those which
/// project onto the same entries are consecutive.
///
/// A block holds the inner axes whole, and some slices of the next axis, the pivot. The last block
/// along the pivot may be short.
struct Tiling {
  /// Steps through the blocks along one axis.
  struct Loop {
    int axis;
    int steps;
    std::size_t stride;
  };

  Tiling(const Shape& shape, AxisSet kept);

  std::vector<Loop> loops;  // fastest first
  std::size_t table_size = 1;
  std::size_t blocks = 1;
  std::size_t repeats = 1;  // blocks that project onto the same entries
  int pivot = 0;
  int pivot_loop = 0;
  int slices = 0;  // of the pivot in a full block
};

/// Where a table over some of the axes has its entries for each block of a tiling.
struct SubTable {
  SubTable(const Shape& shape, const Tiling& tiling, AxisSet axes);

  std::size_t size;
  std::vector<std::size_t> strides;  // by loop
  BlockPlan full_plan;
  BlockPlan last_plan;  // for the last block along the pivot
};

/// Walks through the blocks of a tiling.
class Cursor {
 public:
  Cursor(const Tiling& tiling, std::size_t block)
      : loops_(tiling.loops), pivot_(tiling.pivot_loop) {
    for (std::size_t i = 0; i < loops_.size(); ++i) {
      steps_[i] = 0;
      if (block == 0) continue;  // spares the common case its divisions
      steps_[i] = static_cast<int>(block % loops_[i].steps);
      block /= loops_[i].steps;
      offset_ += steps_[i] * loops_[i].stride;
    }
  }

  void advance() {
    for (std::size_t i = 0; i < loops_.size(); ++i) {
      offset_ += loops_[i].stride;
      if (++steps_[i] < loops_[i].steps) return;
      offset_ -= steps_[i] * loops_[i].stride;
      steps_[i] = 0;
    }
  }

  /// Where the block starts in the whole table.
  std::size_t offset() const { return offset_; }

  std::size_t offset(const SubTable& sub) const {
    std::size_t sum = 0;
    for (std::size_t i = 0; i < loops_.size(); ++i) sum += steps_[i] * sub.strides[i];
    return sum;
  }

  const BlockPlan& plan(const SubTable& sub) const {
    return steps_[pivot_] + 1 == loops_[pivot_].steps ? sub.last_plan : sub.full_plan;
  }

 private:
  std::span<const Tiling::Loop> loops_;
  int pivot_;
  std::size_t offset_ = 0;
  std::array<int, 8 * sizeof(AxisSet)> steps_;
};

/// Calls visit(cursor) on every block, on several threads if the table is large.
template <class Visit>
void for_blocks(const Tiling& tiling, const Stop* stop, const Visit& visit) {
  for_ranges(tiling.blocks, tiling.table_size, [&](std::size_t begin, std::size_t end) {
    Cursor cursor(tiling, begin);
    for (std::size_t i = begin; i < end && !requested(stop); ++i, cursor.advance()) visit(cursor);
  });
}

inline std::size_t divide_up(std::size_t a, std::size_t b) {
  return (a + b - 1) / b;
}

}  // namespace costshift::kernels
