#pragma once

#include <optional>
#include <vector>

#include "solver/stages/shrinking_problem.h"
#include "solver/stages/tighten.h"

namespace costshift {

/// How `auto` chooses its orders. A narrow order leaves fewer contexts to search, but which cycles
/// its clusters cover matters more, and only the bound tells that. So each round runs JGLP along
/// the last winner and along new rivals. Each step throws Interrupted.
class OrderRace {
 public:
  OrderRace(Run& run, ShrinkingProblem& current) : run_(run), current_(current) {}

  /// Looks for rivals, unless the user gave an order. The narrowest becomes the problem's order.
  void enter_rivals(double work);
  int entrants() const { return static_cast<int>(entrants_.size()); }

  /// Gives each entrant this much work.
  void run(double work);
  /// After that. Its order becomes the problem's.
  Trial take_winner();

 private:
  struct Entrant {
    Order order;
    bool is_new_breadth_first = false;
  };

  void enter(Entrant entrant);
  double difficulty(const Trial& trial) const;

  Run& run_;
  ShrinkingProblem& current_;
  std::vector<Entrant> entrants_;
  std::vector<std::optional<Trial>> trials_;
  int searches_ = 0;
  /// Breadth-first orders win on some kinds of model and always lose on others.
  int breadth_first_losses_ = 0;
};

}  // namespace costshift
