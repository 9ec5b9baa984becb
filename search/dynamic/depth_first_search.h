#pragma once

#include <cstdint>
#include <functional>
#include <optional>
#include <vector>

#include "search/dynamic/branching.h"
#include "search/dynamic/subproblem.h"

namespace costshift {

/// What a depth-first search needs of the search that it works for. Scores are the network's.
struct DiveControl {
  /// The least score of interest, less any room for rounding.
  std::function<double()> cutoff;
  std::function<void(const Assignment&, double score)> on_solution;
  std::function<void(double work, std::uint64_t nodes)> on_effort;
  /// Asked at each node: whether to give back what is left.
  std::function<bool(bool is_deep_enough)> should_yield;
  /// Two scores differ by at least this, or not at all. Zero, for scores that are on no grid, turns
  /// off the splitting of components.
  double least_difference = 0;
  /// For the trail. Beyond it, nodes shift no more costs than they must.
  double trail_bytes = 0;
  mutable std::atomic<std::int64_t> chain_links = 0;
};

/// One thread's depth-first branch and bound, with soft arc consistency at each node.
class DepthFirstSearch {
 public:
  /// `root` is copied; it has been propagated. All else must outlive this search.
  DepthFirstSearch(const Network& network, const SoftArcs& root, const DiveControl& control);

  /// Searches the subproblem until told to yield, and returns the parts that are left.
  std::vector<Subproblem> dive(const Subproblem& subproblem);

 private:
  struct Step {
    Decision decision;
    /// Of the node that branched.
    double bound;
    bool is_second = false;
  };
  /// Something that is worth its cost on some models only: each miss doubles the wait for the next
  /// try, and a hit ends it.
  struct Backoff {
    int interval = 0, wait = 0;

    bool is_due() { return wait-- <= 0; }
    void note(bool hit, int longest) {
      wait = interval = hit ? 0 : std::min(longest, 2 * interval + 1);
    }
  };
  enum class Verdict { kSolved, kHopeless, kTooHard };

  std::optional<double> evaluate(double cutoff, double patience);
  std::optional<double> descend(const Step& step, double cutoff);
  std::optional<double> backtrack(std::vector<Step>& path, double cutoff);
  Step branch(double bound);
  bool solve_small_components(double cutoff);
  Verdict solve_component(const std::vector<int>& component, double cutoff);
  void offer_leaf();
  void report_effort(double least_work);
  std::vector<Subproblem> unwind(const Subproblem& start, std::vector<Step>& path, double bound);

  const Network& network_;
  const DiveControl& control_;
  const DynamicTuning& tuning_;
  SoftArcs arcs_;
  Branching branching_;
  CliqueCover cover_;
  Backoff cover_backoff_, component_backoff_;
  int suggested_ = -1;
  std::uint64_t nodes_ = 0, reported_nodes_ = 0;
  double reported_work_;
};

}  // namespace costshift
