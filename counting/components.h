#pragma once

// What is left of a formula under an assignment falls into components, which share no variable.

#include "counting/cache.h"
#include "counting/clause_solver.h"

namespace costshift::counting {

/// The formula as the search reads it. Threads share it.
struct FormulaGraph {
  /// Throws Interrupted.
  FormulaGraph(const Formula& formula, const CountingTuning& tuning, std::uint64_t seed,
               double room, const Stop& stop);

  /// The neighbours of a variable among 64 consecutive ones.
  struct Neighbours {
    std::size_t word;
    std::uint64_t bits;
  };

  const Formula& formula;
  /// By variable, through hard clauses of two literals. Such a clause is open exactly while both
  /// its variables are, so no component lists it.
  std::vector<std::vector<Neighbours>> neighbours;
  /// All other clauses, with their literals in one array.
  std::vector<Lit> literals;
  std::vector<std::size_t> clause_starts = {0};
  std::vector<double> clause_scores;
  std::vector<Key> variable_keys, clause_keys;
  /// By variable: higher for those nearer the root of a pseudo tree, whose values separate the
  /// rest (Korhonen and Järvisalo, CP 2021).
  std::vector<double> priorities;
};

struct Component {
  Key key;
  /// Its variables start there in its `ComponentStack`, and its clauses follow them.
  std::size_t start = 0;
  std::uint32_t variables = 0, clauses = 0;
  /// The variable to branch on.
  int decision = 0;
};

/// The components along one thread's path.
class ComponentStack {
 public:
  ComponentStack(const FormulaGraph& graph, const CountingTuning& tuning);

  std::size_t size() const { return components_.size(); }
  const Component& operator[](std::size_t index) const { return components_[index]; }
  std::span<const int> variables(const Component& component) const {
    return std::span(members_).subspan(component.start, component.variables);
  }
  std::span<const int> clauses(const Component& component) const {
    return std::span(members_).subspan(component.start + component.variables, component.clauses);
  }

  void push(std::span<const int> variables, std::span<const int> clauses);
  void shrink(std::size_t size);
  /// Pushes the components that the solver's assignment leaves of this one, and multiplies the
  /// product by the weight of all the rest.
  void split(Component whole, const ClauseSolver& solver, bool lists_factors, Product& product);

  double work() const { return work_; }

 private:
  int root_of(int part);
  void join_by_binary_clauses();
  void join_by_other_clauses(const Component& whole, const ClauseSolver& solver, Count& count);
  void push_parts(const ClauseSolver& solver);

  const FormulaGraph& graph_;
  const double activity_weight_;
  std::vector<Component> components_;
  std::vector<int> members_;
  double work_ = 0;

  // The rest serves one split.
  std::vector<int> open_variables_, queue_;
  /// With a variable of each.
  std::vector<std::pair<int, int>> open_clauses_;
  std::vector<std::uint64_t> is_open_, is_unreached_;
  /// By variable: its parent in a union-find forest, its open clauses, and for a root the place of
  /// its component.
  std::vector<int> parents_, degrees_, places_;
  std::vector<double> best_scores_;
};

}  // namespace costshift::counting
