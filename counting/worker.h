#pragma once

// One thread's depth-first search. It enters a branch only once it has a solution there. So what
// learnt clauses force in a component holds wherever that component occurs, and the cache never
// needs the purging of Sang and others (SAT 2004). The first branch is that of the last solution,
// and so only the second needs a search for one.

#include <memory>
#include <mutex>

#include "counting/circuit.h"
#include "counting/components.h"

namespace costshift::counting {

/// What all workers share.
struct Shared {
  const CountingTuning& tuning;
  const FormulaGraph graph;
  ComponentCache cache;
  Circuit circuit;
};

struct Join;

/// The branch of a join that a product goes to.
struct Target {
  std::shared_ptr<Join> join;
  int branch = 0;
};

/// A component that several workers count. The last to end passes its sum on.
struct Join {
  /// None for the whole formula, whose sum is the first branch.
  Target target{};
  Component component{};
  std::mutex mutex{};  // guards the rest
  Branches branches{};
  int open_tasks = 1;
};

/// The sum over some variables and clauses, given the assumptions.
struct Task {
  Target target;
  std::vector<Lit> assumptions;
  std::vector<int> variables, clauses;
};

class Worker {
 public:
  explicit Worker(Shared& shared);

  bool has_task() const { return depth_ > 0; }
  void start(const Task& task);
  /// Goes on until its task is done, or `work()` is this.
  void run(double until_work);
  /// Gives up the open work that is nearest the root, if that is large enough.
  std::vector<Task> share_work();

  double work() const { return solver_.work() + stack_.work(); }
  std::uint64_t nodes() const { return nodes_; }
  std::uint64_t cache_hits() const { return cache_hits_; }
  /// The deepest path's lists are the only memory that is not known in advance.
  static double bytes(const Formula& formula, const CountingTuning& tuning);

  /// For a sampler, which walks down a path itself and has its small components counted.
  ClauseSolver& solver() { return solver_; }
  ComponentStack& stack() { return stack_; }
  /// The solver's last solution must hold on the component. So does the one that it leaves.
  /// Empty if the work ran out.
  std::optional<Count> count(const Component& component, double until_work);

 private:
  struct Frame {
    Component component;
    /// The solver's level and the stack's size outside of its branches.
    int level = 0;
    std::size_t first_part = 0;
    /// Of the branch under way.
    Lit literal = kTrue;
    int branch = 0;
    bool is_entered = false;
    std::size_t next_part = 0, end_of_parts = 0;
    Branches products{};
  };

  void descend(const Component& component);
  bool advance(double until_work);
  bool enter_branch(Frame& frame, double until_work);
  void multiply(Product& product, const Counted& counted) const;
  Counted sum_up(const Component& component, const Branches& branches);
  void deliver(Target target, Product product);
  Task task_for(Target target, const Component& component, int level) const;

  Shared& shared_;
  ClauseSolver solver_;
  ComponentStack stack_;
  /// Those beyond the depth keep their memory.
  std::vector<Frame> frames_;
  std::size_t depth_ = 0;
  /// The frames before this have become joins. Of this one, only the branch under way is its own,
  /// and goes to the target.
  std::size_t base_ = 0;
  Target target_;
  std::uint64_t nodes_ = 0, cache_hits_ = 0;
};

}  // namespace costshift::counting
