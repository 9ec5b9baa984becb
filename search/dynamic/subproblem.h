#pragma once

#include <atomic>
#include <memory>
#include <utility>
#include <vector>

#include "search/dynamic/soft_arcs.h"

namespace costshift {

/// The decisions that lead to a node, last first. Nodes share those that they have in common.
class DecisionChain {
 public:
  using Pointer = std::shared_ptr<DecisionChain>;
  static constexpr double kBytes = 80;

  /// `count` follows the number of links alive, and must outlive them.
  DecisionChain(Decision last, Pointer earlier, std::atomic<std::int64_t>& count)
      : last_(last),
        depth_(earlier ? earlier->depth_ + 1 : 1),
        earlier_(std::move(earlier)),
        count_(count) {
    ++count_;
  }
  ~DecisionChain();
  DecisionChain(const DecisionChain&) = delete;
  DecisionChain& operator=(const DecisionChain&) = delete;

  const Decision& last() const { return last_; }
  const DecisionChain* earlier() const { return earlier_.get(); }
  int depth() const { return depth_; }

 private:
  Decision last_;
  int depth_;
  Pointer earlier_;
  std::atomic<std::int64_t>& count_;
};

/// A part of the search space.
struct Subproblem {
  /// Null for the whole.
  DecisionChain::Pointer decisions;
  /// Nothing in it scores more.
  double bound = 0;

  int depth() const { return decisions ? decisions->depth() : 0; }
};

/// Subproblems as plain values, for a file or another machine.
struct Frontier {
  static constexpr int kWhole = -1;
  struct Link {
    Decision decision;
    /// An earlier link, or `kWhole`.
    int earlier;
  };
  struct Part {
    int link;
    double bound;
  };
  std::vector<Link> links;
  std::vector<Part> parts;
};

Frontier flatten(const std::vector<Subproblem>& subproblems);
/// `count` is as for `DecisionChain`.
std::vector<Subproblem> unflatten(const Frontier& frontier, std::atomic<std::int64_t>& count);

}  // namespace costshift
