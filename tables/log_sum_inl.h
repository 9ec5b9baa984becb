// The steps of an exact sum of numbers that are held as logarithms. Compiled once for each
// instruction set.

#if defined(COSTSHIFT_LOG_SUM_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef COSTSHIFT_LOG_SUM_INL_H
#undef COSTSHIFT_LOG_SUM_INL_H
#else
#define COSTSHIFT_LOG_SUM_INL_H
#endif

#include <hwy/contrib/math/math-inl.h>

#include "tables/fold_inl.h"
#include "tables/vector_inl.h"

HWY_BEFORE_NAMESPACE();
namespace costshift::kernels::HWY_NAMESPACE {

struct SumFold {
  static constexpr double kNothing = 0;

  HWY_INLINE Vector operator()(Vector a, Vector b) const { return hn::Add(a, b); }
};

/// The smaller less the larger; NaN if both are minus infinity.
struct GapFold {
  HWY_INLINE Vector operator()(Vector a, Vector b) const { return hn::Neg(hn::Abs(hn::Sub(a, b))); }
};

/// Of two entries, only the smaller needs an exponential. Finds the gaps, if the pass is one of the
/// common ones that fold pairs.
HWY_INLINE bool try_gaps(Pass pass, const double* in, double* gaps) {
  if (pass.extent != 2) return false;
  if (pass.stride >= kLanes) {
    fold_rows<2>(pass, in, GapFold{}, gaps);
    return true;
  }
#if HWY_TARGET != HWY_SCALAR
  if (pass.stride == 1) fold_by_halving<2, 1>(pass, in, GapFold{}, gaps);
#endif
  return pass.stride == 1;
}

/// Turns each gap below a maximum into `base` + exp(gap / T). The array has room for whole vectors.
HWY_NOINLINE inline void to_shares(double* gaps, size_t n, double temperature, double base) {
  // Beside the maximum's share of 1, less than this vanishes in rounding. It also stands for NaN.
  const Vector negligible = hn::Set(kTag, -60);
  const Vector scale = hn::Set(kTag, 1 / temperature);
  for (size_t i = n; i % kLanes != 0; ++i) gaps[i] = 0;
  for (size_t i = 0; i < n; i += kLanes) {
    const Vector exponent = hn::Mul(load(gaps + i), scale);
    const Vector share =
        hn::Exp(kTag, hn::IfThenElse(hn::Gt(exponent, negligible), exponent, negligible));
    store(hn::Add(share, hn::Set(kTag, base)), gaps + i);
  }
}

/// Adds T ln(sum) to each entry of `out`. `sums` has room for whole vectors, and is overwritten.
HWY_NOINLINE inline void add_logarithms(double* HWY_RESTRICT sums, size_t n, double temperature,
                                        double* HWY_RESTRICT out) {
  for (size_t i = n; i % kLanes != 0; ++i) sums[i] = 1;
  for (size_t i = 0; i < n; i += kLanes) store(hn::Log(kTag, load(sums + i)), sums + i);
  for (size_t i = 0; i < n; ++i) out[i] += temperature * sums[i];
}

}  // namespace costshift::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
