#pragma once

// All four queries by enumeration, in arithmetic that is wide enough to add any doubles exactly. It
// shares no code with the solver's own.

#include <algorithm>
#include <boost/multiprecision/cpp_bin_float.hpp>
#include <cmath>
#include <map>
#include <numbers>
#include <vector>

#include "costshift/question.h"
#include "graph/problem.h"
#include "tests/support/random_models.h"

namespace costshift::testing {

using Exact = boost::multiprecision::number<
    boost::multiprecision::cpp_bin_float<2200, boost::multiprecision::digit_base_2>,
    boost::multiprecision::et_off>;

/// The logarithm of the sum of the weights whose logarithms these are.
inline Exact log10_of_sum(const std::vector<Exact>& scores) {
  const Exact best = std::ranges::max(scores);
  double sum = 0;
  for (const Exact& score : scores) sum += std::pow(10, static_cast<double>(score - best));
  return best + std::log10(sum);
}

class ExactOracle {
 public:
  ExactOracle(const Model& model, const Question& question) {
    std::vector<std::vector<Exact>> tables;
    for (int factor = 0; factor < model.factor_count(); ++factor) {
      tables.emplace_back(model.factor(factor).scores.begin(), model.factor(factor).scores.end());
      const std::span<const double> natural = model.natural_logarithms(factor);
      for (std::size_t at = 0; at < natural.size(); ++at) {
        tables.back()[at] = Exact(natural[at]) * std::numbers::log10e;
      }
    }
    for_each_assignment(model.domain_sizes(), [&](const Assignment& assignment) {
      for (const auto& [variable, value] : question.evidence) {
        if (assignment[variable] != value) return;
      }
      Exact score = 0;
      for (int factor = 0; factor < model.factor_count(); ++factor) {
        score += tables[factor]
                       [entry_offset(model.factor(factor).scope, model.domain_sizes(), assignment)];
      }
      for (const auto& [variable, weights] : question.likelihoods) {
        score += std::log10(weights[assignment[variable]]);
      }
      if (isinf(score)) return;
      scores_[assignment] = score;
      ranking_.push_back(score);
    });
    std::ranges::sort(ranking_, std::greater());
  }

  /// Of the possible assignments, best first.
  const std::vector<Exact>& ranking() const { return ranking_; }
  const Exact& score(const Assignment& assignment) const { return scores_.at(assignment); }

  /// The score of each possible assignment of these variables, with the others summed out.
  std::map<Assignment, Exact> sums_by(const std::vector<int>& variables) const {
    std::map<Assignment, std::vector<Exact>> groups;
    for (const auto& [assignment, score] : scores_) {
      groups[values_of(variables, assignment)].push_back(score);
    }
    std::map<Assignment, Exact> sums;
    for (const auto& [values, scores] : groups) sums[values] = log10_of_sum(scores);
    return sums;
  }

  static Assignment values_of(const std::vector<int>& variables, const Assignment& assignment) {
    Assignment values;
    values.reserve(variables.size());
    for (const int variable : variables) values.push_back(assignment[variable]);
    return values;
  }

 private:
  std::map<Assignment, Exact> scores_;
  std::vector<Exact> ranking_;
};

}  // namespace costshift::testing
