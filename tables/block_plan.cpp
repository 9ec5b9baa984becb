#include "tables/block_plan.h"

#include <algorithm>

namespace costshift::kernels {
namespace {

// Neighbouring axes share a pass if whole vectors of the widest target lie along them.
constexpr std::size_t kMinMergedStride = 8;

// So do the innermost ones, unless their run is short and would leave many lanes idle.
constexpr std::size_t kMinMergedRun = 24;

bool suits_one_pass(std::size_t run) {
  return run >= kMinMergedRun || std::has_single_bit(run);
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

std::size_t Shape::size(AxisSet chosen) const {
  std::size_t entries = 1;
  for (int axis = 0; axis < rank(); ++axis) entries *= contains(chosen, axis) ? extent(axis) : 1;
  return entries;
}

std::vector<int> Shape::variables(AxisSet chosen) const {
  std::vector<int> variables;
  variables.reserve(rank());
  for (int axis = 0; axis < rank(); ++axis) {
    if (contains(chosen, axis)) variables.push_back(scope[axis]);
  }
  return variables;
}

BlockPlan plan_block(const Shape& shape, AxisSet kept, int first, std::size_t slices) {
  BlockPlan plan{};
  std::size_t stride = 1;
  int count = 0;
  for (int axis = shape.rank() - 1; axis >= first; --axis) {
    const std::size_t extent = axis == first ? slices : shape.extent(axis);
    Pass& previous = plan.passes[std::max(count - 1, 0)];
    if (extent == 1) continue;
    if (contains(kept, axis)) {
      for (int i = 0; i < count; ++i) plan.passes[i].groups *= extent;
    } else if (plan.passes[0].stride == 1 && plan.passes[0].groups == 1 &&
               suits_one_pass(stride * extent)) {
      plan.passes[0].extent = stride * extent;
      count = 1;
    } else if (count > 0 && previous.groups == 1 && previous.stride >= kMinMergedStride) {
      previous.extent *= extent;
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
