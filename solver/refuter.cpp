#include "solver/refuter.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "graph/constraints/decompose.h"
#include "graph/problem.h"
#include "solver/strategies/strategies.h"

namespace costshift {
namespace {

/// Whether the limit on the total cost rules out an assignment that avoids every zero.
bool can_exceed_cost_limit(const Model& model) {
  if (!model.cost_scale()) return false;
  double lowest = 0;
  for (int factor = 0; factor < model.factor_count(); ++factor) {
    lowest += lowest_possible(model.factor(factor).scores);
  }
  return lowest <= model.cost_scale()->forbidden_score;
}

bool forbids_any(std::span<const double> scores) {
  return std::ranges::find(scores, kImpossible) != scores.end();
}

/// A hidden variable's own factor allows one value whatever the others are, so it is no rule.
std::vector<bool> defining_factors(const Model& model) {
  std::vector<bool> defines(model.factor_count());
  for (const int factor : model.definitions()) defines[factor] = true;
  return defines;
}

}  // namespace

std::vector<HardRule> hard_rules(const Model& model, int factors) {
  std::vector<HardRule> rules;
  if (can_exceed_cost_limit(model)) rules.push_back({HardRule::Kind::kCostLimit});
  const std::vector<bool> defines = defining_factors(model);
  for (int factor = 0; factor < factors; ++factor) {
    if (defines[factor] || !forbids_any(model.stored_table(factor).potential)) continue;
    rules.push_back({HardRule::Kind::kFactor, factor});
  }
  for (int index = 0; index < std::ssize(model.constraints()); ++index) {
    rules.push_back({HardRule::Kind::kConstraint, index});
  }
  return rules;
}

Refuter::Refuter(Run& run, const std::vector<HardRule>& rules)
    : run_(run),
      model_(run.model()),
      has_cost_limit_(can_exceed_cost_limit(model_)),
      rule_of_factor_(model_.factor_count(), kAlways),
      rule_of_constraint_(model_.constraints().size(), kAlways),
      rule_count_(static_cast<int>(rules.size())),
      first_selector_(model_.variable_count()) {
  for (int rule = 0; rule < rule_count_; ++rule) {
    const auto [kind, index] = rules[rule];
    if (kind == HardRule::Kind::kCostLimit) rule_of_cost_limit_ = rule;
    if (kind == HardRule::Kind::kFactor) rule_of_factor_[index] = rule;
    if (kind == HardRule::Kind::kConstraint) rule_of_constraint_[index] = rule;
  }
  try {
    add_clauses();
  } catch (const MemoryLimitError&) {
    if (!has_cost_limit_ && model_.constraints().empty()) throw;  // no search would do better
  }
}

void Refuter::add_clauses() {
  // Nearly every entry of a decision diagram becomes a clause, and more take longer than a solve.
  constexpr double kMostEntries = 3e5;
  std::vector<int> sources;
  std::optional<Model> decomposed;
  if (!model_.constraints().empty()) {
    const double room = run_.memory().room() - 1.0 * model_.bytes();
    decomposed = decompose(model_, std::min(kMostEntries, entries_that_fit(room)), &sources);
    zeros_have_constraints_ = decomposed.has_value();
  }
  const Model& tables = decomposed ? *decomposed : model_;
  std::vector<int> rule_of_table = rule_of_factor_;
  for (const int constraint : sources) rule_of_table.push_back(rule_of_constraint_[constraint]);
  for (const int factor : tables.definitions()) rule_of_table[factor] = kAlways;

  constexpr double kBytesPerSelector = 300;
  double bytes = kBytesPerSelector * rule_count_;
  for (int factor = 0; factor < tables.factor_count(); ++factor) {
    run_.stop().throw_if_requested();
    bytes += Zeros::bytes(tables.factor(factor), tables.domain_sizes());
  }
  run_.memory().reserve(bytes, "the clauses");
  clause_bytes_ = static_cast<std::size_t>(bytes);

  std::vector<int> domains = tables.domain_sizes();
  first_selector_ = tables.variable_count();
  domains.resize(first_selector_ + rule_count_, 2);
  Zeros& zeros = zeros_.emplace(std::move(domains));
  for (int factor = 0; factor < tables.factor_count(); ++factor) {
    run_.stop().throw_if_requested();
    const Factor table = tables.factor(factor);
    if (rule_of_table[factor] == kAlways) {
      zeros.add(table);
      continue;
    }
    std::vector<int> scope{selector(rule_of_table[factor])};
    scope.insert(scope.end(), table.scope.begin(), table.scope.end());
    const MemoryLedger::Loan loan =
        run_.memory().borrow(2.0 * table.scores.size_bytes(), "the clauses");
    std::vector<double> scores(2 * table.scores.size());
    std::ranges::copy_backward(table.scores, scores.end());
    zeros.add({scope, scores});
  }
}

std::optional<Evidence> Refuter::refute(const Evidence& assumptions) {
  // Clause learning needs exponential time to count, as an all-different constraint does at once.
  constexpr double kConflictsBeforeSolving = 1000;
  if (zeros_) {
    const bool is_plain = model_.constraints().empty() && !limits_cost(assumptions);
    const double work =
        is_plain ? INFINITY : kConflictsBeforeSolving * SatTuning().sat_conflict_work;
    const Zeros::Answer answer = zeros_->solve(assumptions, work, run_.stop());
    run_.stop().throw_if_requested();
    if (answer == Zeros::Answer::kRefuted) return zeros_->blamed(assumptions);
    if (answer == Zeros::Answer::kPossible && zeros_have_constraints_ &&
        !limits_cost(assumptions)) {
      return std::nullopt;
    }
  }
  const Evidence observed(assumptions.begin(), assumptions.lower_bound(first_selector_));
  const bool is_whole_model =
      has_cost_limit_ && assumptions.size() == observed.size() + rule_count_;
  if (is_whole_model)
    return is_possible(model_, observed) ? std::nullopt : std::optional(assumptions);
  const MemoryLedger::Loan loan =
      run_.memory().borrow(unshared_bytes(model_), "a part of the model");
  return is_possible(sub_model(assumptions), observed) ? std::nullopt : std::optional(assumptions);
}

/// Costs matter only under a limit. There, what a factor forbids costs its least once it is
/// allowed.
Model Refuter::sub_model(const Evidence& assumptions) const {
  const bool keeps_costs = limits_cost(assumptions);
  Model part(keeps_costs ? model_.cost_scale().value_or(CostScale()) : CostScale());
  for (const int domain : model_.domain_sizes()) part.add_variable(domain);
  const std::vector<bool> defines = defining_factors(model_);
  for (int factor = 0; factor < model_.factor_count(); ++factor) {
    run_.stop().throw_if_requested();
    const auto [scope, given] = model_.factor(factor);
    const bool forbids = is_assumed(rule_of_factor_[factor], assumptions) && forbids_any(given);
    if (!forbids && !keeps_costs && !defines[factor]) continue;
    const double peak = std::ranges::max(given);
    std::vector<double> scores(given.begin(), given.end());
    for (double& score : scores) {
      if (score == kImpossible && !forbids) score = peak == kImpossible ? 0 : peak;
      if (score != kImpossible && !keeps_costs) score = 0;
    }
    part.add_scores({scope.begin(), scope.end()}, std::move(scores));
  }
  part.hide_variables(model_.visible_variable_count());
  for (std::size_t index = 0; index < rule_of_constraint_.size(); ++index) {
    if (!is_assumed(rule_of_constraint_[index], assumptions)) continue;
    part.add_constraint(model_.constraints()[index]);
  }
  return part;
}

bool Refuter::is_possible(const Model& model, const Evidence& evidence) {
  std::stop_source enough;
  Control control;
  control.stop = enough.get_token();
  control.bytes_in_use =
      run_.control().bytes_in_use + clause_bytes_ + (&model == &model_ ? 0 : model_.bytes());
  control.on_progress = [&](const Progress& progress) {
    if (progress.best != nullptr || run_.stop().requested()) enough.request_stop();
  };
  Options options;
  options.use_caller_arena = true;
  options.memory_limit = static_cast<std::size_t>(run_.memory().limit());
  Run trial(model, options, control);
  const Result result = trial.execute([&] { run_strategy(trial, evidence); });
  if (result.status == Status::kUnknown) throw Interrupted("stopped before the conflict was found");
  return result.status != Status::kInfeasible;
}

}  // namespace costshift
