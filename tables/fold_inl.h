// One pass of a marginal: folds [groups][extent][stride] to [groups][stride]. Compiled once for
// each instruction set.

#if defined(COSTSHIFT_FOLD_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef COSTSHIFT_FOLD_INL_H
#undef COSTSHIFT_FOLD_INL_H
#else
#define COSTSHIFT_FOLD_INL_H
#endif

#include <array>

#include "tables/block_plan.h"
#include "tables/fold_ops_inl.h"
#include "tables/vector_inl.h"

HWY_BEFORE_NAMESPACE();
namespace costshift::kernels::HWY_NAMESPACE {

/// For a stride of at least a vector. The last vector of a row may overlap the one before.
/// kExtent is the extent, or 0 if that is known only at run time.
template <size_t kExtent, class Fold>
HWY_NOINLINE void fold_rows(Pass pass, const double* in, Fold fold, double* out) {
  const size_t extent = kExtent != 0 ? kExtent : pass.extent;
  const size_t stride = pass.stride;
  const size_t last = stride - kLanes;
  for (size_t group = 0; group < pass.groups; ++group, in += extent * stride, out += stride) {
    const auto fold_at = [&](size_t i) HWY_ATTR {
      const auto row = [&](size_t r) HWY_ATTR { return load(in + r * stride + i); };
      if constexpr (kExtent != 0) {
        store(fold_tree<kExtent>(fold, 0, row), out + i);
      } else {
        store(fold_values(fold, extent, row), out + i);
      }
    };
    for (size_t i = 0; i < last; i += kLanes) fold_at(i);
    fold_at(last);
  }
}

#if HWY_TARGET != HWY_SCALAR

/// For a stride that divides a vector, so that kExtent consecutive vectors make one of the result.
/// `fold_step` gets a function that reads the i-th of them.
template <size_t kExtent, class Step>
HWY_INLINE void for_steps(Pass pass, const double* in, double* out, const Step& fold_step) {
  const size_t n = size_t{pass.groups} * pass.stride;
  if (n < kLanes) {
    const auto read = [&](size_t i) HWY_ATTR { return load_inside(in, i * kLanes, n * kExtent); };
    return store_first(fold_step(read), out, n);
  }
  const auto fold_at = [&](size_t at) HWY_ATTR {
    const double* from = in + at * kExtent;
    store(fold_step([from](size_t i) HWY_ATTR { return load(from + i * kLanes); }), out + at);
  };
  for (size_t at = 0; at < n - kLanes; at += kLanes) fold_at(at);
  fold_at(n - kLanes);
}

/// Folds each two neighbouring runs of kStride lanes: first those of `low`, then those of `high`.
template <size_t kStride, class Fold>
HWY_INLINE Vector fold_neighbours(Fold fold, Vector low, Vector high) {
  if constexpr (kStride == 1 && kLanes == 4) {
    // AVX2 is slow to move lanes between the halves of a vector, so this does it only once.
    static constexpr LaneIndex kOrder[] = {LaneIndex(0), LaneIndex(2), LaneIndex(1), LaneIndex(3)};
    return permute(fold(hn::InterleaveLower(kTag, low, high), hn::InterleaveUpper(kTag, low, high)),
                   kOrder);
  } else if constexpr (kStride == 1) {
    return fold(hn::ConcatEven(kTag, high, low), hn::ConcatOdd(kTag, high, low));
  } else if constexpr (2 * kStride == kLanes) {
    return fold(hn::ConcatLowerLower(kTag, high, low), hn::ConcatUpperUpper(kTag, high, low));
  } else {
    static constexpr LaneIndex kOrder[] = {LaneIndex(0), LaneIndex(1), LaneIndex(4), LaneIndex(5),
                                           LaneIndex(2), LaneIndex(3), LaneIndex(6), LaneIndex(7)};
    const Vector crossed = hn::SwapAdjacentBlocks(hn::OddEvenBlocks(low, high));
    return permute(fold(hn::OddEvenBlocks(high, low), crossed), kOrder);
  }
}

/// For an extent and a stride that are powers of two.
template <size_t kExtent, size_t kStride, class Fold>
HWY_NOINLINE void fold_by_halving(Pass pass, const double* in, Fold fold, double* out) {
  const auto halve = [fold](Vector low, Vector high)
                         HWY_ATTR { return fold_neighbours<kStride>(fold, low, high); };
  for_steps<kExtent>(pass, in, out,
                     [&](const auto& read) HWY_ATTR { return fold_tree<kExtent>(halve, 0, read); });
}

/// With an odd extent and a stride that divides a vector, the entries of one row all lie in
/// different lanes. So blends can collect them, and one permutation puts them in order.
template <size_t kExtent>
struct OddRows {
  constexpr explicit OddRows(size_t stride) {
    for (size_t lane = 0; lane < kLanes; ++lane) {
      phase[lane] = static_cast<double>(lane / stride % kExtent);
      for (size_t r = 0; r < kExtent; ++r) {
        order[r][lane] =
            LaneIndex(((lane / stride * kExtent + r) * stride + lane % stride) % kLanes);
      }
    }
  }

  double phase[kLanes] = {};  // the row of each lane of the first vector
  LaneIndex order[kExtent][kLanes];
};

template <size_t kExtent, size_t kStride, class Fold>
HWY_NOINLINE void fold_by_blending(Pass pass, const double* in, Fold fold, double* out) {
  static constexpr OddRows<kExtent> kRows(kStride);
  hn::Mask<Tag> in_phase[kExtent];
  for (size_t r = 0; r < kExtent; ++r) in_phase[r] = hn::Eq(load(kRows.phase), hn::Set(kTag, r));
  for_steps<kExtent>(pass, in, out, [&](const auto& read) HWY_ATTR {
    Vector vectors[kExtent];
#pragma GCC unroll 8
    for (size_t i = 0; i < kExtent; ++i) vectors[i] = read(i);
    Vector rows[kExtent];
#pragma GCC unroll 8
    for (size_t r = 0; r < kExtent; ++r) {
      Vector row = vectors[0];
#pragma GCC unroll 8
      for (size_t i = 1; i < kExtent; ++i) {
        const size_t phase = (r + (kExtent - i) * (kLanes / kStride)) % kExtent;
        row = hn::IfThenElse(in_phase[phase], vectors[i], row);
      }
      rows[r] = permute(row, kRows.order[r]);
    }
    return fold_tree<kExtent>(fold, 0, [&](size_t r) HWY_ATTR { return rows[r]; });
  });
}

/// For the innermost axis: folds each group into one vector, and then a vector's worth of those
/// into one lane each.
template <class Fold>
HWY_NOINLINE void fold_runs(Pass pass, const double* in, Fold fold, double* out) {
  const size_t whole = pass.extent / kLanes;
  const size_t rest = pass.extent % kLanes;
  const Vector nothing = hn::Set(kTag, Fold::kNothing);
  const auto halve = [fold](Vector low, Vector high)
                         HWY_ATTR { return fold_neighbours<1>(fold, low, high); };
  const auto read_rest = [&]() HWY_ATTR {
    return hn::IfThenElse(hn::FirstN(kTag, rest), load_first(in + whole * kLanes, rest), nothing);
  };
  Vector runs[kLanes];
  for (Vector& run : runs) run = nothing;
  for (size_t group = 0; group < pass.groups; group += kLanes) {
    const size_t count = std::min(kLanes, pass.groups - group);
    for (size_t k = 0; k < count; ++k, in += pass.extent) {
      if (whole == 0) {
        runs[k] = read_rest();
        continue;
      }
      runs[k] = fold_values(fold, whole, [in](size_t i) HWY_ATTR { return load(in + i * kLanes); });
      if (rest != 0) runs[k] = fold(runs[k], read_rest());
    }
    const auto run = [&](size_t k) HWY_ATTR { return runs[k]; };
    store_first(fold_tree<kLanes>(halve, 0, run), out + group, count);
  }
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
  for (size_t stride = 2; stride < kLanes; ++stride) {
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
HWY_NOINLINE void fold_windows(Pass pass, const Windows& windows, const double* in, Fold fold,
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
    Vector folded = fold(row(0), row(1));
    for (size_t r = 2; r < extent; ++r) folded = fold(folded, row(r));
    return folded;
  };
  size_t left = pass.groups * stride;
  for (; left >= kLanes && left * extent >= reach; left -= step, in += step * extent, out += step) {
    store(fold_step([&](size_t at) HWY_ATTR { return load(in + at); }), out);
  }
  for (;; left -= step, in += step * extent, out += step) {
    const auto read = [&](size_t at) HWY_ATTR { return load_inside(in, at, left * extent); };
    store_first(fold_step(read), out, left);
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
  const Vector nothing = hn::Set(kTag, Fold::kNothing);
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
HWY_INLINE void fold_innermost(Pass pass, const double* in, Fold fold, double* out) {
  if (pass.extent == 2) return fold_by_halving<2, 1>(pass, in, fold, out);
  if (pass.extent == 3) return fold_by_blending<3, 1>(pass, in, fold, out);
  if (pass.extent == 4) return fold_by_halving<4, 1>(pass, in, fold, out);
  if (pass.extent == 5) return fold_by_blending<5, 1>(pass, in, fold, out);
  if (pass.extent == 8) return fold_by_halving<8, 1>(pass, in, fold, out);
  fold_runs(pass, in, fold, out);
}

template <class Fold>
HWY_INLINE void fold_within_vectors(Pass pass, const double* in, Fold fold, double* out) {
  if (pass.stride == 1) return fold_innermost(pass, in, fold, out);
  if constexpr (kLanes > 2) {
    if (pass.extent >= 2 * kLanes) return fold_long_axis(pass, in, fold, out);
    if (pass.stride == 2 && pass.extent == 2) return fold_by_halving<2, 2>(pass, in, fold, out);
    if (pass.stride == 2 && pass.extent == 3) return fold_by_blending<3, 2>(pass, in, fold, out);
    const Windows& windows = kWindows[pass.stride][std::min<size_t>(pass.extent, kLanes)];
    if constexpr (kLanes > 4) {
      if (pass.stride == 4 && pass.extent == 2) return fold_by_halving<2, 4>(pass, in, fold, out);
      if (pass.stride == 4 && pass.extent == 3) return fold_by_blending<3, 4>(pass, in, fold, out);
      if (windows.count == 4) return fold_windows<4>(pass, windows, in, fold, out);
    }
    if (windows.count == 2) return fold_windows<2>(pass, windows, in, fold, out);
    fold_windows<1>(pass, windows, in, fold, out);
  }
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
