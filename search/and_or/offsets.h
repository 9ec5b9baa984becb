#pragma once

#include <array>
#include <cstdint>

namespace costshift {

/// A table offset and a part of a context key are both sums of values times strides. The search
/// computes this many of them at once, one per SIMD lane.
inline constexpr int kOffsetLanes = 8;

/// One variable's stride in each lane.
struct alignas(32) StrideRow {
  std::array<std::uint32_t, kOffsetLanes> strides;
};

/// Sets `offsets` to the sum over `count` rows of `values[variables[row]] * rows[row]`.
using OffsetKernel = void (*)(const int* variables, const StrideRow* rows, std::uint32_t count,
                              const int* values, std::uint32_t* offsets);

/// The kernel for this machine, looked up once so that nodes do not pay for dispatch.
OffsetKernel offset_kernel();

}  // namespace costshift
