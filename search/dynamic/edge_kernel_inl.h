// The kernel of edge_kernel.h. Compiled once for each instruction set.

#if defined(COSTSHIFT_EDGE_KERNEL_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef COSTSHIFT_EDGE_KERNEL_INL_H
#undef COSTSHIFT_EDGE_KERNEL_INL_H
#else
#define COSTSHIFT_EDGE_KERNEL_INL_H
#endif

#include <hwy/highway.h>

#include "costshift/model.h"
#include "search/dynamic/edge_kernel.h"

HWY_BEFORE_NAMESPACE();
namespace costshift::HWY_NAMESPACE {

namespace hn = hwy::HWY_NAMESPACE;
using Quad = hn::CappedTag<double, 4>;

/// Sets the marginal on `onto` to the maximum, over the values of `from` whose weight is possible,
/// of their row plus their weight.
HWY_INLINE void project_rows(const EdgeEnd& from, int onto_width, const EdgeScratch& scratch) {
  const Quad tag;
  const int lanes = static_cast<int>(hn::Lanes(tag));
  int count = 0;
  for (int value = 0; value < from.width; ++value) {
    scratch.live[count] = value;
    count += scratch.weights[value] != kImpossible ? 1 : 0;
  }
  int column = 0;
  for (; column + 3 * lanes <= onto_width; column += 3 * lanes) {
    auto first = hn::Set(tag, kImpossible);
    auto second = first;
    auto third = first;
    for (int index = 0; index < count; ++index) {
      const std::size_t value = scratch.live[index];
      const double* row = from.rows + value * onto_width + column;
      const auto weight = hn::Set(tag, scratch.weights[value]);
      first = hn::Max(first, hn::Add(hn::LoadU(tag, row), weight));
      second = hn::Max(second, hn::Add(hn::LoadU(tag, row + lanes), weight));
      third = hn::Max(third, hn::Add(hn::LoadU(tag, row + 2 * lanes), weight));
    }
    hn::StoreU(first, tag, scratch.marginal + column);
    hn::StoreU(second, tag, scratch.marginal + column + lanes);
    hn::StoreU(third, tag, scratch.marginal + column + 2 * lanes);
  }
  for (; column < onto_width; column += lanes) {
    auto best = hn::Set(tag, kImpossible);
    for (int index = 0; index < count; ++index) {
      const std::size_t value = scratch.live[index];
      best = hn::Max(best, hn::Add(hn::LoadU(tag, from.rows + value * onto_width + column),
                                   hn::Set(tag, scratch.weights[value])));
    }
    hn::StoreU(best, tag, scratch.marginal + column);
  }
}

/// Makes the marginal the end's shifts, and their negation the weights of the next projection.
HWY_INLINE void take_marginal(const EdgeEnd& end, const EdgeScratch& scratch) {
  const Quad tag;
  const auto impossible = hn::Set(tag, kImpossible);
  for (int at = 0; at < end.width; at += static_cast<int>(hn::Lanes(tag))) {
    const auto shift = hn::LoadU(tag, scratch.marginal + at);
    const auto unary =
        hn::Add(hn::Sub(hn::LoadU(tag, end.unary + at), hn::LoadU(tag, end.shifts + at)), shift);
    const auto is_gone = hn::Eq(unary, impossible);
    hn::StoreU(unary, tag, end.unary + at);
    hn::StoreU(hn::IfThenZeroElse(is_gone, shift), tag, end.shifts + at);
    hn::StoreU(hn::IfThenElse(is_gone, impossible, hn::Neg(shift)), tag, scratch.weights + at);
  }
}

inline void handshake(const EdgeEnd& x, const EdgeEnd& y, double quantum,
                      const EdgeScratch& scratch) {
  const Quad tag;
  const int lanes = static_cast<int>(hn::Lanes(tag));
  for (int at = 0; at < y.width; at += lanes) {
    hn::StoreU(hn::Sub(hn::LoadU(tag, y.unary + at), hn::LoadU(tag, y.shifts + at)), tag,
               scratch.weights + at);
  }
  project_rows(y, x.width, scratch);

  const auto impossible = hn::Set(tag, kImpossible);
  const auto magic = hn::Set(tag, 0x1.8p52 * quantum);  // as in round_to_quantum
  for (int at = 0; at < x.width; at += lanes) {
    const auto own = hn::Sub(hn::LoadU(tag, x.unary + at), hn::LoadU(tag, x.shifts + at));
    const auto marginal = hn::LoadU(tag, scratch.marginal + at);
    const auto half = hn::Mul(hn::Sub(own, marginal), hn::Set(tag, 0.5));
    hn::StoreU(hn::IfThenElse(hn::Eq(hn::Add(own, marginal), impossible), impossible,
                              hn::Sub(hn::Add(half, magic), magic)),
               tag, scratch.weights + at);
  }
  project_rows(x, y.width, scratch);
  take_marginal(y, scratch);
  project_rows(y, x.width, scratch);
  take_marginal(x, scratch);
}

inline EdgeKernel edge_kernel_of_target() {
  return handshake;
}

}  // namespace costshift::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
