// One pass of an addition: spreads [groups][stride] over [groups][extent][stride]. Compiled once
// for each instruction set.

#if defined(COSTSHIFT_SPREAD_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef COSTSHIFT_SPREAD_INL_H
#undef COSTSHIFT_SPREAD_INL_H
#else
#define COSTSHIFT_SPREAD_INL_H
#endif

#include <array>

#include "tables/block_plan.h"
#include "tables/vector_inl.h"

HWY_BEFORE_NAMESPACE();
namespace costshift::kernels::HWY_NAMESPACE {

/// Writes consecutive rows of `out`; with kAdd, it adds those of `base`, which may be `out`.
template <bool kAdd>
struct RowWriter {
  /// Writes `n` >= kLanes entries, of which value(i) gives the vector that starts at i. The last
  /// vector may overlap the one before, so it is read first. Unlike a masked store, that does not
  /// stall the next row's loads. kVectors is their number, or 0 if it is known only at run time.
  template <size_t kVectors, class Value>
  HWY_INLINE void write(size_t n, const Value& value) {
    const size_t last = n - kLanes;
    const Vector last_sum = plus_base(value(last), last);
    const size_t end = kVectors != 0 ? (kVectors - 1) * kLanes : last;
#pragma GCC unroll 4
    for (size_t i = 0; i < end; i += kLanes) store(plus_base(value(i), i), out + i);
    store(last_sum, out + last);
    skip(n);
  }

  /// Writes the first `n` <= kLanes lanes.
  HWY_INLINE void write_first(size_t n, Vector v) {
    if constexpr (kAdd) v = hn::Add(v, load_first(base, n));
    store_first(v, out, n);
    skip(n);
  }

  HWY_INLINE Vector plus_base(Vector v, [[maybe_unused]] size_t i) const {
    if constexpr (kAdd) v = hn::Add(v, load(base + i));
    return v;
  }

  HWY_INLINE void skip(size_t n) {
    if constexpr (kAdd) base += n;
    out += n;
  }

  const double* base;
  double* out;
};

/// For a stride of at least a vector.
template <size_t kVectors, bool kAdd>
HWY_NOINLINE void spread_rows(Pass pass, const double* HWY_RESTRICT in, RowWriter<kAdd> writer) {
  const size_t stride = pass.stride;
  for (size_t group = 0; group < pass.groups; ++group, in += stride) {
    for (size_t r = 0; r < pass.extent; ++r) {
      writer.template write<kVectors>(stride, [in](size_t i) HWY_ATTR { return load(in + i); });
    }
  }
}

#if HWY_TARGET != HWY_SCALAR

constexpr size_t kMaxShortExtent = 8;

/// By stride and extent: the lane of a vector of groups that goes to each entry of those groups.
constexpr auto kSources = [] {
  using Sources = std::array<LaneIndex, kMaxShortExtent * kLanes>;
  std::array<std::array<Sources, kMaxShortExtent - 1>, kLanes - 1> all{};
  for (size_t stride = 1; stride < kLanes; ++stride) {
    for (size_t extent = 2; extent <= kMaxShortExtent; ++extent) {
      for (size_t i = 0; i < kLanes / stride * stride * extent; ++i) {
        all[stride - 1][extent - 2][i] = LaneIndex(i / (extent * stride) * stride + i % stride);
      }
    }
  }
  return all;
}();

/// For a stride of less than a vector and a short axis: permutes a vector of groups at a time.
template <size_t kVectors, bool kAdd>
HWY_NOINLINE void spread_short_axis(Pass pass, const double* in, RowWriter<kAdd> writer) {
  const LaneIndex* sources = kSources[pass.stride - 1][pass.extent - 2].data();
  const size_t step = groups_per_vector(pass.stride) * pass.stride;
  const auto write_step = [&](Vector groups) HWY_ATTR {
    writer.template write<kVectors>(
        step * pass.extent, [&](size_t i) HWY_ATTR { return permute(groups, sources + i); });
  };
  size_t left = size_t{pass.groups} * pass.stride;
  for (; left >= kLanes; left -= step, in += step) write_step(load(in));
  if (left >= step) {
    write_step(load_first(in, step));
    left -= step;
    in += step;
  }
  if (left == 0) return;
  const Vector groups = load_first(in, left);
  const size_t n = left * pass.extent;
  if (n < kLanes) return writer.write_first(n, permute(groups, sources));
  writer.template write<0>(n, [&](size_t i) HWY_ATTR { return permute(groups, sources + i); });
}

/// For a stride of less than a vector and a long axis, along which the same vectors recur.
template <bool kAdd>
HWY_NOINLINE void spread_long_axis(Pass pass, const double* in, RowWriter<kAdd> writer) {
  const size_t stride = pass.stride;
  const LaneIndex* sources = kSources[stride - 1][kMaxShortExtent - 2].data();
  for (size_t group = 0; group < pass.groups; ++group, in += stride) {
    const Vector values = load_first(in, stride);
    if (std::has_single_bit(stride)) {
      const Vector repeated = permute(values, sources);
      writer.template write<0>(pass.extent * stride, [&](size_t) HWY_ATTR { return repeated; });
      continue;
    }
    const auto value = [&](size_t i) HWY_ATTR { return permute(values, sources + i); };
    for (size_t rows = pass.extent; rows > 0;) {
      const size_t taken = rows <= kMaxShortExtent ? rows : kMaxShortExtent / 2;
      writer.template write<0>(taken * stride, value);
      rows -= taken;
    }
  }
}

template <bool kAdd>
HWY_INLINE void spread_within_vectors(Pass pass, const double* in, RowWriter<kAdd> writer) {
  if (pass.extent > kMaxShortExtent) return spread_long_axis(pass, in, writer);
  const size_t row = groups_per_vector(pass.stride) * pass.stride * pass.extent;
  if (row <= 2 * kLanes) return spread_short_axis<2>(pass, in, writer);
  if (row <= 3 * kLanes) return spread_short_axis<3>(pass, in, writer);
  spread_short_axis<0>(pass, in, writer);
}

#endif  // HWY_TARGET != HWY_SCALAR

template <bool kAdd>
HWY_INLINE void spread_pass(Pass pass, const double* in, RowWriter<kAdd> writer) {
#if HWY_TARGET != HWY_SCALAR
  if (pass.stride < kLanes) return spread_within_vectors(pass, in, writer);
#endif
  if (pass.stride == kLanes) return spread_rows<1>(pass, in, writer);
  if (pass.stride <= 2 * kLanes) return spread_rows<2>(pass, in, writer);
  if (pass.stride <= 3 * kLanes) return spread_rows<3>(pass, in, writer);
  if (pass.stride <= 4 * kLanes) return spread_rows<4>(pass, in, writer);
  spread_rows<0>(pass, in, writer);
}

}  // namespace costshift::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
