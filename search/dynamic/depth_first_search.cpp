#include "search/dynamic/depth_first_search.h"

#include <algorithm>
#include <utility>

#include "platform/task_record.h"
#include "search/dynamic/components.h"

namespace costshift {
namespace {

/// The total is one cache line that all threads write.
constexpr double kLeastReportedWork = 5e4;

}  // namespace

DepthFirstSearch::DepthFirstSearch(const Network& network, const SoftArcs& root,
                                   const DiveControl& control)
    : network_(network),
      control_(control),
      tuning_(network.tuning),
      arcs_(root),
      branching_(network.variable_count(), static_cast<int>(tuning_.dynamic_largest_unsplit)),
      cover_(network.exclusions),
      reported_work_(root.work()) {}

void DepthFirstSearch::report_effort(double least_work) {
  if (arcs_.work() < reported_work_ + least_work) return;
  control_.on_effort(arcs_.work() - std::exchange(reported_work_, arcs_.work()),
                     nodes_ - std::exchange(reported_nodes_, nodes_));
  keep_pace();
}

/// The bound of the present node, or none if it is hopeless.
std::optional<double> DepthFirstSearch::evaluate(double cutoff, double patience) {
  ++nodes_;
  suggested_ = -1;
  arcs_.add_work(100 + 3.0 * arcs_.free_variables().size());
  if (!arcs_.propagate(cutoff, arcs_.trail_bytes() < control_.trail_bytes ? patience : 0)) {
    return std::nullopt;
  }
  if (network_.exclusions.size() == 0 || !cover_backoff_.is_due()) return arcs_.bound();

  for (const int variable : arcs_.free_variables()) {
    const std::span<const double> unary = arcs_.unary(variable);
    const int best = arcs_.variable(variable).best;
    double second = kImpossible;
    for (int value = 0; value < unary.size(); ++value) {
      if (value != best) second = std::max(second, unary[value]);
    }
    cover_.add({variable, best}, -second);
    arcs_.add_work(5.0 + unary.size());
  }
  const double loss = cover_.loss();
  arcs_.add_work(cover_.work());
  const double gap = arcs_.bound() - cutoff;
  cover_backoff_.note(loss > gap / 8 || network_.exclusions.has_enforced(),
                      static_cast<int>(tuning_.dynamic_longest_backoff));
  if (loss > gap) return std::nullopt;
  if (loss > gap / 2 && network_.exclusions.has_enforced()) suggested_ = cover_.last_variable();
  return arcs_.bound() - loss;
}

std::optional<double> DepthFirstSearch::descend(const Step& step, double cutoff) {
  arcs_.push();
  if (step.bound < cutoff) return std::nullopt;
  arcs_.decide(step.decision);
  const std::optional<double> bound = evaluate(cutoff, tuning_.dynamic_patience);
  if (!bound) branching_.note_conflict(arcs_, step.decision.variable);
  return bound ? std::optional(std::min(*bound, step.bound)) : bound;
}

/// Leaves the present node for the next that is open, and returns its bound; none at the end.
std::optional<double> DepthFirstSearch::backtrack(std::vector<Step>& path, double cutoff) {
  while (!path.empty()) {
    arcs_.pop();
    Step& step = path.back();
    if (std::exchange(step.is_second, true)) {
      path.pop_back();
      continue;
    }
    step.decision = step.decision.opposite();
    if (const std::optional<double> bound = descend(step, cutoff)) return bound;
  }
  return std::nullopt;
}

DepthFirstSearch::Step DepthFirstSearch::branch(double bound) {
  return {branching_.choose(arcs_, suggested_), bound};
}

/// Fixes the component at its best values, unless they take too long to find.
DepthFirstSearch::Verdict DepthFirstSearch::solve_component(const std::vector<int>& component,
                                                            double cutoff) {
  arcs_.push();
  arcs_.focus(component);
  std::vector<Step> path;
  std::vector<Decision> best;
  const std::uint64_t last_node = nodes_ + static_cast<int>(tuning_.dynamic_component_nodes);
  std::optional<double> bound = arcs_.bound();
  while (bound && nodes_ < last_node) {
    if (arcs_.free_variables().empty()) {
      best.clear();
      for (const int variable : component) {
        const int value = arcs_.variable(variable).best;
        best.push_back({variable, value, value, true});
      }
      cutoff = arcs_.bound() + control_.least_difference;
      bound.reset();
    } else {
      bound = descend(path.emplace_back(branch(*bound)), cutoff);
    }
    if (!bound) bound = backtrack(path, cutoff);
  }
  for (std::size_t level = 0; level <= path.size(); ++level) arcs_.pop();
  if (bound) return Verdict::kTooHard;
  for (const Decision& decision : best) arcs_.decide(decision);
  return best.empty() ? Verdict::kHopeless : Verdict::kSolved;
}

/// The optimum of a component does not depend on the rest, so it need be found only once for all
/// that lies below this node. Returns false if the node turns out hopeless.
bool DepthFirstSearch::solve_small_components(double cutoff) {
  if (control_.least_difference == 0 || !component_backoff_.is_due()) return true;
  const std::vector<std::vector<int>> components = find_components(network_, arcs_);
  bool has_paid = false;
  for (std::size_t index = 0; index + 1 < components.size(); ++index) {
    const Verdict verdict = solve_component(components[index], cutoff);
    if (verdict == Verdict::kTooHard) break;
    if (verdict == Verdict::kHopeless || !arcs_.fix_decided()) return false;
    has_paid = true;
    report_effort(kLeastReportedWork);
    if (control_.should_yield(false)) break;
  }
  if (has_paid && !arcs_.propagate(cutoff, 0)) return false;
  suggested_ = components.size() > 1 ? -1 : suggested_;
  component_backoff_.note(has_paid, static_cast<int>(tuning_.dynamic_longest_backoff));
  return true;
}

void DepthFirstSearch::offer_leaf() {
  Assignment assignment(network_.variable_count());
  for (int variable = 0; variable < assignment.size(); ++variable) {
    assignment[variable] = arcs_.variable(variable).best;
  }
  arcs_.add_work(5.0 * (assignment.size() + network_.edges.size() + network_.hyperedges.size()));
  control_.on_solution(assignment, network_.score(assignment));
}

/// Undoes the path, and returns the present node and each branch not yet taken.
std::vector<Subproblem> DepthFirstSearch::unwind(const Subproblem& start, std::vector<Step>& path,
                                                 double bound) {
  std::vector<Subproblem> rest;
  DecisionChain::Pointer taken = start.decisions;
  const auto followed_by = [&](const Decision& decision) {
    return std::make_shared<DecisionChain>(decision, taken, control_.chain_links);
  };
  for (const Step& step : path) {
    if (!step.is_second) rest.push_back({followed_by(step.decision.opposite()), step.bound});
    taken = followed_by(step.decision);
    arcs_.pop();
  }
  rest.push_back({std::move(taken), bound});
  return rest;
}

std::vector<Subproblem> DepthFirstSearch::dive(const Subproblem& subproblem) {
  const double start = arcs_.work();
  arcs_.push();
  for (const DecisionChain* link = subproblem.decisions.get(); link != nullptr;
       link = link->earlier()) {
    arcs_.decide(link->last());
  }
  std::optional<double> bound = evaluate(control_.cutoff(), tuning_.dynamic_entry_patience);
  if (bound) bound = std::min(*bound, subproblem.bound);
  const double deep_enough = start + tuning_.dynamic_dive * (arcs_.work() - start);

  std::vector<Step> path;
  std::vector<Subproblem> rest;
  bool has_backtracked = false;
  while (bound) {
    report_effort(kLeastReportedWork);
    if (control_.should_yield(has_backtracked && arcs_.work() > deep_enough) && !path.empty()) {
      rest = unwind(subproblem, path, *bound);
      break;
    }
    if (!solve_small_components(control_.cutoff())) {
      bound.reset();
    } else if (arcs_.free_variables().empty()) {
      offer_leaf();
      bound.reset();
    } else {
      bound =
          descend(path.emplace_back(branch(std::min(*bound, arcs_.bound()))), control_.cutoff());
    }
    has_backtracked = has_backtracked || !bound;
    if (!bound) bound = backtrack(path, control_.cutoff());
  }
  arcs_.pop();
  report_effort(0);
  return rest;
}

}  // namespace costshift
