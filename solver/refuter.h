#pragma once

#include <optional>
#include <vector>

#include "search/sat/zeros.h"
#include "solver/run.h"

namespace costshift {

/// The cost limit if it rules anything out, the factors that do, and the constraints. Only the
/// first `factors` count.
std::vector<HardRule> hard_rules(const Model& model, int factors);

/// Decides whether observations and rules of the run's model can all hold. Clause learning does so
/// where it can, and its proof often uses only a few of them. A trial solve decides the rest:
/// limits on the total cost, constraints that are too large for clauses, and counting arguments.
class Refuter {
 public:
  /// Each of these `rules` holds only where it is assumed, and all others always.
  /// Throws Interrupted or MemoryLimitError, as does `refute`.
  Refuter(Run& run, const std::vector<HardRule>& rules);

  /// A rule is assumed as an observation of 1 for this variable, which comes after all real ones.
  int selector(int rule) const { return first_selector_ + rule; }

  /// A part of the assumptions that cannot hold, or none if all can.
  std::optional<Evidence> refute(const Evidence& assumptions);

 private:
  static constexpr int kAlways = -1;

  void add_clauses();
  bool is_assumed(int rule, const Evidence& assumptions) const {
    return rule == kAlways || assumptions.contains(selector(rule));
  }
  bool limits_cost(const Evidence& assumptions) const {
    return has_cost_limit_ && is_assumed(rule_of_cost_limit_, assumptions);
  }
  Model sub_model(const Evidence& assumptions) const;
  bool is_possible(const Model& model, const Evidence& evidence);

  Run& run_;
  const Model& model_;
  const bool has_cost_limit_;
  /// Places among the rules, or `kAlways`.
  int rule_of_cost_limit_ = kAlways;
  std::vector<int> rule_of_factor_;
  std::vector<int> rule_of_constraint_;
  int rule_count_;
  int first_selector_;
  std::optional<Zeros> zeros_;
  std::size_t clause_bytes_ = 0;
  bool zeros_have_constraints_ = true;
};

}  // namespace costshift
