#pragma once

#include <cstddef>
#include <memory>
#include <vector>

#include "graph/problem.h"

namespace costshift {

/// The way back from a reduced problem to the one that it came from, through any number of steps.
/// Copies share their steps.
class Postsolve {
 public:
  /// A variable that was maximised out, with the tables that held it.
  struct Elimination {
    int variable = 0;
    std::vector<Table> tables;
  };

  /// Variables that were maximised out while each had one neighbour at most, children first.
  struct Forest {
    static constexpr int kNoParent = -1;
    struct Node {
      int variable, parent;
    };
    std::vector<Node> nodes;
    /// Of each node in turn, for each value of its parent.
    std::vector<int> best_values;
  };

  struct Step {
    std::vector<int> source_domains;
    /// The value of each source variable that has only one left.
    Assignment fixed;
    /// Per reduced variable: its source, and where its values start in `source_values`.
    std::vector<int> source_variables;
    std::vector<std::size_t> value_starts;
    std::vector<int> source_values;
    std::vector<Elimination> eliminations;
    Forest forest;

    /// The start of a variable that keeps its first values, which are then not listed.
    static constexpr std::size_t kUnlisted = -1;
    int source_value(std::size_t variable, int value) const {
      const std::size_t start = value_starts[variable];
      return start == kUnlisted ? value : source_values[start + value];
    }
  };

  Postsolve() = default;
  explicit Postsolve(Step step);
  using Steps = std::vector<std::shared_ptr<const Step>>;
  explicit Postsolve(Steps steps) : steps_(std::move(steps)) {}
  const Steps& steps() const { return steps_; }

  /// Continues the chain with a reduction of the reduced problem.
  void append(const Postsolve& next);

  /// An assignment of the source problem with the same score.
  Assignment restore(Assignment assignment) const;

  /// The other way. A variable whose value has been dropped gets its first.
  Assignment reduce(Assignment assignment) const;
  /// A distribution for each variable of the source problem, given one for each of the reduced.
  /// Those of eliminated variables mean nothing.
  std::vector<std::vector<double>> restore_marginals(
      std::vector<std::vector<double>> marginals) const;

  /// An elimination order of the source problem: the variables that are gone, then `order`.
  std::vector<int> restore_order(std::vector<int> order) const;

  /// What remains of an order of the source problem, in the reduced problem's numbering.
  std::vector<int> reduce_order(std::vector<int> order) const;

  /// For each variable of the reduced problem, the one that it stands for. Needs at least one step.
  std::vector<int> source_variables() const;

 private:
  Steps steps_;
};

/// A problem with the way back to its source.
struct Reduced {
  Problem problem;
  Postsolve postsolve;

  /// Moves on to a reduction of `problem`.
  void advance(Reduced next);
};

}  // namespace costshift
