// The message across one table: out[j] is the least of costs[i] + table(i, j). The costs are
// padded, and their least is zero, so no result exceeds the table's range, and a value that costs
// that much can be skipped. Compiled once for each instruction set.

#if defined(COSTSHIFT_SEND_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef COSTSHIFT_SEND_INL_H
#undef COSTSHIFT_SEND_INL_H
#else
#define COSTSHIFT_SEND_INL_H
#endif

#include <hwy/highway.h>

#include <algorithm>
#include <cmath>

#include "pairwise/kernels.h"

HWY_BEFORE_NAMESPACE();
namespace costshift::pair_kernels::HWY_NAMESPACE {

namespace hn = hwy::HWY_NAMESPACE;

template <typename Cost>
struct Simd {
  using Tag = hn::CappedTag<Cost, kPadding>;
  using Vector = hn::Vec<Tag>;
  static constexpr int kLanes = hn::MaxLanes(Tag());

  static HWY_INLINE Vector load(const Cost* from) { return hn::LoadU(Tag(), from); }
  static HWY_INLINE void store(Vector v, Cost* to) { hn::StoreU(v, Tag(), to); }
  static HWY_INLINE Vector all(Cost cost) { return hn::Set(Tag(), cost); }
  static HWY_INLINE Vector least(Vector v) { return hn::MinOfLanes(Tag(), v); }
  static HWY_INLINE void fill(Cost* begin, int count, Vector v) {
    for (int at = 0; at < count; at += kLanes) store(v, begin + at);
  }
};

/// The minimum over shifted copies, for any table that depends on distance. `costs` has room for
/// the link's padded reach on both sides.
template <typename Cost>
HWY_INLINE void send_by_distance(const Link<Cost>& link, const Cost* by_distance, Cost* costs,
                                 Cost* out) {
  using S = Simd<Cost>;
  const auto range = S::all(link.range);
  const int size = link.to;
  const int reach = link.reach;
  S::fill(costs - padded(reach), padded(reach), range);
  S::fill(costs + size, padded(reach), range);
  int begin = 0;
  int end = size;
  if (size > 4 * kPadding) {
    const auto is_skipped = [&](int at) HWY_ATTR {
      return hn::AllFalse(typename S::Tag(), hn::Lt(S::load(costs + at), range));
    };
    while (begin < end && is_skipped(begin)) begin += S::kLanes;
    while (begin < end && is_skipped(end - S::kLanes)) end -= S::kLanes;
    begin = std::max(0, begin - padded(reach));
    end = std::min(size, end + padded(reach));
    S::fill(out, begin, range);
    S::fill(out + end, size - end, range);
  }
  const auto lower = [&](auto best, int at, int distance) HWY_ATTR {
    const auto nearer = hn::Min(S::load(costs + at - distance), S::load(costs + at + distance));
    return hn::Min(best, hn::Add(nearer, S::all(by_distance[distance])));
  };
  for (int at = begin; at < end;) {
    auto best = lower(range, at, 0);
    if (at + S::kLanes < end) {
      auto next = lower(range, at + S::kLanes, 0);
      for (int distance = 1; distance < reach; ++distance) {
        best = lower(best, at, distance);
        next = lower(next, at + S::kLanes, distance);
      }
      S::store(next, out + at + S::kLanes);
    } else {
      for (int distance = 1; distance < reach; ++distance) best = lower(best, at, distance);
    }
    S::store(best, out + at);
    at += 2 * S::kLanes;
  }
}

/// The two distance transforms of Felzenszwalb and Huttenlocher (IJCV 2006).
template <typename Cost>
HWY_NOINLINE void send_linear(const Link<Cost>& link, Cost slope, const Cost* costs, Cost* out) {
  Cost best = link.range;
  for (int at = 0; at < link.to; ++at)
    out[at] = best = std::min<Cost>({best + slope, costs[at], link.range});
  for (int at = link.to - 1; at >= 0; --at) out[at] = best = std::min<Cost>(best + slope, out[at]);
}

/// `scratch` holds the lower envelope: the centre of each parabola, and where it takes over.
template <typename Cost>
HWY_NOINLINE void send_quadratic(const Link<Cost>& link, double slope, const Cost* costs, Cost* out,
                                 Cost* scratch) {
  Cost* const centres = scratch;
  Cost* const starts = scratch + link.to;
  const auto height = [&](double centre, double at) {
    return costs[static_cast<int>(centre)] + slope * (at - centre) * (at - centre);
  };
  int last = -1;
  for (int centre = 0; centre < link.to; ++centre) {
    if (!(costs[centre] < link.range)) continue;
    while (last >= 0 && height(centre, starts[last]) < height(centres[last], starts[last])) --last;
    double start = 0;
    if (last >= 0) {
      // Measured from the last centre, every number that can matter is small enough to be exact.
      const double from = centres[last];
      const double rise = height(centre, from) - height(from, from);
      start = from + 1 + std::floor(rise / (2 * slope * (centre - from)));
    }
    if (start >= link.to) continue;
    centres[++last] = centre;
    starts[last] = static_cast<Cost>(start);
  }
  for (int at = link.to - 1; at >= 0; --at) {
    while (last > 0 && starts[last] > at) --last;
    out[at] = static_cast<Cost>(std::min<double>(link.range, height(centres[last], at)));
  }
}

template <typename Cost, int kVectors>
HWY_INLINE void send_dense_columns(const Link<Cost>& link, const Cost* table, const Cost* costs,
                                   const int* rows, int count, Cost* out) {
  using S = Simd<Cost>;
  typename S::Vector best[kVectors];
  for (auto& one : best) one = S::all(link.range);
  for (int index = 0; index < count; ++index) {
    const Cost* row = table + std::size_t{1} * rows[index] * link.to;
    const auto cost = S::all(costs[rows[index]]);
#pragma GCC unroll 8
    for (int at = 0; at < kVectors; ++at) {
      best[at] = hn::Min(best[at], hn::Add(cost, S::load(row + at * S::kLanes)));
    }
  }
  for (int at = 0; at < kVectors; ++at) S::store(best[at], out + at * S::kLanes);
}

template <typename Cost>
HWY_NOINLINE void send_dense(const Link<Cost>& link, const Cost* table, const Cost* costs,
                             Cost* out, int* rows) {
  constexpr int kLanes = Simd<Cost>::kLanes;
  int count = 0;
  for (int row = 0; row < link.from; ++row) {
    rows[count] = row;
    count += costs[row] < link.range ? 1 : 0;
  }
  int at = 0;
  for (; at + 6 * kLanes <= link.to; at += 6 * kLanes) {
    send_dense_columns<Cost, 6>(link, table + at, costs, rows, count, out + at);
  }
  for (; at + 2 * kLanes <= link.to; at += 2 * kLanes) {
    send_dense_columns<Cost, 2>(link, table + at, costs, rows, count, out + at);
  }
  if (at < link.to) send_dense_columns<Cost, 1>(link, table + at, costs, rows, count, out + at);
}

/// Takes the costs from `scratch.costs()`, less `least`.
template <typename Cost>
HWY_INLINE void send(const Links<Cost>& links, int index, Scratch<Cost>& scratch,
                     typename Simd<Cost>::Vector least, Cost* out) {
  using S = Simd<Cost>;
  const Link<Cost> link = links.links[index];
  const Cost* entries = links.entries.data() + link.start;
  Cost* const costs = scratch.costs();
  if (link.shape == PairShape::kByDistance && link.reach <= 1) {  // Potts
    const auto range = S::all(link.range);
    for (int at = 0; at < link.to; at += S::kLanes) {
      S::store(hn::Min(range, hn::Sub(S::load(costs + at), least)), out + at);
    }
    return;
  }
  for (int at = 0; at < padded(link.from); at += S::kLanes) {
    S::store(hn::Sub(S::load(costs + at), least), costs + at);
  }
  switch (link.shape) {
    case PairShape::kByDistance:
      return send_by_distance(link, entries, costs, out);
    case PairShape::kLinear:
      return send_linear(link, entries[1], costs, out);
    case PairShape::kQuadratic:
      return send_quadratic(link, entries[1], costs, out, scratch.envelope());
    case PairShape::kDense:
      return send_dense(link, entries, costs, out, scratch.rows());
  }
}

}  // namespace costshift::pair_kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
