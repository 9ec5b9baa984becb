// Highway includes this file once for each instruction set, and then once more for the dispatch.
// The searches' kernels share it, since Highway's headers take far longer to compile than they do.

// SSSE3 is not worth its time.
#ifndef HWY_DISABLED_TARGETS
#define HWY_DISABLED_TARGETS HWY_SSSE3
#endif
#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "search/simd.cpp"
#include <hwy/foreach_target.h>  // must precede highway.h
#include <hwy/highway.h>

#include "search/and_or/offsets_inl.h"
#include "search/dynamic/edge_kernel_inl.h"

#if HWY_ONCE
namespace costshift {

HWY_EXPORT(offset_kernel_of_target);
HWY_EXPORT(edge_kernel_of_target);

OffsetKernel offset_kernel() {
  return HWY_DYNAMIC_DISPATCH(offset_kernel_of_target)();
}

EdgeKernel edge_kernel() {
  return HWY_DYNAMIC_DISPATCH(edge_kernel_of_target)();
}

}  // namespace costshift
#endif
