#pragma once

// The loops of TRW-S and of the passes over trees, compiled for each instruction set and chosen at
// run time. `Cost` is int32_t or double. All give the same bits on every instruction set, except
// for the sums.

#include <cstddef>
#include <cstdint>
#include <span>
#include <vector>

#include "pairwise/energy.h"
#include "pairwise/pair_costs.h"

namespace costshift::pair_kernels {

/// Every array of values is padded to a multiple of this.
inline constexpr int kPadding = 8;
constexpr int padded(int values) {
  return (values + kPadding - 1) / kPadding * kPadding;
}

/// A table in one direction, from the values of one variable to those of the other.
template <typename Cost>
struct Link {
  PairShape shape;
  /// The values that it comes from, and those that it goes to with their padding.
  int from, to;
  /// By distance, the index of the last cost; each of a dense table's rows has `to` costs.
  int reach;
  Cost range;
  /// Among the entries of all links.
  std::size_t start;
};

template <typename Cost>
struct Links {
  std::vector<Link<Cost>> links;
  std::vector<Cost> entries;
  /// The most values of any link, with their padding.
  int widest = kPadding;

  /// Adds the link from rows to columns, and then the one back.
  void add(const PairCosts& pair) {
    const int reach = static_cast<int>(pair.entries.size()) - 1;
    for (const bool is_back : {false, true}) {
      const int from = is_back ? pair.columns : pair.rows;
      const int to = is_back ? pair.rows : pair.columns;
      widest = std::max(widest, padded(to));
      const auto range = static_cast<Cost>(pair.range);
      links.push_back({pair.shape, from, padded(to), reach, range, entries.size()});
      if (pair.shape != PairShape::kDense) {
        entries.insert(entries.end(), pair.entries.begin(), pair.entries.end());
        continue;
      }
      for (int row = 0; row < from; ++row) {
        for (int column = 0; column < to; ++column) {
          entries.push_back(static_cast<Cost>(is_back ? pair(column, row) : pair(row, column)));
        }
        entries.insert(entries.end(), padded(to) - to, range);
      }
    }
  }
  static double bytes_for(const PairCosts& pair) {
    const double size = pair.shape == PairShape::kDense
                            ? 1.0 * padded(pair.rows) * padded(pair.columns)
                            : static_cast<double>(pair.entries.size());
    return 4 * (sizeof(Link<Cost>) + size * sizeof(Cost));  // two links, in arrays that double
  }
};

/// What one thread needs in order to send along any of the links.
template <typename Cost>
class Scratch {
 public:
  explicit Scratch(const Links<Cost>& links)
      : widest_(links.widest), storage_(6 * widest_), rows_(widest_) {}

  /// With as much room again on each side.
  Cost* costs() { return start() + widest_; }
  Cost* sums() { return start() + 3 * widest_; }
  Cost* envelope() { return start() + 4 * widest_; }
  int* rows() { return rows_.data(); }

 private:
  Cost* start() { return reinterpret_cast<Cost*>(storage_.data()); }

  std::size_t widest_;
  Buffer storage_;
  std::vector<int> rows_;
};

/// The variables of TRW-S, in the order of a forward sweep.
template <typename Cost>
struct Messages : Links<Cost> {
  struct Node {
    /// Where its own costs are, in units of `kPadding`, as for a message.
    std::uint32_t unary;
    int values;
    /// Its arcs to earlier variables, and from `middle` those to later ones, up to the next node's.
    std::uint32_t first, middle;
  };
  struct Arc {
    /// An edge keeps one message, which goes to the end that a sweep will reach next.
    std::uint32_t message;
    /// From this variable to the other.
    int link;
  };

  std::vector<Node> nodes;
  std::vector<Arc> arcs;
  /// For each arc, the node at its other end.
  std::vector<int> heads;
  Cost* costs = nullptr;
  /// As many as the widest node has values.
  std::vector<Cost> zeros;
  Cost ceiling = 0;

  Cost* at(std::uint32_t place) const { return costs + std::size_t{kPadding} * place; }
};

template <typename Cost>
struct SweepKernels {
  /// Updates the nodes from `begin` to `end`, or those in reverse. Each keeps the share `kept` of
  /// what it could hand on. Returns their part of the bound.
  Total (*sweep)(const Messages<Cost>&, int begin, int end, bool is_forward, double kept);
  /// After a backward sweep: each node takes its best value, given those of the earlier ones.
  void (*decode)(const Messages<Cost>&, int begin, int end, int* values);
  /// After a backward sweep: what each arc's edge gives to the node's values, a row for each.
  void (*shifts)(const Messages<Cost>&, int node, Scratch<Cost>&, double* rows);
};

/// No product of two such powers underflows, and beside the second they vanish in rounding.
inline constexpr double kLeastPower = -150;
inline constexpr double kLeastPreciseSum = -120;

struct Kernels {
  SweepKernels<std::int32_t> narrow;
  SweepKernels<double> wide;
  /// Sets out[j] to the least of costs[i] + link(i, j). The padded costs are in the scratch, and
  /// their least is zero.
  void (*send)(const Links<double>&, int link, Scratch<double>&, double* out);
  /// Turns scores that are at most zero into their powers of ten, and those below `kLeastPower`
  /// into zero. The count is padded.
  void (*powers)(double* scores, int count);
  /// Sets out[j] to log10 of the sum of weights[i] * link(i, j), for a dense link.
  void (*send_sums)(const Links<double>&, int link, const double* weights, double* out);
};

Kernels best_kernels();

}  // namespace costshift::pair_kernels
