#include "solver/sums/noisy_nodes.h"

#include <algorithm>
#include <numeric>
#include <utility>

#include "graph/order/given_order.h"
#include "graph/potentials/noisy_max.h"
#include "platform/arena.h"
#include "platform/resources.h"
#include "platform/stopwatch.h"
#include "presolve/condition.h"
#include "solver/helper_ranks.h"
#include "solver/precision/rescale.h"
#include "solver/steering/solve_once.h"

namespace costshift {
namespace {

template <typename Answer>
void drop_rules_of_new_factors(const Model& model, Answer& answer) {
  const auto is_new = [&](const HardRule& rule) {
    return rule.kind == HardRule::Kind::kFactor && rule.index >= model.factor_count();
  };
  if (answer.conflicting_rules && std::ranges::any_of(*answer.conflicting_rules, is_new)) {
    answer.conflicting_rules.reset();
  }
}

void keep_own_variables(int count, SumResult& sums) {
  if (!sums.marginals.empty()) sums.marginals.resize(count);
}

void keep_own_variables(int count, Result& result) {
  for (Solution& solution : result.solutions) solution.assignment.resize(count);
}

template <typename Answer>
Answer ask_with_chains(const Model& model, Options options, Question question,
                       const Control& control, const AskOfChains<Answer>& ask) {
  Control watched = beside(model, control);
  watched.start = control.start.value_or(Stopwatch::Clock::now());
  const Model chains = with_noisy_chains(model);
  const int own = model.visible_variable_count();
  question = with_own_variables(model, std::move(question));
  options.order = order_with_chains(model, chains, options.order);
  if (control.on_progress) {
    watched.on_progress = [&](Progress progress) {
      SumResult sums;
      Solution best;
      if (progress.sums != nullptr) {
        keep_own_variables(own, sums = *progress.sums);
        progress.sums = &sums;
      }
      if (progress.best != nullptr) {
        (best = *progress.best).assignment.resize(own);
        progress.best = &best;
      }
      control.on_progress(progress);
    };
  }
  Answer answer = ask(chains, options, question, watched);
  keep_own_variables(own, answer);
  std::erase_if(answer.order, [&](int variable) { return variable >= own; });
  drop_rules_of_new_factors(model, answer);
  return answer;
}

double entries_within_limit(const Options& options, const Control& control) {
  constexpr double kBytesPerEntry = 48;  // with the solver's copies
  constexpr double kMostEntries = 0x1p27;
  validate(options);
  const double room = 1.0 * usable_memory(options.memory_limit, usable_threads(options));
  return std::min(kMostEntries, (room - 1.0 * control.bytes_in_use) / kBytesPerEntry);
}

}  // namespace

Question with_own_variables(const Model& model, Question question) {
  if (question.query) return question;
  question.query.emplace(model.visible_variable_count());
  std::iota(question.query->begin(), question.query->end(), 0);
  return question;
}

std::vector<int> order_with_chains(const Model& model, const Model& chains,
                                   const std::vector<int>& order) {
  if (order.empty()) return {};
  complete_order(order, model);  // which throws unless it is one
  const int own = model.visible_variable_count();
  // The first factor that ends with a new variable has its link's parent just before it.
  std::vector<std::vector<int>> after(own);
  for (int factor = model.factor_count(); factor < chains.factor_count(); ++factor) {
    const std::span<const int> scope = chains.scope(factor);
    if (scope.back() >= own) after[scope[scope.size() - 2]].push_back(scope.back());
  }
  std::vector<int> longer;
  for (const int variable : order) {
    if (variable >= own) continue;
    longer.push_back(variable);
    longer.insert(longer.end(), after[variable].begin(), after[variable].end());
  }
  return longer;
}

SumResult ask_of_chains(const Model& model, const Options& options, const Question& question,
                        const Control& control, const AskOfChains<SumResult>& ask) {
  return ask_with_chains(model, options, question, control, ask);
}

Result ask_of_chains(const Model& model, const Options& options, const Question& question,
                     const Control& control, const AskOfChains<Result>& ask) {
  return ask_with_chains(model, options, question, control, ask);
}

Model noisy_tables_within_limit(const Model& model, const Options& options,
                                const Control& control) {
  std::optional<Model> tables = with_noisy_tables(model, entries_within_limit(options, control));
  if (!tables) throw InputError(too_wide_as_tables(model));
  return std::move(*tables);
}

Result on_own_factors(const Model& model, Result result) {
  drop_rules_of_new_factors(model, result);
  return result;
}

Result solve_with_wide_noisy_nodes(const Model& model, const Options& options,
                                   const Evidence& evidence, const Control& control) {
  // Beyond this, writing the tables takes longer than most proofs on the chains.
  constexpr double kQuickEntries = 1 << 22;
  check_evidence(model, evidence);
  Control timed = control;
  timed.start = control.start.value_or(Stopwatch::Clock::now());
  const bool needs_tables = options.solutions > 1 || !options.checkpoint.empty() ||
                            (control.crew != nullptr && control.crew->size() > 1);
  const std::optional<Model> tables =
      needs_tables ? noisy_tables_within_limit(model, options, control)
                   : with_noisy_tables(
                         model, std::min(kQuickEntries, entries_within_limit(options, control)));
  if (tables)
    return on_own_factors(model, solve_once(*tables, options, evidence, beside(model, timed)));

  if (control.on_progress) {
    timed.on_progress = [&](Progress progress) {
      progress.value_is_exact.reset();
      control.on_progress(progress);
    };
  }
  Result result =
      ask_of_chains(model, options, {evidence}, timed, AskOfChains<Result>(marginal_map));
  for (Solution& solution : result.solutions) solution.score = model.score(solution.assignment);
  if (result.upper_bound && !result.solutions.empty()) {
    result.upper_bound = std::max(*result.upper_bound, result.solutions[0].score);
  }
  result.value_is_exact.reset();
  result.resumed = false;
  return result;
}

}  // namespace costshift
