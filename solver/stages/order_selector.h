#pragma once

#include <optional>
#include <vector>

#include "platform/stopwatch.h"
#include "solver/stages/shrinking_problem.h"
#include "solver/stages/tighten.h"

namespace costshift {

/// How `auto` chooses its orders. A narrow order leaves fewer contexts to search, but which cycles
/// its clusters cover matters more, and only the bound tells that. So each round runs JGLP along
/// the last best order and along new candidates. Each step throws Interrupted.
class OrderSelector {
 public:
  OrderSelector(Run& run, ShrinkingProblem& current) : run_(run), current_(current) {}

  /// Looks for new orders, unless the user gave an order. The narrowest becomes the problem's
  /// order.
  void find_candidates(double work, double room);
  /// Until it has chosen the best, the problem's order is its only candidate.
  void keep_order() { keeps_order_ = true; }
  /// Since that began.
  double seconds() const { return watch_.seconds(); }

  /// Gives each order this much work, and these bytes for its clusters. Returns the least bound.
  double run(double work, double bytes);
  /// After that. Its order becomes the problem's.
  const Trial& choose_best();
  /// Frees the memory of all trials but the best, if there is one.
  std::optional<Trial> take_best();

 private:
  struct Candidate {
    Order order;
    bool is_new_breadth_first = false;
  };

  int candidates() const { return static_cast<int>(candidates_.size()); }
  void enter(Candidate candidate);
  double difficulty(const Trial& trial) const;

  Run& run_;
  ShrinkingProblem& current_;
  std::vector<Candidate> candidates_;
  std::vector<std::optional<Trial>> trials_;
  std::optional<Trial> best_;
  Stopwatch watch_;
  int searches_ = 0;
  bool keeps_order_ = false;
  /// Breadth-first orders win on some kinds of model and always lose on others.
  int breadth_first_losses_ = 0;
};

}  // namespace costshift
