#include <gmock/gmock.h>

#include <numeric>

#include "costshift/stages.h"
#include "graph/potentials/noisy_max.h"
#include "graph/random.h"
#include "tests/support/long_proofs.h"
#include "tests/support/sum_oracle.h"

namespace costshift::testing {
namespace {

using ::testing::HasSubstr;
using ::testing::ThrowsMessage;

Options on_one_thread() {
  Options options;
  options.threads = 1;
  return options;
}

bool is_by_two_layers(const SumResult& result) {
  return std::ranges::count(result.statistics.subsolvers, "two_layers",
                            &SubsolverStatistics::name) > 0 &&
         result.statistics.subsolvers.size() == 1;
}

void append_distribution(int states, Random& random, std::vector<double>& chances) {
  std::vector<double> row(states);
  for (double& chance : row) chance = random.below(4) == 0 ? 0 : random.fraction();
  row[random.below(states)] += 0.1;
  const double sum = std::accumulate(row.begin(), row.end(), 0.0);
  for (const double chance : row) chances.push_back(chance / sum);
}

/// Roots and then noisy nodes, each with most of the variables before it as parents; for an even
/// seed, only the roots.
SumOracle random_network(int roots, int findings, std::uint64_t seed) {
  Random random(seed);
  Model model;
  Question question{{}, {}, std::vector<int>()};
  for (int variable = 0; variable < roots + findings; ++variable) {
    const bool may_be_larger = roots + findings < 10 && (variable < roots || seed % 2 == 1);
    const int states = may_be_larger && random.below(5) == 0 ? 3 : 2;
    model.add_variable(states);
    if (random.below(variable < roots ? 10 : 3) < (variable < roots ? 1 : 2))
      question.evidence[variable] = random.below(4) == 0 ? 0 : states - 1;
    if (random.below(2) == 0) question.query->push_back(variable);
    std::vector<double> own;
    append_distribution(states, random, own);
    if (variable < roots) {
      model.add_factor({variable}, own);
      if (random.below(10) == 0) question.likelihoods[variable] = own;
      continue;
    }
    std::vector<std::pair<int, std::vector<double>>> draws;
    for (int parent = 0; parent < (seed % 2 == 0 ? roots : variable); ++parent) {
      if (random.below(roots > 10 ? 20 : 4) == 0) continue;
      draws.push_back({parent, {}});
      for (int value = 0; value < model.domain_sizes()[parent]; ++value) {
        append_distribution(states, random, draws.back().second);
      }
    }
    model.add_noisy_max(variable, draws, own);
  }
  return {std::move(model), std::move(question)};
}

/// Returns whether the marginals came from the subsets of the findings.
bool expect_all_answers(const SumOracle& oracle, bool with_maxima) {
  const Options options = on_one_thread();
  const SumResult all = marginals(oracle.model, options, oracle.without_query());
  oracle.expect_exact(all);
  expect_marginals(oracle, oracle.without_query(), all.marginals);
  expect_marginals(oracle, oracle.question,
                   marginals(oracle.model, options, oracle.question).marginals);
  oracle.expect_exact(partition(oracle.model, options, oracle.without_query()));
  if (with_maxima) {
    expect_best_query(oracle, marginal_map(oracle.model, options, oracle.question), 1e-6);
    const Result best = marginal_map(oracle.model, options, oracle.without_query());
    EXPECT_EQ(best.status, oracle.sums.empty() ? Status::kInfeasible : Status::kOptimal);
    if (!oracle.sums.empty()) {
      EXPECT_NEAR(best.solutions.at(0).score, oracle.best_single, 1e-6);
    }
  }
  return is_by_two_layers(all);
}

TEST(NoisyNodes, TheChildTakesTheHighestDraw) {
  Model model;
  model.add_variables(2, 2);
  model.add_variable(3);
  model.add_noisy_max(2, {{0, {1, 0, 0, .5, .3, .2}}, {1, {1, 0, 0, .6, .4, 0}}}, {.9, .1, 0});
  EXPECT_NEAR(model.score({1, 1, 0}), std::log10(.5 * .6 * .9), 1e-12);
  EXPECT_NEAR(model.score({1, 1, 1}), std::log10(.8 - .5 * .6 * .9), 1e-12);
  EXPECT_NEAR(model.score({1, 1, 2}), std::log10(.2), 1e-12);
  EXPECT_EQ(model.score({0, 1, 2}), kImpossible);
}

TEST(NoisyNodes, RandomOnesAgreeWithEnumeration) {
  const int count = from_environment("COSTSHIFT_MODELS", 2000 / kThinning);
  int by_two_layers = 0;
  for (int seed = 0; seed < count && !HasFailure(); ++seed) {
    SCOPED_TRACE(seed);
    by_two_layers +=
        expect_all_answers(random_network(1 + seed % 5, 1 + seed / 5 % 4, seed), seed % 7 == 0) ? 1
                                                                                                : 0;
  }
  EXPECT_GT(by_two_layers, 0.3 * count);
}

TEST(NoisyNodes, WideOnesAgreeWithEnumeration) {
  int wide = 0;
  for (int seed = 0; seed < 24 / kThinning && !HasFailure(); ++seed) {
    SCOPED_TRACE(seed);
    const SumOracle oracle = random_network(12, 2, seed);
    wide += oracle.model.has_wide_noisy_nodes() ? 1 : 0;
    expect_all_answers(oracle, true);
  }
  EXPECT_GE(wide, 8 / kThinning);
}

TEST(NoisyNodes, DiseasesWithManyFindingsAgreeWithEnumeration) {
  int by_two_layers = 0;
  for (int seed = 0; seed < 32 / kThinning && !HasFailure(); seed += 2) {
    SumOracle given = random_network(3, 12, seed);
    for (int finding = 3; finding < 14; ++finding) given.question.evidence[finding] = 1;
    by_two_layers += expect_all_answers({given.model, given.question}, false) ? 1 : 0;
  }
  EXPECT_GT(by_two_layers, 0);
}

/// Rare causes, of which the last is the strongest.
Model one_wide_node(int causes) {
  Model model;
  model.add_variables(causes + 1, 2);
  std::vector<std::pair<int, double>> strengths;
  for (int cause = 0; cause < causes; ++cause) {
    model.add_factor({cause}, {0.98, 0.02});
    strengths.emplace_back(cause, 0.9 * (cause + 1) / causes);
  }
  model.add_noisy_or(causes, strengths, 0.001);
  return model;
}

TEST(NoisyNodes, ThirtyParentsServeAllQuestions) {
  const Model model = one_wide_node(30);
  const Evidence present = {{30, 1}};
  double absent = 0.999;
  for (int cause = 0; cause < 30; ++cause) absent *= 1 - 0.02 * 0.03 * (cause + 1);
  for (const bool simplify : {true, false}) {
    Options options = on_one_thread();
    options.simplify = simplify;
    const SumResult sums = marginals(model, options, {present});
    EXPECT_EQ(is_by_two_layers(sums), simplify);
    EXPECT_NEAR(sums.log10_z.value(), std::log10(1 - absent), 1e-12);
    EXPECT_EQ(sums.marginals.size(), 31);
    EXPECT_EQ(Session(model, options).partition({present}).status, SumStatus::kExact);
  }
  const Result best = solve(model, on_one_thread(), present);
  EXPECT_EQ(best.status, Status::kOptimal);
  Assignment expected(31);
  expected[29] = expected[30] = 1;
  EXPECT_EQ(best.solutions.at(0).assignment, expected);
  EXPECT_NEAR(best.solutions[0].score, std::log10(std::pow(0.98, 29) * 0.02 * (1 - 0.1 * 0.999)),
              1e-12);
  EXPECT_EQ(describe(model).factors, 31);
}

TEST(NoisyNodes, WhatNeedsTablesGetsThemOrSaysWhyNot) {
  Options options = on_one_thread();
  options.solutions = 2;
  const Model fitting = one_wide_node(14);
  EXPECT_EQ(solve(fitting, options).solutions.size(), 2);
  EXPECT_TRUE(bound(fitting).upper_bound.has_value());
  const Model model = one_wide_node(40);
  const auto names_it = ThrowsMessage<InputError>(HasSubstr("40 has 40 parents"));
  EXPECT_THAT([&] { solve(model, options); }, names_it);
  EXPECT_THAT([&] { bound(model); }, names_it);
  EXPECT_THAT([&] { const Stages stages(model); }, names_it);
}

TEST(NoisyNodes, BadOnesAreNamedAndChangeNothing) {
  Model model;
  model.add_variables(2, 2);
  model.add_variable(3);
  const auto says = [](const char* words) { return ThrowsMessage<InputError>(HasSubstr(words)); };
  EXPECT_THAT([&] { model.add_noisy_or(0, {{1, 1.5}}); }, says("1.5 as the strength of 1"));
  EXPECT_THAT([&] { model.add_noisy_or(0, {{1, 0.5}}, NAN); }, says("nan as its leak"));
  EXPECT_THAT([&] { model.add_noisy_or(0, {{2, 0.5}}); }, says("2 has 3 states"));
  EXPECT_THAT([&] { model.add_noisy_or(0, {{0, 0.5}}); }, says("names variable 0 twice"));
  EXPECT_THAT([&] { model.add_noisy_or(7, {}); }, says("names variable 7"));
  EXPECT_THAT(
      [&] {
        model.add_noisy_max(0, {{2, {1, 0}}});
      },
      says("2 probabilities for parent 2, expected 6"));
  EXPECT_THAT([&] { model.add_noisy_max(0, {}, {0.5, 0.4}); }, says("its leak that sums to 0.9"));
  EXPECT_EQ(model.factor_count() + model.noisy_nodes().size(), 0);
  model.set_cost_scale({});
  EXPECT_THAT([&] { model.add_noisy_or(0, {}); }, says("holds costs"));
}

}  // namespace
}  // namespace costshift::testing
