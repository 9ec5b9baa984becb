// Each observation in turn is left out, and stays out if the rest are still impossible. Clause
// learning decides that, and its proof often clears many more at once.
#include "solver/conflict.h"

#include <cmath>
#include <functional>

#include "search/sat/zeros.h"
#include "solver/stages/prepare.h"
#include "solver/strategies/strategies.h"

namespace costshift {
namespace {

/// The impossible part of some evidence, or none if all of it is possible. Throws Interrupted.
using Refuter = std::function<std::optional<Evidence>(const Evidence&)>;

std::vector<int> shrink(Evidence impossible, const Refuter& refute) {
  std::vector<int> needed;
  impossible = refute(impossible).value_or(impossible);
  for (auto next = impossible.begin(); next != impossible.end();) {
    const int variable = next->first;
    Evidence rest = impossible;
    rest.erase(variable);
    if (std::optional<Evidence> smaller = refute(rest)) {
      impossible = std::move(*smaller);
    } else {
      needed.push_back(variable);
    }
    next = impossible.upper_bound(variable);
  }
  return needed;
}

/// A limit on the total cost is no clause, so only a search can tell whether it is met.
bool has_possible_assignment(Run& run, const Evidence& evidence) {
  std::stop_source enough;
  Control control;
  control.stop = enough.get_token();
  control.bytes_in_use = run.control().bytes_in_use;
  control.on_progress = [&](const Progress& progress) {
    if (progress.best != nullptr || run.stop().requested()) enough.request_stop();
  };
  Options options;
  options.use_caller_arena = true;
  options.memory_limit = static_cast<std::size_t>(run.memory().limit());
  Run trial(run.model(), options, control);
  const Result result = trial.execute([&] { run_strategy(trial, evidence); });
  if (result.status == Status::kUnknown) throw Interrupted("stopped before the conflict was found");
  return result.status != Status::kInfeasible;
}

/// Whether the limit on the total cost rules out an assignment that avoids every zero.
bool can_exceed_cost_limit(const Model& model) {
  if (!model.cost_scale()) return false;
  double lowest = 0;
  for (int factor = 0; factor < model.factor_count(); ++factor) {
    lowest += lowest_possible(model.factor(factor).scores);
  }
  return lowest <= model.cost_scale()->forbidden_score;
}

std::vector<int> shrink_by_clause_learning(Run& run, const Evidence& evidence) {
  const Model& model = run.model();
  for (int factor = 0; factor < model.factor_count(); ++factor) {
    run.memory().reserve(Zeros::bytes(model.factor(factor), model.domain_sizes()), "the clauses");
  }
  Zeros zeros(model.domain_sizes());
  for (int factor = 0; factor < model.factor_count(); ++factor) {
    run.stop().throw_if_requested();
    zeros.add(model.factor(factor));
  }
  return shrink(evidence, [&](const Evidence& part) {
    const Zeros::Answer answer = zeros.solve(part, INFINITY, run.stop());
    run.stop().throw_if_requested();
    return answer == Zeros::Answer::kRefuted ? std::optional(zeros.blamed(part)) : std::nullopt;
  });
}

}  // namespace

std::optional<std::vector<int>> find_conflict(Run& ended, const Evidence& evidence,
                                              double& seconds) {
  if (evidence.empty()) return std::vector<int>();
  Options options = ended.options();
  options.order.clear();
  // Leaving an observation out can make a far harder problem than the one that was asked.
  options.time_limit =
      std::min(options.time_limit.value_or(INFINITY),
               ended.tuning().conflict_seconds + ended.tuning().conflict_time * seconds);
  const Control control{.on_progress = {},
                        .stop = ended.control().stop,
                        .start = ended.watchdog().start(),
                        .bytes_in_use = ended.control().bytes_in_use};
  Run run(ended.model(), options, control);
  std::optional<std::vector<int>> conflict;
  const auto by_search = [&](const Evidence& part) {
    return has_possible_assignment(run, part) ? std::nullopt : std::optional(part);
  };
  try {
    run.execute([&] {
      conflict = can_exceed_cost_limit(run.model()) ? shrink(evidence, by_search)
                                                    : shrink_by_clause_learning(run, evidence);
    });
  } catch (const MemoryLimitError&) {
    conflict.reset();  // the answer itself stands
  }
  seconds = run.watchdog().seconds();
  return conflict;
}

void explain_infeasibility(Run& ended, const Model&, const Evidence& evidence, Result& result) {
  result.conflict = find_conflict(ended, evidence, result.seconds);
}

}  // namespace costshift
