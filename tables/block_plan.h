#pragma once

// A block is a contiguous piece of a table that fits the first-level cache. Any projection of a
// block is a series of passes that each remove one axis, outermost first. Every pass at least
// halves the data, so the series costs at most twice its first pass, and the awkward axes, those
// that lie within a vector, come last. Run backwards, the passes spread a sub-table over the block.

#include <array>
#include <bit>
#include <cstddef>
#include <cstdint>
#include <span>
#include <vector>

namespace costshift::kernels {

inline constexpr std::size_t kBlockSize = 2048;

/// Up to this many entries, scalar code is done before vector code has started.
inline constexpr std::size_t kTinySize = 16;

/// A set of axes: bit i stands for the i-th variable of a scope.
using AxisSet = std::uint64_t;

inline bool contains(AxisSet axes, int axis) {
  return ((axes >> axis) & 1) != 0;
}

/// The axes of a table over `scope` that belong to the variables of `sub_scope`.
AxisSet axes_of(std::span<const int> scope, std::span<const int> sub_scope);

/// The extents of a table's axes, outermost first. Refers to its arguments.
struct Shape {
  std::span<const int> scope;
  std::span<const int> domains;

  int rank() const { return static_cast<int>(scope.size()); }
  std::size_t extent(int axis) const { return domains[scope[axis]]; }

  std::size_t outermost_extent() const { return scope.empty() ? 1 : extent(0); }

  /// The axes from `first` up to, but without, `end`.
  Shape axes(int first, int end) const { return {scope.subspan(first, end - first), domains}; }

  /// The entries of a table over just these axes.
  std::size_t size(AxisSet chosen = ~AxisSet{0}) const;
  /// The variables of these axes.
  std::vector<int> variables(AxisSet chosen) const;
};

/// Lists where each entry of a block lies in a table over `kept`, counting in steps of `unit`.
/// The block has `slices` values of the first axis. Returns the size of its image.
template <class Index>
std::size_t list_images(const Shape& shape, AxisSet kept, std::size_t slices, std::size_t unit,
                        Index* images) {
  std::size_t size = 1;
  images[0] = 0;
  for (int axis = shape.rank() - 1; axis >= 0; --axis) {
    const std::size_t extent = axis == 0 ? slices : shape.extent(axis);
    const Index step = contains(kept, axis) ? unit : 0;
    for (std::size_t i = size; i < size * extent; ++i) images[i] = images[i - size] + step;
    size *= extent;
    if (step != 0) unit *= extent;
  }
  return unit;
}

/// Takes an array [groups][extent][stride] to an array [groups][stride], or back.
struct Pass {
  std::uint16_t groups;
  std::uint16_t extent;
  std::uint16_t stride;
};

struct BlockPlan {
  std::uint16_t size;  // entries of the block
  std::uint16_t pass_count;
  std::array<Pass, std::bit_width(kBlockSize) - 1> passes;  // innermost first
};

/// Plans the projection onto `kept` of a block of `slices` values of the axis `first` and all
/// values of the axes inside it.
BlockPlan plan_block(const Shape& shape, AxisSet kept, int first, std::size_t slices);

/// Plans the projection onto `kept` of a table that is a single block.
inline BlockPlan plan_block(const Shape& shape, AxisSet kept) {
  return plan_block(shape, kept, 0, shape.outermost_extent());
}

}  // namespace costshift::kernels
