#include "solver/sums/boltzmann.h"

#include <fmt/core.h>

#include <cmath>
#include <map>
#include <numbers>
#include <utility>

#include "graph/score_range.h"
#include "platform/stopwatch.h"
#include "solver/precision/rescale.h"

namespace costshift {
namespace {

/// The log10 weight that a score of 1 stands for.
double log10_per_score(const Model& model, double beta) {
  return beta * std::numbers::log10e * std::abs(model.cost_scale()->cost(1));
}

ScoreRange range_of_factor(const Model& model, int factor) {
  const WeightedPotential& table = model.stored_table(factor);
  return ScoreRange(table.potential).under(table);
}

/// Adds a chain of hidden variables for the running total, and forbids the totals beyond the limit.
/// Returns false, with the chain unfinished, if it takes too many entries.
bool add_limit(const Model& costs, Model& weights) {
  constexpr double kMostEntries = 1 << 24;
  // Totals that are sure to keep the limit count as one, and so do those that are sure to break it.
  constexpr double kKept = INFINITY, kBroken = kImpossible;
  const double limit = costs.cost_scale()->forbidden_score;
  double lowest_rest = 0, highest_rest = 0, entries = 0;
  for_each_range(costs, [&](const ScoreRange& range, int factors) {
    lowest_rest += factors * range.lowest;
    highest_rest += factors * range.peak;
  });
  std::vector<double> totals = {0};
  int last = weights.add_hidden_variable(1, {}, std::vector{0});
  for (int factor = 0; factor < costs.factor_count(); ++factor) {
    const ScoreRange range = range_of_factor(costs, factor);
    lowest_rest -= range.lowest;
    highest_rest -= range.peak;
    const Potential& scores = costs.potential(factor);
    if (entries + 1.0 * totals.size() * scores.size() > kMostEntries) return false;
    std::map<double, int> value_of;
    std::vector<int> outputs;
    for (const double before : totals) {
      for (const double score : scores) {
        double total = score == kImpossible ? kBroken : before + score;
        if (total + lowest_rest > limit) total = kKept;
        if (total + highest_rest <= limit) total = kBroken;
        outputs.push_back(value_of.emplace(total, value_of.size()).first->second);
      }
    }
    if ((entries += 1.0 * outputs.size() * value_of.size()) > kMostEntries) return false;
    totals.resize(value_of.size());
    for (const auto& [total, value] : value_of) totals[value] = total;
    std::vector<int> inputs = {last};
    inputs.insert(inputs.end(), costs.scope(factor).begin(), costs.scope(factor).end());
    last = weights.add_hidden_variable(static_cast<int>(totals.size()), inputs, outputs);
  }
  for (double& total : totals) total = total > limit ? 0 : kImpossible;
  weights.add_scores({last}, totals);
  return true;
}

}  // namespace

Model boltzmann_model(const Model& model, double beta) {
  if (!model.cost_scale()) {
    throw OptionError(
        "beta: it turns costs into probabilities, and this model holds probabilities already");
  }
  Model weights;
  for (int variable = 0; variable < model.variable_count(); ++variable) {
    const int domain = model.domain_sizes()[variable];
    std::vector<std::string> states;
    for (int value = 0; model.has_state_names(variable) && value < domain; ++value) {
      states.push_back(model.state_name(variable, value));
    }
    weights.add_variable(domain, model.has_name(variable) ? model.variable_name(variable) : "",
                         std::move(states));
  }
  const double unit = log10_per_score(model, beta);
  for (int factor = 0; factor < model.factor_count(); ++factor) {
    if (std::isinf(unit * range_of_factor(model, factor).largest()) &&
        range_of_factor(model, factor).lowest < INFINITY) {
      throw OptionError(
          fmt::format("beta: {} times the costs is beyond the range of a double", beta));
    }
    weights.add_weighted_potential(model.scope(factor), {model.potential(factor), unit});
  }
  if (model.hidden_variable_count() > 0) weights.hide_variables(model.visible_variable_count());
  for (const Constraint& constraint : model.constraints()) weights.add_constraint(constraint);
  for (const auto& [factor, name] : model.factor_names()) weights.name_factor(factor, name);
  return weights;
}

bool limit_matters(const Model& model) {
  double lowest = 0;
  for_each_range(model,
                 [&](const ScoreRange& range, int factors) { lowest += factors * range.lowest; });
  return lowest <= model.cost_scale()->forbidden_score;
}

SumResult ask_at_beta(
    const Model& model, const Options& options, const Control& control,
    const std::function<SumResult(const Model&, const Options&, const Control&)>& ask) {
  constexpr double kNegligibleDigits = 9;
  if (!options.beta) return ask(model, options, control);
  validate(options);
  Control timed = beside(model, control);
  timed.start = control.start.value_or(Stopwatch::Clock::now());
  Options plain = options;
  plain.beta.reset();
  Model weights = boltzmann_model(model, *options.beta);
  if (!limit_matters(model)) return ask(weights, plain, timed);

  // Were every assignment just beyond the limit, they would weigh this much.
  double beyond = log10_per_score(model, *options.beta) * model.cost_scale()->forbidden_score;
  for (int variable = 0; variable < model.visible_variable_count(); ++variable) {
    beyond += std::log10(model.domain_sizes()[variable]);
  }
  // Its lower bounds do not hold for the model, so only the heartbeats and phases are passed on.
  Control quiet = timed;
  if (control.on_progress) {
    quiet.on_progress = [&](Progress progress) {
      progress.sums = nullptr;
      progress.upper_bound.reset();
      if (progress.event == Progress::Event::kHeartbeat ||
          progress.event == Progress::Event::kPhase)
        control.on_progress(progress);
    };
  }
  Model limited = weights;
  const bool has_limit = add_limit(model, limited);
  if (!has_limit) limited = {};
  Options first = plain;
  if (has_limit && first.time_limit) *first.time_limit /= 2;
  SumResult sums = ask(weights, first, quiet);
  if (sums.status == SumStatus::kInfeasible ||
      beyond < sums.log10_z_lower_bound.value_or(kImpossible) - kNegligibleDigits) {
    return sums;
  }
  if (has_limit) {
    sums = ask(limited, plain, timed);
    if (sums.factor_marginals) sums.factor_marginals->resize(model.factor_count());
    sums.conflicting_rules.reset();
    return sums;
  }
  if (sums.status == SumStatus::kExact) sums.status = SumStatus::kApproximate;
  sums.precision_warning =
      "the sum includes the assignments beyond the model's limit on the total cost, and they may "
      "matter, so only its upper bound holds. Raise that limit, or beta";
  sums.log10_z_lower_bound = sums.log10_z_error = std::nullopt;
  sums.log10_z_interval.reset();
  sums.count.reset();
  if (sums.marginals_error) sums.marginals_error = 1;
  return sums;
}

}  // namespace costshift
