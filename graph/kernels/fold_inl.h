// One pass of a marginal: folds [groups][extent][stride] to [groups][stride]. Compiled once for
// each instruction set.

#if defined(COSTSHIFT_FOLD_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef COSTSHIFT_FOLD_INL_H
#undef COSTSHIFT_FOLD_INL_H
#else
#define COSTSHIFT_FOLD_INL_H
#endif

#include <array>

#include "graph/kernels/block_plan.h"
#include "graph/kernels/smooth_max.h"
#include "graph/kernels/vector_inl.h"

HWY_BEFORE_NAMESPACE();
namespace costshift::kernels::HWY_NAMESPACE {

struct HardFold {
  HWY_INLINE Vector operator()(Vector a, Vector b) const { return hn::Max(a, b); }
};

/// SmoothMax on every lane.
struct SoftFold {
  HWY_INLINE Vector operator()(Vector a, Vector b) const {
    const Vector gap = hn::Abs(hn::Sub(a, b));
    const Vector nearness = hn::NegMulAdd(gap, hn::Set(kTag, smooth.fade), hn::Set(kTag, 1.0));
    const Vector square =
        hn::IfThenElseZero(hn::Gt(nearness, hn::Zero(kTag)), hn::Mul(nearness, nearness));
    return hn::MulAdd(hn::Mul(square, square), hn::Set(kTag, smooth.bonus), hn::Max(a, b));
  }

  SmoothMax smooth;
};

/// Folds value(0), ..., value(count - 1), four at a time so that the folds overlap.
template <class Fold, class Value>
HWY_INLINE Vector fold_values(Fold fold, size_t count, const Value& value) {
  Vector folded = fold(value(0), value(1));
  size_t i = 2;
  for (; i + 4 <= count; i += 4) {
    folded = fold(folded, fold(fold(value(i), value(i + 1)), fold(value(i + 2), value(i + 3))));
  }
  if (i + 2 <= count) {
    folded = fold(folded, fold(value(i), value(i + 1)));
    i += 2;
  }
  return i < count ? fold(folded, value(i)) : folded;
}

/// For a stride of at least a vector. The last vector of a row may overlap the one before.
/// kExtent is the extent, or 0 if that is known only at run time.
template <size_t kExtent, class Fold>
HWY_NOINLINE void fold_rows(Pass pass, const double* in, Fold fold, double* out) {
  const size_t extent = kExtent != 0 ? kExtent : pass.extent;
  const size_t stride = pass.stride;
  const size_t last = stride - kLanes;
  for (size_t group = 0; group < pass.groups; ++group, in += extent * stride, out += stride) {
    for (size_t i = 0;; i = std::min(i + kLanes, last)) {
      const auto row = [&](size_t r) HWY_ATTR { return load(in + r * stride + i); };
      store(fold_values(fold, extent, row), out + i);
      if (i == last) break;
    }
  }
}

#if HWY_TARGET != HWY_SCALAR

/// For an extent of 2 and a stride of one lane or half a vector, which have their own shuffles.
template <size_t kStride, class Fold>
HWY_NOINLINE void fold_halves(Pass pass, const double* in, Fold fold, double* out) {
  const auto fold_two = [fold](Vector low, Vector high) HWY_ATTR {
    if constexpr (kStride == 1) {
      return fold(hn::ConcatEven(kTag, high, low), hn::ConcatOdd(kTag, high, low));
    } else {
      return fold(hn::ConcatLowerLower(kTag, high, low), hn::ConcatUpperUpper(kTag, high, low));
    }
  };
  size_t left = pass.groups * kStride;
  for (; left >= kLanes; left -= kLanes, in += 2 * kLanes, out += kLanes) {
    store(fold_two(load(in), load(in + kLanes)), out);
  }
  if (left == 0) return;
  const size_t low = std::min(2 * left, kLanes);
  store_first(fold_two(load_first(in, low), load_first(in + low, 2 * left - low)), out, left);
}

/// How to collect one row of as many groups as fill a vector. They lie in a few evenly spaced
/// windows of one vector each, and the same permutation serves every window and row.
struct Windows {
  LaneIndex indices[kLanes];
  size_t groups_each = 1;
  size_t count = 1;
};

/// By stride and extent. From an extent of kLanes on, a window holds just one group.
constexpr auto kWindows = [] {
  std::array<std::array<Windows, kLanes + 1>, kLanes> all{};
  for (size_t stride = 1; stride < kLanes; ++stride) {
    for (size_t extent = 2; extent <= kLanes; ++extent) {
      Windows& windows = all[stride][extent];
      const size_t each = 1 + (kLanes - stride) / (extent * stride);
      windows.groups_each = each;
      windows.count = (kLanes / stride + each - 1) / each;
      for (size_t lane = 0; lane < kLanes; ++lane) {
        windows.indices[lane] = LaneIndex(lane / stride % each * extent * stride + lane % stride);
      }
    }
  }
  return all;
}();

/// Merges kCount windows, of which each supplies the next `lanes_each` lanes.
template <size_t kCount, class Window>
HWY_INLINE Vector collect(const LaneIndex* indices, size_t lanes_each, const Window& window) {
  if constexpr (kCount == 1) return window(0);
  Vector merged = permute(window(kCount - 1), indices);
#pragma GCC unroll 8
  for (size_t w = kCount - 1; w > 0; --w) {
    merged =
        hn::IfThenElse(hn::FirstN(kTag, w * lanes_each), permute(window(w - 1), indices), merged);
  }
  return merged;
}

/// For a stride of less than a vector.
template <size_t kCount, class Fold>
HWY_NOINLINE void fold_windows(Pass pass, Windows windows, const double* in, Fold fold,
                               double* out) {
  const size_t extent = pass.extent;
  const size_t stride = pass.stride;
  const size_t lanes_each = windows.groups_each * stride;
  const size_t spacing = lanes_each * extent;
  const size_t step = groups_per_vector(stride) * stride;
  const size_t reach = (kCount - 1) * spacing + (extent - 1) * stride + kLanes;
  const auto fold_step = [&](const auto& read) HWY_ATTR {
    const auto row = [&](size_t r) HWY_ATTR {
      return collect<kCount>(windows.indices, lanes_each,
                             [&](size_t w) HWY_ATTR { return read(r * stride + w * spacing); });
    };
    Vector folded = row(0);
    for (size_t r = 1; r < extent; ++r) folded = fold(folded, row(r));
    return folded;
  };
  size_t left = pass.groups * stride;
  for (; left >= kLanes && left * extent >= reach; left -= step, in += step * extent, out += step) {
    store(fold_step([&](size_t at) HWY_ATTR { return load(in + at); }), out);
  }
  for (;; left -= step, in += step * extent, out += step) {
    const auto read_inside = [&](size_t at) HWY_ATTR {
      at = std::min(at, left * extent);
      return load_first(in + at, left * extent - at);
    };
    store_first(fold_step(read_inside), out, left);
    if (left <= step) return;
  }
}

/// By shift: each lane takes the lane that many places above it.
constexpr auto kRotations = [] {
  std::array<LaneIndex, 2 * kLanes> indices{};
  for (size_t i = 0; i < indices.size(); ++i) indices[i] = LaneIndex(i % kLanes);
  return indices;
}();

/// For a stride of less than a vector and a long axis: folds along each group, then across lanes.
template <class Fold>
HWY_NOINLINE void fold_long_axis(Pass pass, const double* in, Fold fold, double* out) {
  const size_t stride = pass.stride;
  const size_t size = pass.extent * stride;
  const size_t step = groups_per_vector(stride) * stride;  // a power of two times the stride
  const size_t whole = (size - kLanes) / step + 1;
  const Vector nothing = hn::Set(kTag, kMinusInfinity);
  for (size_t group = 0; group < pass.groups; ++group, in += size, out += stride) {
    Vector folded =
        fold_values(fold, whole, [&](size_t i) HWY_ATTR { return load(in + i * step); });
    for (size_t at = whole * step; at < size; at += step) {
      const size_t n = size - at;
      folded = fold(folded, hn::IfThenElse(hn::FirstN(kTag, n), load_first(in + at, n), nothing));
    }
    for (size_t shift = step / 2; shift >= stride; shift /= 2) {
      folded = fold(folded, permute(folded, &kRotations[shift]));
    }
    store_first(folded, out, stride);
  }
}

template <class Fold>
HWY_INLINE void fold_within_vectors(Pass pass, const double* in, Fold fold, double* out) {
  if (pass.extent == 2 && pass.stride == 1) return fold_halves<1>(pass, in, fold, out);
  if (pass.extent == 2 && pass.stride == kLanes / 2) {
    return fold_halves<kLanes / 2>(pass, in, fold, out);
  }
  if (pass.extent >= 2 * kLanes) return fold_long_axis(pass, in, fold, out);
  const Windows& windows = kWindows[pass.stride][std::min<size_t>(pass.extent, kLanes)];
  if constexpr (kLanes == 8) {
    if (windows.count == 3) return fold_windows<3>(pass, windows, in, fold, out);
    if (windows.count == 4) return fold_windows<4>(pass, windows, in, fold, out);
  }
  if (windows.count == 1) return fold_windows<1>(pass, windows, in, fold, out);
  if (windows.count == 2) return fold_windows<2>(pass, windows, in, fold, out);
  fold_windows<kLanes>(pass, windows, in, fold, out);
}

#endif  // HWY_TARGET != HWY_SCALAR

template <class Fold>
HWY_INLINE void fold_pass(Pass pass, const double* in, Fold fold, double* out) {
#if HWY_TARGET != HWY_SCALAR
  if (pass.stride < kLanes) return fold_within_vectors(pass, in, fold, out);
#endif
  if (pass.extent == 2) return fold_rows<2>(pass, in, fold, out);
  if (pass.extent == 3) return fold_rows<3>(pass, in, fold, out);
  if (pass.extent == 4) return fold_rows<4>(pass, in, fold, out);
  fold_rows<0>(pass, in, fold, out);
}

}  // namespace costshift::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
