// The maximum and the smooth maximum of vectors. Compiled once for each instruction set.

#if defined(COSTSHIFT_FOLD_OPS_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef COSTSHIFT_FOLD_OPS_INL_H
#undef COSTSHIFT_FOLD_OPS_INL_H
#else
#define COSTSHIFT_FOLD_OPS_INL_H
#endif

#include <cmath>

#include "tables/smooth_max.h"
#include "tables/vector_inl.h"

HWY_BEFORE_NAMESPACE();
namespace costshift::kernels::HWY_NAMESPACE {

struct HardFold {
  /// What a fold ignores.
  static constexpr double kNothing = kMinusInfinity;

  HWY_INLINE Vector operator()(Vector a, Vector b) const { return hn::Max(a, b); }
};

/// SmoothMax on every lane. Scaling by the fourth root of the bonus saves a multiplication.
struct SoftFold {
  static constexpr double kNothing = kMinusInfinity;

  explicit SoftFold(const SmoothMax& smooth)
      : root(std::sqrt(std::sqrt(smooth.bonus))), slope(root * smooth.fade) {}

  HWY_INLINE Vector operator()(Vector a, Vector b) const {
    const Vector gap = hn::Abs(hn::Sub(a, b));  // NaN if both are minus infinity
    const Vector nearness =
        positive_part(hn::NegMulAdd(gap, hn::Set(kTag, slope), hn::Set(kTag, root)));
    const Vector square = hn::Mul(nearness, nearness);
    return hn::MulAdd(square, square, hn::Max(a, b));
  }

  double root;
  double slope;
};

/// Folds kCount values from value(first) on as a balanced tree, so that the folds overlap.
template <size_t kCount, class Fold, class Value>
HWY_INLINE Vector fold_tree(const Fold& fold, size_t first, const Value& value) {
  if constexpr (kCount == 1) {
    return value(first);
  } else {
    return fold(fold_tree<kCount / 2>(fold, first, value),
                fold_tree<kCount - kCount / 2>(fold, first + kCount / 2, value));
  }
}

/// Folds value(0), ..., value(count - 1).
template <class Fold, class Value>
HWY_INLINE Vector fold_values(Fold fold, size_t count, const Value& value) {
  Vector folded = count >= 8 ? fold_tree<8>(fold, 0, value) : value(0);
  size_t i = count >= 8 ? 8 : 1;
  for (; i + 8 <= count; i += 8) folded = fold(folded, fold_tree<8>(fold, i, value));
  if (i + 4 <= count) {
    folded = fold(folded, fold_tree<4>(fold, i, value));
    i += 4;
  }
  if (i + 2 <= count) {
    folded = fold(folded, fold_tree<2>(fold, i, value));
    i += 2;
  }
  return i < count ? fold(folded, value(i)) : folded;
}

}  // namespace costshift::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
