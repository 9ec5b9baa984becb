#include "bench/micro/streaming_add.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "bench/micro/streaming_add.cpp"
#include <hwy/foreach_target.h>  // must precede highway.h
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace costshift::HWY_NAMESPACE {

void streaming_add(double* entries, std::size_t n) {
  namespace hn = hwy::HWY_NAMESPACE;
  const hn::CappedTag<double, 8> tag;
  const auto constant = hn::Set(tag, 0x1p-20);
#pragma GCC unroll 4
  for (std::size_t i = 0; i < n; i += hn::Lanes(tag)) {
    hn::Store(hn::Add(hn::Load(tag, entries + i), constant), tag, entries + i);
  }
}

}  // namespace costshift::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace costshift {

HWY_EXPORT(streaming_add);

void streaming_add(double* entries, std::size_t n) {
  HWY_DYNAMIC_DISPATCH(streaming_add)(entries, n);
}

}  // namespace costshift
#endif
