// Highway includes this file once for each instruction set, and then once more for the dispatch.

#include "pairwise/kernels.h"

#include <algorithm>
#include <numbers>

#ifndef HWY_DISABLED_TARGETS
#define HWY_DISABLED_TARGETS (HWY_SSSE3 | HWY_SVE | HWY_SVE2 | HWY_SVE_256 | HWY_SVE2_128 | HWY_RVV)
#endif
#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "pairwise/kernels.cpp"
#include <hwy/foreach_target.h>  // must precede highway.h
#include <hwy/highway.h>
// After highway.h.
#include <hwy/contrib/math/math-inl.h>

#include "pairwise/send_inl.h"

HWY_BEFORE_NAMESPACE();
namespace costshift::pair_kernels::HWY_NAMESPACE {

/// Never more than the exact product, by a margin that covers all rounding.
template <typename Cost, typename Vector = typename Simd<Cost>::Vector>
HWY_INLINE Vector part_of(Vector costs, double share) {
  const typename Simd<Cost>::Tag tag;
  if constexpr (std::is_integral_v<Cost>) {
    const hn::Rebind<float, decltype(tag)> floats;
    const auto factor = hn::Set(floats, static_cast<float>(share * (1 - 0x1p-21)));
    return hn::ConvertTo(tag, hn::Mul(hn::ConvertTo(floats, costs), factor));
  } else {
    return hn::Floor(hn::Mul(costs, hn::Set(tag, share * (1 - 0x1p-50))));
  }
}

/// Sets `sums` to the node's own costs plus the messages of some arcs, and returns their least.
template <typename Cost>
HWY_INLINE auto gather(const Messages<Cost>& graph, const typename Messages<Cost>::Node& node,
                       std::uint32_t first, std::uint32_t end, Cost* sums) {
  using S = Simd<Cost>;
  const int size = padded(node.values);
  const Cost* partial = graph.at(node.unary);
  auto least = S::all(std::numeric_limits<Cost>::max());
  // Two messages at a time, which halves the loads and stores of the sums.
  do {
    const Cost* one = first < end ? graph.at(graph.arcs[first].message) : graph.zeros.data();
    const Cost* two =
        first + 1 < end ? graph.at(graph.arcs[first + 1].message) : graph.zeros.data();
    least = S::all(std::numeric_limits<Cost>::max());
    for (int at = 0; at < size; at += S::kLanes) {
      const auto sum =
          hn::Add(S::load(partial + at), hn::Add(S::load(one + at), S::load(two + at)));
      S::store(sum, sums + at);
      least = hn::Min(least, sum);
    }
    partial = sums;
    first += 2;
  } while (first < end);
  return S::least(least);
}

/// A node takes in all messages, and hands equal shares on along the arcs that the sweep will still
/// reach. What it keeps and what each of those edges holds then have known minima, and the edges
/// behind it have been counted. So the sum of those minima is a bound.
template <typename Cost>
Total sweep(const Messages<Cost>& graph, int begin, int end, bool is_forward, double kept) {
  using S = Simd<Cost>;
  Scratch<Cost> scratch(graph);
  Cost* const shares = scratch.sums();
  Cost* const costs = scratch.costs();
  Total bound = 0;
  for (int step = begin; step < end; ++step) {
    const int index = is_forward ? step : begin + end - 1 - step;
    const auto node = graph.nodes[index];
    const std::uint32_t last = graph.nodes[index + 1].first;
    const int size = padded(node.values);
    const auto least_sum = gather(graph, node, node.first, last, shares);
    const double share = (1 - kept) / std::max({node.middle - node.first, last - node.middle, 1U});
    for (int at = 0; at < size; at += S::kLanes) {
      S::store(part_of<Cost>(hn::Sub(S::load(shares + at), least_sum), share), shares + at);
    }
    auto minima = least_sum;
    const std::uint32_t stop = is_forward ? last : node.middle;
    for (std::uint32_t arc = is_forward ? node.middle : node.first; arc < stop; ++arc) {
      Cost* const message = graph.at(graph.arcs[arc].message);
      auto least = S::all(std::numeric_limits<Cost>::max());
      for (int at = 0; at < size; at += S::kLanes) {
        const auto cost = hn::Sub(S::load(shares + at), S::load(message + at));
        S::store(cost, costs + at);
        least = hn::Min(least, cost);
      }
      least = S::least(least);
      minima = hn::Add(minima, least);
      send(graph, graph.arcs[arc].link, scratch, least, message);
    }
    bound += static_cast<std::int64_t>(hn::GetLane(minima));
  }
  return bound;
}

template <typename Cost>
void decode(const Messages<Cost>& graph, int begin, int end, int* values) {
  using S = Simd<Cost>;
  Scratch<Cost> scratch(graph);
  Cost* const sums = scratch.sums();
  for (int index = begin; index < end; ++index) {
    const auto node = graph.nodes[index];
    gather(graph, node, node.middle, graph.nodes[index + 1].first, sums);
    for (std::uint32_t arc = node.first; arc < node.middle; ++arc) {
      const Link<Cost> link = graph.links[graph.arcs[arc].link ^ 1];
      const Cost* entries = graph.entries.data() + link.start;
      const int given = values[graph.heads[arc]];
      if (link.shape == PairShape::kDense) {
        entries += std::size_t{1} * given * link.to;
        for (int value = 0; value < node.values; ++value) sums[value] += entries[value];
        continue;
      }
      const int stop = std::min(node.values, given + link.reach);
      for (int value = std::max(0, given - link.reach + 1); value < stop; ++value) {
        sums[value] -= link.range - entries[std::abs(value - given)];
      }
    }
    auto least = S::load(sums);
    for (int at = S::kLanes; at < node.values; at += S::kLanes)
      least = hn::Min(least, S::load(sums + at));
    least = S::least(least);
    int at = 0;
    std::intptr_t lane = 0;
    while ((lane = hn::FindFirstTrue(typename S::Tag(), hn::Eq(S::load(sums + at), least))) < 0) {
      at += S::kLanes;
    }
    values[index] = at + static_cast<int>(lane);
  }
}

/// An edge has given its message to its earlier end. The later end gets all that is left.
template <typename Cost>
void shifts(const Messages<Cost>& graph, int index, Scratch<Cost>& scratch, double* rows) {
  const auto node = graph.nodes[index];
  Cost* const costs = scratch.costs();
  for (std::uint32_t arc = node.first; arc < graph.nodes[index + 1].first; ++arc) {
    const Cost* shift = graph.at(graph.arcs[arc].message);
    Cost least = 0;
    if (arc < node.middle) {
      const int link = graph.arcs[arc].link ^ 1;
      const int from = graph.links[link].from;
      for (int value = 0; value < from; ++value)
        least = std::min(least, costs[value] = -shift[value]);
      std::fill(costs + from, costs + padded(from), graph.ceiling);
      send(graph, link, scratch, Simd<Cost>::all(least), scratch.sums());
      shift = scratch.sums();
    }
    for (int value = 0; value < node.values; ++value) rows[value] = shift[value] + least;
    rows += node.values;
  }
}

void send_scores(const Links<double>& links, int link, Scratch<double>& scratch, double* out) {
  send(links, link, scratch, Simd<double>::all(0), out);
}

void powers(double* scores, int count) {
  using S = Simd<double>;
  const auto least = S::all(kLeastPower);
  for (int at = 0; at < count; at += S::kLanes) {
    const auto score = S::load(scores + at);
    const auto power =
        hn::Exp(S::Tag(), hn::Mul(hn::Max(score, least), S::all(std::numbers::ln10)));
    S::store(hn::IfThenElseZero(hn::Gt(score, least), power), scores + at);
  }
}

template <int kVectors>
HWY_INLINE void sum_columns(const Link<double>& link, const double* table, const double* weights,
                            double* out) {
  using S = Simd<double>;
  S::Vector sums[kVectors];
  // Far below any sum that is used, and it keeps the logarithm finite.
  for (auto& sum : sums) sum = S::all(1e-300);
  for (int row = 0; row < link.from; ++row, table += link.to) {
    const auto weight = S::all(weights[row]);
#pragma GCC unroll 8
    for (int at = 0; at < kVectors; ++at)
      sums[at] = hn::MulAdd(weight, S::load(table + at * S::kLanes), sums[at]);
  }
  for (int at = 0; at < kVectors; ++at) S::store(sums[at], out + at * S::kLanes);
}

void send_sums(const Links<double>& links, int index, const double* weights, double* out) {
  using S = Simd<double>;
  const Link<double> link = links.links[index];
  const double* table = links.entries.data() + link.start;
  int at = 0;
  for (; at + 6 * S::kLanes <= link.to; at += 6 * S::kLanes)
    sum_columns<6>(link, table + at, weights, out + at);
  for (; at + 2 * S::kLanes <= link.to; at += 2 * S::kLanes)
    sum_columns<2>(link, table + at, weights, out + at);
  if (at < link.to) sum_columns<1>(link, table + at, weights, out + at);
  for (at = 0; at < link.to; at += S::kLanes) {
    S::store(hn::Mul(hn::Log(S::Tag(), S::load(out + at)), S::all(std::numbers::log10e)), out + at);
  }
}

void choose_kernels(Kernels& chosen) {
  chosen = {{sweep<std::int32_t>, decode<std::int32_t>, shifts<std::int32_t>},
            {sweep<double>, decode<double>, shifts<double>},
            send_scores,
            powers,
            send_sums};
}

}  // namespace costshift::pair_kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace costshift::pair_kernels {

HWY_EXPORT(choose_kernels);

Kernels best_kernels() {
  Kernels chosen{};
  HWY_DYNAMIC_DISPATCH(choose_kernels)(chosen);
  return chosen;
}

}  // namespace costshift::pair_kernels
#endif  // HWY_ONCE
