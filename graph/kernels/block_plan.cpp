#include "graph/kernels/block_plan.h"

namespace costshift::kernels {
namespace {

// Neighbouring axes share a pass if whole vectors of the widest target lie along them. Longer folds
// than kMaxMergedExtent would wait on their own results.
constexpr std::size_t kMinMergedStride = 8;
constexpr std::size_t kMaxMergedExtent = 16;

bool can_extend(const Pass& pass, std::size_t extent, std::size_t stride) {
  return std::size_t{pass.extent} * pass.stride == stride && pass.stride >= kMinMergedStride &&
         pass.extent * extent <= kMaxMergedExtent;
}

}  // namespace

AxisSet axes_of(std::span<const int> scope, std::span<const int> sub_scope) {
  AxisSet axes = 0;
  std::size_t found = 0;
  for (std::size_t axis = 0; axis < scope.size() && found < sub_scope.size(); ++axis) {
    const AxisSet match = scope[axis] == sub_scope[found] ? 1 : 0;
    axes |= match << axis;
    found += match;
  }
  return axes;
}

std::size_t Shape::size(AxisSet axes) const {
  std::size_t entries = 1;
  for (int axis = 0; axis < rank(); ++axis) entries *= contains(axes, axis) ? extent(axis) : 1;
  return entries;
}

BlockPlan plan_block(const Shape& shape, AxisSet kept, int first, std::size_t slices) {
  BlockPlan plan{};
  std::size_t stride = 1;
  int count = 0;
  for (int axis = shape.rank() - 1; axis >= first; --axis) {
    const std::size_t extent = axis == first ? slices : shape.extent(axis);
    if (contains(kept, axis) || extent == 1) {
      for (int i = 0; i < count; ++i) plan.passes[i].groups *= extent;
    } else if (count > 0 && can_extend(plan.passes[count - 1], extent, stride)) {
      plan.passes[count - 1].extent *= extent;
    } else {
      plan.passes[count++] = {1, static_cast<std::uint16_t>(extent),
                              static_cast<std::uint16_t>(stride)};
    }
    stride *= extent;
  }
  plan.size = stride;
  plan.pass_count = count;
  return plan;
}

}  // namespace costshift::kernels
