#include "engine/sums/question.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <utility>

#include "presolve/barren.h"
#include "presolve/condition.h"
#include "presolve/propagate.h"
#include "presolve/restrict.h"

namespace costshift {
namespace {

void check_variable(const Model& model, int variable, const char* role) {
  if (variable >= 0 && variable < model.visible_variable_count()) return;
  throw InputError(fmt::format("{} names variable {}, but the model has {} variables", role,
                               variable, model.visible_variable_count()));
}

std::vector<bool> held_variables(const Model& model) {
  std::vector<bool> held(model.variable_count());
  for (int factor = 0; factor < model.factor_count(); ++factor) {
    for (const int variable : model.scope(factor)) held[variable] = true;
  }
  return held;
}

bool has_hidden_variable(const Model& model, int factor) {
  return std::ranges::any_of(model.scope(factor), [&](int variable) {
    return variable >= model.visible_variable_count();
  });
}

void move_peaks_to_constant(Problem& problem) {
  long double constant = problem.constant;
  for (Table& table : problem.tables) {
    const double peak = std::ranges::max(table.scores);
    constant += peak;
    if (peak == kImpossible || peak == 0) continue;
    for (double& score : table.scores.edit()) score -= peak;
  }
  problem.constant = static_cast<double>(constant);
}

}  // namespace

void require_probabilities(const Model& model) {
  if (!model.cost_scale()) return;
  throw InputError(
      "this model holds costs, not probabilities, so it has nothing to sum or to weigh; for sums, "
      "give beta, under which an assignment weighs exp(-beta cost), or convert it to UAI");
}

void check_question(const Model& model, const Question& question) {
  check_evidence(model, question.evidence);
  for (const auto& [variable, weights] : question.likelihoods) {
    require_probabilities(model);
    check_variable(model, variable, "a likelihood");
    const int domain = model.domain_sizes()[variable];
    if (weights.size() != domain) {
      throw InputError(fmt::format("the likelihood of variable {} has {} weights, expected {}",
                                   model.variable_name(variable), weights.size(), domain));
    }
    for (const double weight : weights) {
      if (std::isfinite(weight) && weight >= 0) continue;
      throw InputError(fmt::format(
          "the likelihood of variable {} has the weight {}, expected a finite number from 0 up",
          model.variable_name(variable), weight));
    }
  }
  if (!question.query) return;
  for (const int variable : *question.query) check_variable(model, variable, "the query");
}

std::vector<bool> queried_variables(const Model& model, const Question& question) {
  std::vector<bool> queried(model.visible_variable_count(), !question.query);
  queried.resize(model.variable_count(), false);
  if (!question.query) return queried;
  for (const int variable : *question.query) queried[variable] = true;
  return queried;
}

std::vector<Scope> visible_scopes(const Model& model) {
  std::vector<Scope> scopes(model.factor_count());
  for (int factor = 0; factor < model.factor_count(); ++factor) {
    if (!has_hidden_variable(model, factor))
      scopes[factor].assign(model.scope(factor).begin(), model.scope(factor).end());
  }
  return scopes;
}

std::vector<std::vector<double>> as_factor_marginals(const Model& model,
                                                     std::vector<std::vector<double>> joints) {
  joints.resize(model.factor_count());
  for (int factor = 0; factor < model.factor_count(); ++factor) {
    if (has_hidden_variable(model, factor)) joints[factor] = {};
  }
  return joints;
}

void reserve_for_sums(const Model& model, const std::vector<bool>& wanted, MemoryLedger& memory) {
  // Posed, packed, and arranged along three orders.
  constexpr double kWorkingCopies = 5;
  // Several sets of marginals live at once.
  constexpr double kBytesPerValue = 80;
  constexpr double kBytesPerVariable = 600;
  const std::vector<bool> held = held_variables(model);
  double bytes =
      kWorkingCopies * unshared_bytes(model) + kBytesPerVariable * model.variable_count();
  for (int variable = 0; variable < model.variable_count(); ++variable) {
    if (held[variable] || wanted[variable])
      bytes += kBytesPerValue * model.domain_sizes()[variable];
  }
  memory.reserve(bytes, "working on the model");
}

void put_each_variable_in_a_table(Problem& problem) {
  std::vector<bool> is_held(problem.domains.size());
  for (const Table& table : problem.tables) {
    for (const int variable : table.scope) is_held[variable] = true;
  }
  for (int variable = 0; variable < is_held.size(); ++variable) {
    if (is_held[variable]) continue;
    problem.tables.push_back({{variable}, Potential(problem.domains[variable], 0)});
  }
}

Reduced pose_sum(const Model& model, const Question& question, const std::vector<bool>& wanted,
                 bool simplify, const Stop& stop) {
  const std::vector<bool> held = held_variables(model);
  std::vector<int> domains = model.domain_sizes();
  long double constant = 0;
  for (int variable = 0; variable < model.variable_count(); ++variable) {
    const auto observed = question.evidence.find(variable);
    const auto likelihood = question.likelihoods.find(variable);
    const bool is_weighed = likelihood != question.likelihoods.end();
    if (observed != question.evidence.end()) {
      if (is_weighed) constant += std::log10(likelihood->second[observed->second]);
    } else if (is_weighed) {
      if (domains[variable] == 1) constant += std::log10(likelihood->second[0]);
    } else if (!held[variable] && !wanted[variable]) {
      constant += std::log10(std::exchange(domains[variable], 1));
    }
  }

  Reduced posed = restrict_model(model, question.evidence, domains, stop);
  posed.problem.constant += static_cast<double>(constant);
  const std::vector<int> sources = posed.postsolve.source_variables();
  for (int variable = 0; variable < sources.size(); ++variable) {
    const auto likelihood = question.likelihoods.find(sources[variable]);
    if (likelihood != question.likelihoods.end()) {
      Table& table = posed.problem.tables.emplace_back(Table{{variable}, likelihood->second});
      for (double& score : table.scores.edit()) score = std::log10(score);
    }
  }

  if (simplify) {
    // Before propagation, which takes values away, and with them the sums to one.
    std::vector<bool> kept(sources.size());
    for (int variable = 0; variable < sources.size(); ++variable) {
      kept[variable] = wanted[sources[variable]];
    }
    if (std::find(kept.begin(), kept.end(), false) != kept.end()) {
      posed.advance(drop_barren(std::move(posed.problem), kept, stop));
    }
    posed.advance(restrict_and_propagate(posed.problem, ValueSet(posed.problem.domains), stop));
  }

  put_each_variable_in_a_table(posed.problem);
  move_peaks_to_constant(posed.problem);
  return posed;
}

Reduced restrict_and_propagate(const Problem& problem, ValueSet values, const Stop& stop) {
  propagate_zeros(problem, values, stop);
  return restrict_values(problem, values, stop);
}

void fix_value(const Problem& problem, int variable, int value, ValueSet& values) {
  for (int other = 0; other < problem.domains[variable]; ++other) {
    if (other != value) values.remove(variable, other);
  }
}

Arranged arrange_further(const Reduced& reduced, const std::vector<int>& order, const Stop& stop) {
  Arranged arranged = arrange(reduced.problem, order, stop);
  Postsolve whole = reduced.postsolve;
  whole.append(arranged.postsolve);
  arranged.postsolve = std::move(whole);
  return arranged;
}

void keep_queried(const Model& model, const Question& question, SumResult& result) {
  if (result.marginals.empty()) return;
  result.marginals.resize(model.visible_variable_count());
  if (!question.query) return;
  const std::vector<bool> queried = queried_variables(model, question);
  for (std::size_t variable = 0; variable < result.marginals.size(); ++variable) {
    if (!queried[variable]) result.marginals[variable] = {};
  }
}

}  // namespace costshift
