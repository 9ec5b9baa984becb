// The kernel of offsets.h. Compiled once for each instruction set.

#if defined(COSTSHIFT_OFFSETS_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef COSTSHIFT_OFFSETS_INL_H
#undef COSTSHIFT_OFFSETS_INL_H
#else
#define COSTSHIFT_OFFSETS_INL_H
#endif

#include <hwy/highway.h>

#include "search/and_or/offsets.h"

HWY_BEFORE_NAMESPACE();
namespace costshift::HWY_NAMESPACE {

namespace hn = hwy::HWY_NAMESPACE;

inline void sum_strides(const int* variables, const StrideRow* rows, std::uint32_t count,
                        const int* values, std::uint32_t* offsets) {
  const hn::CappedTag<std::uint32_t, kOffsetLanes> tag;
  for (std::size_t lane = 0; lane < kOffsetLanes; lane += hn::Lanes(tag)) {
    auto sum = hn::Zero(tag);
    for (std::uint32_t row = 0; row < count; ++row) {
      const auto value = hn::Set(tag, static_cast<std::uint32_t>(values[variables[row]]));
      sum = hn::Add(sum, hn::Mul(value, hn::Load(tag, rows[row].strides.data() + lane)));
    }
    hn::StoreU(sum, tag, offsets + lane);
  }
}

inline OffsetKernel offset_kernel_of_target() {
  return sum_strides;
}

}  // namespace costshift::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
