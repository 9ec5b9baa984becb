// Vectors of doubles, and what Highway lacks for them. Compiled once for each instruction set.

#if defined(COSTSHIFT_VECTOR_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef COSTSHIFT_VECTOR_INL_H
#undef COSTSHIFT_VECTOR_INL_H
#else
#define COSTSHIFT_VECTOR_INL_H
#endif

#include <hwy/highway.h>

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <limits>

#include "tables/simd.h"

HWY_BEFORE_NAMESPACE();
namespace costshift::kernels::HWY_NAMESPACE {

namespace hn = hwy::HWY_NAMESPACE;
using std::size_t;

using Tag = hn::CappedTag<double, kMaxLanes>;
using Vector = hn::Vec<Tag>;
constexpr Tag kTag;
constexpr size_t kLanes = hn::MaxLanes(kTag);
constexpr double kMinusInfinity = -std::numeric_limits<double>::infinity();

HWY_INLINE Vector load(const double* from) {
  return hn::LoadU(kTag, from);
}

HWY_INLINE void store(Vector v, double* to) {
  hn::StoreU(v, kTag, to);
}

/// Reads at most `n` entries, and sets the other lanes to zero.
HWY_INLINE Vector load_first(const double* from, size_t n) {
#if HWY_ARCH_X86 && HWY_TARGET <= HWY_AVX2
  return hn::MaskedLoad(hn::FirstN(kTag, std::min(n, kLanes)), kTag, from);
#else
  if (n >= kLanes) return load(from);
  double lanes[kLanes] = {};
  for (size_t i = 0; i < n; ++i) lanes[i] = from[i];
  return load(lanes);
#endif
}

/// Reads the vector at `at` of an array of `size` entries, with zeros for what lies past its end.
HWY_INLINE Vector load_inside(const double* array, size_t at, size_t size) {
  at = std::min(at, size);
  return load_first(array + at, size - at);
}

/// Writes at most `n` entries.
HWY_INLINE void store_first(Vector v, double* to, size_t n) {
  if (n >= kLanes) return store(v, to);
#if HWY_ARCH_X86 && HWY_TARGET <= HWY_AVX2
  hn::BlendedStore(v, hn::FirstN(kTag, n), kTag, to);
#else
  double lanes[kLanes];
  store(v, lanes);
  for (size_t i = 0; i < n; ++i) to[i] = lanes[i];
#endif
}

/// Zero in the lanes that are negative or NaN.
HWY_INLINE Vector positive_part(Vector v) {
#if HWY_ARCH_X86 && HWY_TARGET <= HWY_SSSE3
  return hn::Max(v, hn::Zero(kTag));  // x86 answers NaN with the second operand
#else
  return hn::IfThenElseZero(hn::Gt(v, hn::Zero(kTag)), v);
#endif
}

/// Names a lane by its two halves, since AVX2 permutes across a vector only in 32-bit units.
struct LaneIndex {
  constexpr LaneIndex() = default;
  constexpr explicit LaneIndex(size_t lane)
      : halves{static_cast<std::int32_t>(2 * lane), static_cast<std::int32_t>(2 * lane + 1)} {}

  std::int32_t halves[2] = {0, 1};
};

/// Lane i of the result is the lane of `v` that indices[i] names.
HWY_INLINE Vector permute(Vector v, [[maybe_unused]] const LaneIndex* indices) {
#if HWY_TARGET == HWY_SCALAR
  return v;
#else
  const hn::Repartition<float, Tag> halves;
  const auto lookup = hn::SetTableIndices(halves, indices->halves);
  return hn::BitCast(kTag, hn::TableLookupLanes(hn::BitCast(halves, v), lookup));
#endif
}

/// How many whole groups of `stride` entries a vector holds, without the cost of a division.
HWY_INLINE size_t groups_per_vector(size_t stride) {
  static constexpr std::uint8_t kGroups[] = {0,          kLanes, kLanes / 2, kLanes / 3,
                                             kLanes / 4, 1,      1,          1};
  return kGroups[stride];
}

}  // namespace costshift::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
