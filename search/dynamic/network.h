#pragma once

#include <cstdint>
#include <vector>

#include "graph/problem.h"
#include "platform/stop.h"
#include "search/dynamic/exclusions.h"
#include "search/tuning.h"

namespace costshift {

/// A problem laid out for cost shifting during search. It never changes, so threads share it.
///
/// What does change is one array of doubles: the unary score of each value, and what each table has
/// shifted onto each value of its variables. A table's residual is its entry less those shifts.
struct Network {
  /// Each variable's values are padded with impossible ones to a multiple of this.
  static constexpr int kPadding = 4;
  static int padded(int domain) { return (domain + kPadding - 1) / kPadding * kPadding; }

  /// A table of two variables, stored both ways so that every projection runs along rows.
  struct Edge {
    int x, y;
    std::size_t by_x, by_y;  ///< In `entries`: a padded row for each value of x, and of y.
    std::size_t shifts;      ///< In the state: onto x, then onto y.
  };
  /// An edge as one of its variables sees it.
  struct Arc {
    int edge, other;
    /// How much the table tells values apart, with the average table at 1.
    float weight;
  };
  /// A table of three variables or more.
  struct Hyperedge {
    Table table;
    std::size_t shifts;  ///< In the state: onto each variable in turn, not padded.
    int shift_count;
    float weight;
  };

  /// Throws Interrupted.
  Network(const Problem& problem, const Stop& stop, const DynamicTuning& settings = {});

  int variable_count() const { return static_cast<int>(domains.size()); }
  /// The sum of the tables, without the problem's constant.
  double score(const Assignment& assignment) const;

  /// How far a sum may be off. It is less than half a unit of cost.
  double slack(bool has_costs) const;

  /// Roughly the memory of a network for this problem, and of one thread's state on it.
  static double bytes(const Problem& problem);
  static double state_bytes(const Problem& problem);

  DynamicTuning tuning;
  std::vector<int> domains;
  double quantum;
  /// Shifts add up as costs go round a cycle, and a double holds their sums exactly only so far. On
  /// a fine grid the search allows for rounding, and this is infinite. On a coarse one any
  /// allowance would keep ties from being pruned, so a table whose shifts are larger gets no more.
  double largest_shift;
  /// No possible assignment scores less.
  double lowest_score = 0;
  /// In the state: each variable's unary scores.
  std::vector<std::size_t> unary_starts;
  /// Before any shift. No residual is above zero once `initial_bound` is taken out.
  std::vector<double> initial_state;
  double initial_bound = 0;

  std::vector<double> entries;
  std::vector<Edge> edges;
  std::vector<std::vector<Arc>> arcs;
  std::vector<Hyperedge> hyperedges;
  std::vector<std::vector<int>> hyperedges_of;
  Exclusions exclusions;

 private:
  void add_unary(int variable, int value, double score);
  bool try_to_dissolve(const Table& table);
  void add_edge(const Table& table, double peak, float weight);
  void add_hyperedge(const Table& table, double peak, float weight);
};

}  // namespace costshift
