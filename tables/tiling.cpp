#include "tables/tiling.h"

namespace costshift::kernels {
namespace {

/// How far one step along `axis` moves in a table over `axes`.
std::size_t stride_of(const Shape& shape, const Tiling& tiling, int axis, AxisSet axes) {
  if (!contains(axes, axis)) return 0;
  const AxisSet inside = ~AxisSet{1} << axis;
  return shape.size(axes & inside) * (axis == tiling.pivot ? tiling.slices : 1);
}

/// Folding repeats keeps three blocks in the cache at once, so those are smaller.
std::size_t block_limit(const Shape& shape, AxisSet kept) {
  std::size_t inside = 1;
  for (int axis = shape.rank() - 1; axis >= 0; --axis) {
    inside *= shape.extent(axis);
    if (inside > kBlockSize && !contains(kept, axis)) return kBlockSize / 2;
  }
  return kBlockSize;
}

}  // namespace

Tiling::Tiling(const Shape& shape, AxisSet kept)
    : table_size(shape.size()), pivot(shape.rank() - 1) {
  const std::size_t limit = block_limit(shape, kept);
  std::size_t slice_size = 1;
  while (slice_size * shape.extent(pivot) <= limit) slice_size *= shape.extent(pivot--);
  const std::size_t pivot_steps = divide_up(shape.extent(pivot), limit / slice_size);
  slices = static_cast<int>(divide_up(shape.extent(pivot), pivot_steps));

  loops.reserve(pivot + 1);
  for (const bool is_kept : {false, true}) {
    for (int axis = pivot; axis >= 0; --axis) {
      if (contains(kept, axis) != is_kept) continue;
      if (axis == pivot) pivot_loop = static_cast<int>(loops.size());
      const std::size_t steps = axis == pivot ? pivot_steps : shape.extent(axis);
      loops.push_back({axis, static_cast<int>(steps), stride_of(shape, *this, axis, ~AxisSet{0})});
      blocks *= steps;
    }
    if (!is_kept) repeats = blocks;
  }
}

SubTable::SubTable(const Shape& shape, const Tiling& tiling, AxisSet axes)
    : size(shape.size(axes)), full_plan(plan_block(shape, axes, tiling.pivot, tiling.slices)) {
  const std::size_t rest = shape.extent(tiling.pivot) % tiling.slices;
  last_plan = rest == 0 ? full_plan : plan_block(shape, axes, tiling.pivot, rest);
  strides.reserve(tiling.loops.size());
  for (const Tiling::Loop& loop : tiling.loops) {
    strides.push_back(stride_of(shape, tiling, loop.axis, axes));
  }
}

}  // namespace costshift::kernels
