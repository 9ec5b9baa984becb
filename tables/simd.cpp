// Highway includes this file once for each instruction set, and then once more for the dispatch.

#include "tables/simd.h"

#include <algorithm>

#include "tables/kernels.h"

// The routines need a vector length that is known when compiling; SSSE3 is not worth its time.
#ifndef HWY_DISABLED_TARGETS
#define HWY_DISABLED_TARGETS (HWY_SSSE3 | HWY_SVE | HWY_SVE2 | HWY_SVE_256 | HWY_SVE2_128 | HWY_RVV)
#endif
#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "tables/simd.cpp"
#include <hwy/foreach_target.h>  // must precede highway.h
#include <hwy/highway.h>

#include "tables/fold_inl.h"
#include "tables/log_sum_inl.h"
#include "tables/spread_inl.h"
#include "tables/sum_inl.h"
#include "tables/vector_inl.h"

HWY_BEFORE_NAMESPACE();
namespace costshift::kernels::HWY_NAMESPACE {

template <class Fold>
HWY_INLINE void fold_passes(const BlockPlan& plan, const double* in, Fold fold, double* out) {
  alignas(64) double scratch[2][kBlockSize / 2];
  for (int i = plan.pass_count - 1; i >= 0; --i) {
    double* to = i == 0 ? out : scratch[i % 2];
    fold_pass(plan.passes[i], in, fold, to);
    in = to;
  }
}

void fold_block(const BlockPlan& plan, const double* block, double temperature, double* out) {
  if (plan.pass_count == 0) {
    std::copy_n(block, plan.size, out);
  } else if (temperature == 0) {
    fold_passes(plan, block, HardFold{}, out);
  } else {
    fold_passes(plan, block, SoftFold{SmoothMax(temperature)}, out);
  }
}

template <class Fold>
HWY_INLINE void fold_arrays(const double* a, const double* b, size_t n, Fold fold, double* out) {
  size_t i = 0;
#pragma GCC unroll 2
  for (; i + kLanes <= n; i += kLanes) store(fold(load(a + i), load(b + i)), out + i);
  if (i < n) store_first(fold(load_first(a + i, n - i), load_first(b + i, n - i)), out + i, n - i);
}

void fold_pair(const double* a, const double* b, size_t n, double temperature, double* out) {
  if (temperature == 0) {
    fold_arrays(a, b, n, HardFold{}, out);
  } else {
    fold_arrays(a, b, n, SoftFold{SmoothMax(temperature)}, out);
  }
}

void spread_block(const BlockPlan& plan, const double* sub, const double* base, double* out) {
  alignas(64) double scratch[2][kBlockSize / 2];
  const int count = plan.pass_count;
  if (count == 0 && base == nullptr) {
    std::copy_n(sub, plan.size, out);
  } else if (count == 0 && plan.size < kLanes) {
    RowWriter<true>{base, out}.write_first(plan.size, load_first(sub, plan.size));
  } else if (count == 0) {
    spread_rows<0>({1, 1, plan.size}, sub, RowWriter<true>{base, out});
  }
  for (int i = 0; i < count; ++i) {
    const bool is_last = i + 1 == count;
    double* to = is_last ? out : scratch[i % 2];
    if (is_last && base != nullptr) {
      spread_pass(plan.passes[i], sub, RowWriter<true>{base, to});
    } else {
      spread_pass(plan.passes[i], sub, RowWriter<false>{nullptr, to});
    }
    sub = to;
  }
}

void log_sum_pair(const double* a, const double* b, size_t n, double temperature, double* out) {
  alignas(64) double gaps[kBlockSize];
  for (size_t first = 0; first < n; first += kBlockSize) {
    const size_t count = std::min(kBlockSize, n - first);
    fold_arrays(a + first, b + first, count, GapFold{}, gaps);
    fold_arrays(a + first, b + first, count, HardFold{}, out + first);
    to_shares(gaps, count, temperature, 1);
    add_logarithms(gaps, count, temperature, out + first);
  }
}

/// Takes each run's maximum out before the exponentials, so that none overflows.
void log_sum_block(const BlockPlan& plan, const double* block, double temperature, double* out) {
  HWY_NAMESPACE::fold_block(plan, block, 0, out);
  if (plan.pass_count == 0) return;
  const size_t n = size_t{plan.passes[0].groups} * plan.passes[0].stride;
  alignas(64) double sums[kBlockSize / 2];
  if (plan.pass_count == 1 && try_gaps(plan.passes[0], block, sums)) {
    to_shares(sums, n, temperature, 1);
  } else {
    alignas(64) double shares[kBlockSize];
    for (size_t i = 0; i < n; ++i) sums[i] = -out[i];
    HWY_NAMESPACE::spread_block(plan, sums, block, shares);
    to_shares(shares, plan.size, temperature, 0);
    fold_passes(plan, shares, SumFold{}, sums);
  }
  add_logarithms(sums, n, temperature, out);
}

size_t vector_lanes() {
  return kLanes;
}

double max_of_run(const double* entries, size_t n) {
  const auto vector = [entries](size_t i) HWY_ATTR { return load(entries + i * kLanes); };
  const Vector best =
      hn::Max(fold_values(HardFold{}, n / kLanes, vector), load(entries + n - kLanes));
  return hn::GetLane(hn::MaxOfLanes(kTag, best));
}

/// Shifts as many whole vectors of `tag` as there are, and returns the number of their entries.
template <class AnyTag>
HWY_INLINE size_t shift_vectors(AnyTag tag, double* a, double* b, size_t n, const ShiftRule& rule) {
  const auto give_a = hn::Set(tag, rule.give_a);
  const auto give_b = hn::Set(tag, rule.give_b);
  const auto magic = hn::Set(tag, 0x1.8p52 * rule.quantum);
  const auto impossible = hn::Set(tag, kMinusInfinity);
  size_t i = 0;
  for (; i + hn::Lanes(tag) <= n; i += hn::Lanes(tag)) {
    const auto from_a = hn::LoadU(tag, a + i);
    const auto from_b = hn::LoadU(tag, b + i);
    const auto is_impossible = hn::Eq(hn::Min(from_a, from_b), impossible);
    const auto exact = hn::Sub(hn::Mul(give_a, from_a), hn::Mul(give_b, from_b));
    const auto shift = hn::Sub(hn::Add(exact, magic), magic);
    hn::StoreU(hn::IfThenElse(is_impossible, impossible, hn::Neg(shift)), tag, a + i);
    hn::StoreU(hn::IfThenElse(is_impossible, impossible, shift), tag, b + i);
  }
  return i;
}

void shift_run(double* a, double* b, size_t n, const ShiftRule& rule) {
  const size_t done = n < kLanes ? 0 : shift_vectors(kTag, a, b, n, rule);
  shift_vectors(hn::CappedTag<double, 1>(), a + done, b + done, n - done, rule);
}

const char* target_name() {
  return hwy::TargetName(HWY_TARGET);
}

}  // namespace costshift::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace costshift::kernels {

HWY_EXPORT(fold_block);
HWY_EXPORT(fold_pair);
HWY_EXPORT(log_sum_block);
HWY_EXPORT(log_sum_pair);
HWY_EXPORT(spread_block);
HWY_EXPORT(sum_tiles);
HWY_EXPORT(vector_lanes);
HWY_EXPORT(max_of_run);
HWY_EXPORT(shift_run);
HWY_EXPORT(target_name);

void fold_block(const BlockPlan& plan, const double* block, double temperature, double* out) {
  HWY_DYNAMIC_DISPATCH(fold_block)(plan, block, temperature, out);
}

void fold_pair(const double* a, const double* b, std::size_t n, double temperature, double* out) {
  HWY_DYNAMIC_DISPATCH(fold_pair)(a, b, n, temperature, out);
}

void log_sum_block(const BlockPlan& plan, const double* block, double temperature, double* out) {
  HWY_DYNAMIC_DISPATCH(log_sum_block)(plan, block, temperature, out);
}

void log_sum_pair(const double* a, const double* b, std::size_t n, double temperature,
                  double* out) {
  HWY_DYNAMIC_DISPATCH(log_sum_pair)(a, b, n, temperature, out);
}

void spread_block(const BlockPlan& plan, const double* sub, const double* base, double* out) {
  HWY_DYNAMIC_DISPATCH(spread_block)(plan, sub, base, out);
}

void sum_tiles(const TileSum& sum, const double* const* subs, std::size_t size, double* out) {
  HWY_DYNAMIC_DISPATCH(sum_tiles)(sum, subs, size, out);
}

std::size_t vector_lanes() {
  return HWY_DYNAMIC_DISPATCH(vector_lanes)();
}

double max_of_run(const double* entries, std::size_t n) {
  return HWY_DYNAMIC_DISPATCH(max_of_run)(entries, n);
}

void shift_run(double* a, double* b, std::size_t n, const ShiftRule& rule) {
  HWY_DYNAMIC_DISPATCH(shift_run)(a, b, n, rule);
}

}  // namespace costshift::kernels

std::string costshift::kernel_target() {
  using namespace kernels;
  return HWY_DYNAMIC_DISPATCH(target_name)();
}
#endif  // HWY_ONCE
