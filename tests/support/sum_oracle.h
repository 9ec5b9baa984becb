#pragma once

#include <gtest/gtest.h>

#include <map>
#include <utility>

#include "costshift/sums.h"
#include "engine/sums/log_sum.h"
#include "engine/sums/question.h"
#include "tests/support/random_models.h"

namespace costshift::testing {

inline constexpr double kSumTolerance = 1e-9;

/// A question that has a query, with its answers by enumeration.
struct SumOracle {
  SumOracle() = default;
  SumOracle(Model given, Question asked) : model(std::move(given)), question(std::move(asked)) {
    enumerate();
  }

  Assignment query_values(const Assignment& assignment) const {
    Assignment values;
    for (const int variable : *question.query) values.push_back(assignment[variable]);
    return values;
  }

  void enumerate() {
    std::vector<std::pair<Assignment, double>> possible;
    for_each_assignment(model.domain_sizes(), [&](const Assignment& assignment) {
      for (const auto& [variable, value] : question.evidence) {
        if (assignment[variable] != value) return;
      }
      double score = model.score(assignment);
      for (const auto& [variable, weights] : question.likelihoods) {
        score += std::log10(weights[assignment[variable]]);
      }
      if (score != kImpossible) possible.emplace_back(assignment, score);
      best_single = std::max(best_single, score);
    });
    double total = 0;
    for (const int domain : model.domain_sizes()) marginals.emplace_back(domain, 0);
    for (const auto& [assignment, score] : possible) {
      const double weight = std::pow(10, score - best_single);
      total += weight;
      for (int i = 0; i < assignment.size(); ++i) marginals[i][assignment[i]] += weight;
      double& sum = sums.try_emplace(query_values(assignment), kImpossible).first->second;
      sum = log_sum(sum, score);
      best_sum = std::max(best_sum, sum);
    }
    log10_z = best_single + std::log10(total);
    for (std::vector<double>& chances : marginals) {
      for (double& chance : chances) chance /= total;
    }
  }

  Question without_query() const { return {question.evidence, question.likelihoods}; }

  void expect_exact(const SumResult& result) const {
    ASSERT_EQ(result.internal_error, "");
    ASSERT_EQ(result.status, log10_z == kImpossible ? SumStatus::kInfeasible : SumStatus::kExact);
    EXPECT_EQ(result.conflict.has_value(), log10_z == kImpossible);
    if (log10_z != kImpossible) {
      EXPECT_NEAR(*result.log10_z, log10_z, kSumTolerance);
    }
  }

  Model model;
  Question question;
  double log10_z = kImpossible;
  double best_single = kImpossible;
  double best_sum = kImpossible;
  Marginals marginals;
  std::map<Assignment, double> sums;
};

inline void expect_marginals(const SumOracle& trial, const Question& question,
                             const Marginals& found) {
  ASSERT_EQ(found.size(), trial.log10_z == kImpossible ? 0 : trial.marginals.size());
  const std::vector<bool> asked = queried_variables(trial.model, question);
  for (std::size_t variable = 0; variable < found.size(); ++variable) {
    ASSERT_EQ(found[variable].size(), asked[variable] ? trial.marginals[variable].size() : 0);
    for (std::size_t value = 0; value < found[variable].size(); ++value) {
      ASSERT_NEAR(found[variable][value], trial.marginals[variable][value], kSumTolerance);
    }
  }
}

inline void expect_best_query(const SumOracle& trial, const Result& result, double gap) {
  ASSERT_EQ(result.internal_error, "");
  ASSERT_EQ(result.status, trial.sums.empty() ? Status::kInfeasible : Status::kOptimal);
  if (trial.sums.empty()) return;
  const Solution& best = result.solutions.at(0);
  EXPECT_NEAR(best.score, trial.best_sum, gap);
  EXPECT_NEAR(best.score, trial.sums.at(trial.query_values(best.assignment)), kSumTolerance);
  EXPECT_GE(*result.upper_bound, trial.best_sum - kSumTolerance);
  const std::vector<bool> asked = queried_variables(trial.model, trial.question);
  for (int variable = 0; variable < asked.size(); ++variable) {
    const bool is_shown = asked[variable] || trial.question.evidence.contains(variable);
    EXPECT_EQ(best.assignment[variable] != kSummed, is_shown);
  }
}

}  // namespace costshift::testing
