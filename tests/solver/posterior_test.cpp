// Joint posteriors, factor marginals and samples, against enumeration. COSTSHIFT_MODELS sets how
// many models to try.
#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <algorithm>
#include <cmath>
#include <map>
#include <numbers>

#include "costshift/sums.h"
#include "graph/random.h"
#include "tests/support/long_proofs.h"
#include "tests/support/random_models.h"

namespace costshift::testing {
namespace {

using ::testing::DoubleNear;
using ::testing::Pointwise;

/// The posterior of a model as a list. One of costs is at the options' beta.
struct ListedPosterior {
  ListedPosterior(Model given, Question asked)
      : model(std::move(given)), question(std::move(asked)) {
    options.threads = 1;
    options.memory_limit = 1 << 28;
    if (model.cost_scale()) options.beta = 0.3;
    double best = kImpossible, total = 0;
    for_each_assignment(model.domain_sizes(), [&](const Assignment& assignment) {
      const double score = log10_weight(assignment);
      if (score != kImpossible) chances.emplace_back(assignment, score);
      best = std::max(best, score);
    });
    for (auto& [assignment, chance] : chances) total += chance = std::pow(10, chance - best);
    for (auto& [assignment, chance] : chances) chance /= total;
    log10_z = best + std::log10(total);
  }

  double log10_weight(const Assignment& assignment) const {
    double score = model.score(assignment);
    if (const auto& scale = model.cost_scale()) {
      if (score <= scale->forbidden_score) return kImpossible;
      score *= *options.beta * std::numbers::log10e / std::pow(10, scale->decimals);
    }
    for (const auto& [variable, value] : question.evidence) {
      if (assignment[variable] != value) return kImpossible;
    }
    for (const auto& [variable, weights] : question.likelihoods)
      score += std::log10(weights[assignment[variable]]);
    return score;
  }

  std::vector<double> joint(std::span<const int> scope) const {
    std::vector<double> table(static_cast<std::size_t>(entry_count(scope, model.domain_sizes())));
    for (const auto& [assignment, chance] : chances)
      table[entry_offset(scope, model.domain_sizes(), assignment)] += chance;
    return table;
  }

  void expect_joints(const SumResult& result, double tolerance) const {
    ASSERT_EQ(result.internal_error, "");
    ASSERT_EQ(result.status == SumStatus::kInfeasible, chances.empty());
    if (chances.empty()) return;
    EXPECT_THAT(result.joint, Pointwise(DoubleNear(tolerance), joint(*question.query)));
    ASSERT_EQ(result.factor_marginals.value().size(), model.factor_count());
    for (int factor = 0; factor < model.factor_count(); ++factor) {
      ASSERT_THAT((*result.factor_marginals)[factor],
                  Pointwise(DoubleNear(tolerance), joint(model.scope(factor))));
    }
  }

  Model model;
  Question question;
  Options options;
  std::vector<std::pair<Assignment, double>> chances;
  double log10_z;
};

/// Costs small enough for doubles to weigh, and often with a limit on their total that matters.
Model small_costs(int seed, Random& random) {
  const Model shapes = random_model(seed);
  Model model(CostScale{.forbidden_score = -1.0 - random.below(40)});
  for (const int domain : shapes.domain_sizes()) model.add_variable(domain);
  for (int factor = 0; factor < shapes.factor_count(); ++factor) {
    std::vector<double> scores(shapes.potential(factor).begin(), shapes.potential(factor).end());
    for (double& score : scores) score = score == kImpossible ? score : -random.below(4);
    model.add_scores({shapes.scope(factor).begin(), shapes.scope(factor).end()}, scores);
  }
  return model;
}

ListedPosterior random_posterior(int seed) {
  Random random(seed);
  Model model = seed % 7 == 0 ? small_costs(seed, random) : random_model(seed);
  if (seed % 5 == 0 && model.variable_count() > 1) model.add_clause({{0, 0}, {1, 0}});
  Question question{
      random_evidence(model, seed), {}, std::vector{random.below(model.variable_count())}};
  for (int variable = 0; variable < model.variable_count(); ++variable) {
    if (random.below(3) == 0 && variable != question.query->front())
      question.query->push_back(variable);
    if (random.below(10) > 0) continue;
    for (int value = 0; value < model.domain_sizes()[variable]; ++value) {
      question.likelihoods[variable].push_back(random.below(8) / 3.0);
    }
  }
  return {std::move(model), std::move(question)};
}

int model_count() {
  return from_environment("COSTSHIFT_MODELS", 800 / kThinning);
}

TEST(RandomPosteriors, JointsAgreeWithEnumeration) {
  for (int seed = 0; seed < model_count() && !HasFailure(); ++seed) {
    SCOPED_TRACE(seed);
    ListedPosterior trial = random_posterior(seed);
    trial.options.joint = trial.options.factor_marginals = true;
    for (const SumResult& result :
         {marginals(trial.model, trial.options, trial.question),
          Session(trial.model, trial.options).marginals(trial.question)}) {
      trial.expect_joints(result, 1e-9);
      if (trial.chances.empty()) continue;
      EXPECT_EQ(result.status, SumStatus::kExact);
      EXPECT_NEAR(result.log10_z.value(), trial.log10_z, 1e-8);
    }
  }
}

/// Pearson's statistic, over the cells that expect five samples or more and one for the rest.
class ChiSquared {
 public:
  void add(const ListedPosterior& trial, const std::vector<Assignment>& samples) {
    std::map<Assignment, double> counts;
    for (const Assignment& one : samples) ++counts[one];
    double rest = 0, expected_rest = 0;
    for (const auto& [assignment, chance] : trial.chances) {
      const auto found = counts.extract(assignment);
      const double count = found ? found.mapped() : 0, expected = chance * samples.size();
      if (expected >= 5) {
        add_cell(count, expected);
      } else {
        rest += count;
        expected_rest += expected;
      }
    }
    EXPECT_TRUE(counts.empty()) << "an impossible sample";
    // The cells of one model lose a degree of freedom only if they hold all its samples.
    add_cell(rest, expected_rest);
    --freedom_;
  }

  double deviations() const { return (statistic_ - freedom_) / std::sqrt(2 * freedom_); }
  double freedom() const { return freedom_; }

 private:
  void add_cell(double count, double expected) {
    if (expected < 0.5) return;
    statistic_ += (count - expected) * (count - expected) / expected;
    ++freedom_;
  }

  double statistic_ = 0, freedom_ = 0;
};

TEST(RandomPosteriors, ExactSamplesPassChiSquared) {
  ChiSquared test;
  for (int seed = 0; seed < model_count() && !HasFailure(); ++seed) {
    SCOPED_TRACE(seed);
    ListedPosterior trial = random_posterior(seed);
    trial.question.query.reset();
    trial.options.samples = 300;
    trial.options.seed = seed;
    const SampleResult drawn = sample(trial.model, trial.options, trial.question);
    ASSERT_EQ(drawn.sums.status,
              trial.chances.empty() ? SumStatus::kInfeasible : SumStatus::kExact);
    ASSERT_EQ(drawn.samples.size(), trial.chances.empty() ? 0 : 300);
    if (trial.chances.empty()) continue;
    EXPECT_NEAR(drawn.sums.log10_z.value(), trial.log10_z, 1e-8);
    test.add(trial, drawn.samples);
  }
  EXPECT_GT(test.freedom(), model_count() / 2);
  EXPECT_LT(std::abs(test.deviations()), 4);
}

bool has_run(const SumResult& result, const std::string& name) {
  return std::ranges::count(result.statistics.subsolvers, name, &SubsolverStatistics::name) > 0;
}

/// SampleSearch is for models whose zeros matter more than their weights.
ListedPosterior flattened(const ListedPosterior& given) {
  Model model = given.model;
  for (int factor = 0; factor < model.factor_count() && !model.cost_scale(); ++factor) {
    std::vector<double> scores(model.potential(factor).begin(), model.potential(factor).end());
    for (double& score : scores) score /= 20;
    model.set_scores(factor, scores);
  }
  return {std::move(model), given.question};
}

TEST(Posterior, WeightedSamplesHaveTheRightMeans) {
  int by_search = 0, by_mini_buckets = 0;
  for (int seed = 0; seed < 200 / kThinning && !HasFailure(); ++seed) {
    SCOPED_TRACE(seed);
    ListedPosterior trial = random_posterior(seed);
    if (seed % 2 == 0) trial = flattened(trial);
    trial.options.z = 1;
    trial.options.samples = 4000 / kThinning;
    if (seed % 2 == 0) trial.options.tune = {"sample_least_possible=2"};
    const SampleResult drawn = sample(trial.model, trial.options, trial.question);
    ASSERT_EQ(drawn.sums.status == SumStatus::kInfeasible, trial.chances.empty());
    if (drawn.sums.status != SumStatus::kApproximate) continue;
    ++(has_run(drawn.sums, "sample_search") ? by_search : by_mini_buckets);
    EXPECT_LE(drawn.sums.log10_z_lower_bound.value(), trial.log10_z);
    EXPECT_GE(drawn.sums.log10_z_upper_bound.value(), trial.log10_z);
    const std::vector<double> expected = trial.joint(*trial.question.query);
    std::vector<double> found(expected.size());
    for (std::size_t index = 0; index < drawn.samples.size(); ++index) {
      std::size_t entry = 0;
      for (std::size_t axis = 0; axis < drawn.samples[index].size(); ++axis) {
        entry = entry * trial.model.domain_sizes()[(*trial.question.query)[axis]] +
                drawn.samples[index][axis];
      }
      ASSERT_GT(expected[entry], 0);
      found[entry] += drawn.weights[index];
    }
    EXPECT_THAT(found, Pointwise(DoubleNear(3 / std::sqrt(drawn.effective_samples)), expected));

    trial.options.joint = trial.options.factor_marginals = true;
    const SumResult sums = marginals(trial.model, trial.options, trial.question);
    trial.expect_joints(sums, sums.marginals_error.value() + 1e-9);
  }
  EXPECT_GT(std::min(by_search, by_mini_buckets), 8 / kThinning - 1);
}

TEST(Posterior, ASeedGivesTheSameSamplesOnAnyThreads) {
  const Model model = spin_glass(12, 12, 1);
  for (const std::optional<int> z : {std::optional<int>(), std::optional(4)}) {
    Options options;
    options.z = z;
    options.samples = 3000;
    options.threads = 1;
    const SampleResult first = sample(model, options);
    EXPECT_EQ(first.sums.status, z ? SumStatus::kApproximate : SumStatus::kExact);
    options.use_caller_arena = true;
    with_threads(5, [&] {
      const SampleResult again = sample(model, options);
      EXPECT_EQ(again.sums.threads, 5);
      EXPECT_EQ(again.samples, first.samples);
      EXPECT_EQ(again.weights, first.weights);
    });
    options.seed = 2;
    EXPECT_NE(sample(model, options).samples, first.samples);
  }
}

TEST(Posterior, WideNoisyNodesHaveJointsAndSamples) {
  Model model;
  model.add_variables(15, 2);
  std::vector<std::pair<int, double>> strengths;
  for (int cause = 0; cause < 14; ++cause) {
    model.add_factor({cause}, {0.9, 0.1});
    strengths.emplace_back(cause, (cause + 1) / 15.0);
  }
  model.add_noisy_or(14, strengths);
  ListedPosterior trial(model, {{{14, 1}}, {}, std::vector{13, 2}});
  trial.options.joint = trial.options.factor_marginals = true;
  const SumResult sums = marginals(model, trial.options, trial.question);
  EXPECT_TRUE(has_run(sums, "two_layers"));
  trial.expect_joints(sums, 1e-9);
  trial.options.samples = 20'000;
  ChiSquared test;
  test.add(trial, sample(model, trial.options, {trial.question.evidence}).samples);
  EXPECT_LT(std::abs(test.deviations()), 4);
}

}  // namespace
}  // namespace costshift::testing
