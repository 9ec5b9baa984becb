#include "costshift/sums.h"

#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <algorithm>
#include <cmath>
#include <map>
#include <numeric>

#include "engine/sums/exact.h"
#include "engine/sums/question.h"
#include "graph/order/order_search.h"
#include "graph/random.h"
#include "tests/support/sum_oracle.h"

namespace costshift::testing {
namespace {

using ::testing::HasSubstr;
using ::testing::ThrowsMessage;

constexpr double kTolerance = kSumTolerance;

/// A copy whose entries reach from 1e-300 to 1e300, or whose tables sum to one over a variable.
Model varied(const Model& model, Random& random) {
  const int kind = random.below(4);
  if (kind > 1) return model;
  Model copy;
  for (const int domain : model.domain_sizes()) copy.add_variable(domain);
  for (int index = 0; index < model.factor_count(); index += 1 + kind) {
    const Factor factor = model.factor(index);
    std::vector<double> scores(factor.scores.begin(), factor.scores.end());
    const int row = factor.scope.empty() ? 1 : model.domain_sizes()[factor.scope.back()];
    for (auto start = scores.begin(); start != scores.end(); start += row) {
      const double sum = std::accumulate(start, start + row, kImpossible, log_sum);
      for (auto score = start; score != start + row; ++score) {
        if (kind == 0 && random.below(4) == 0) *score += 300 * (random.below(3) - 1);
        if (kind == 1 && sum != kImpossible) *score -= sum;
      }
    }
    copy.add_scores({factor.scope.begin(), factor.scope.end()}, scores);
  }
  return copy;
}

/// A random question.
struct Trial : SumOracle {
  explicit Trial(std::uint64_t seed) {
    Random random(seed);
    model = varied(random_model(seed), random);
    question.evidence = random_evidence(model, seed);
    question.query.emplace();
    const int share = random.below(5);
    for (int variable = 0; variable < model.variable_count(); ++variable) {
      if (random.below(4) < share) question.query->push_back(variable);
      if (random.below(10) > 0) continue;
      for (int value = 0; value < model.domain_sizes()[variable]; ++value) {
        question.likelihoods[variable].push_back(random.below(8) / 3.0);
      }
    }
    enumerate();
  }
};

/// The whole run of 10,000 is split, so that its parts can run at once.
using RandomSums = ::testing::TestWithParam<int>;
constexpr int kParts = 4;

template <typename Check>
void for_each_trial(int part, int count, const Check& check) {
  for (int seed = part; seed < count / kThinning && !::testing::Test::HasFailure();
       seed += kParts) {
    SCOPED_TRACE(seed);
    check(Trial(seed), seed);
  }
}

Options on_one_thread() {
  Options options;
  options.threads = 1;
  options.memory_limit = 1 << 28;
  return options;
}

void expect_sound_at_small_z(const Trial& trial, int seed) {
  Options options = on_one_thread();
  options.z = seed / kParts % 3;
  options.samples = 64;
  options.order_trials = 1;
  options.iterations = 1 + seed % 5;
  const SumResult result = marginals(trial.model, options, trial.without_query());
  if (result.status != SumStatus::kApproximate) return trial.expect_exact(result);
  EXPECT_LE(result.log10_z_lower_bound.value_or(kImpossible), trial.log10_z);
  EXPECT_GE(*result.log10_z_upper_bound, trial.log10_z);
  EXPECT_LE(*result.log10_z, *result.log10_z_upper_bound);
  for (const std::vector<double>& chances : result.marginals) {
    EXPECT_NEAR(std::accumulate(chances.begin(), chances.end(), 0.0), 1, kTolerance);
  }
}

TEST_P(RandomSums, AgreeWithEnumeration) {
  for_each_trial(GetParam(), 10'000, [](const Trial& trial, int seed) {
    const Options options = on_one_thread();
    trial.expect_exact(partition(trial.model, options, trial.question));
    const Question question = seed / kParts % 2 == 0 ? trial.question : trial.without_query();
    const SumResult result = marginals(trial.model, options, question);
    trial.expect_exact(result);
    expect_marginals(trial, question, result.marginals);
    expect_best_query(trial, marginal_map(trial.model, options, trial.question), kTolerance);
    expect_sound_at_small_z(trial, seed);
  });
}

TEST_P(RandomSums, MarginalMapIsProvedUnderSplitBuckets) {
  for_each_trial(GetParam(), 600, [](const Trial& trial, int seed) {
    Options options = on_one_thread();
    options.z = 1 + seed / kParts % 3;
    options.local_search = seed % 3 == 0;
    Control control;
    control.on_progress = [&](const Progress& progress) {
      EXPECT_GE(progress.upper_bound.value_or(INFINITY), trial.best_sum - kTolerance);
    };
    expect_best_query(trial, marginal_map(trial.model, options, trial.question, control), 1e-6);
  });
}

TEST_P(RandomSums, SessionsAgreeWithEnumeration) {
  for_each_trial(GetParam(), 1000, [](const Trial& trial, int) {
    const Session session(trial.model, on_one_thread());
    session.marginals({.evidence = {{0, 0}}});  // must leave no trace
    trial.expect_exact(session.partition(trial.question));
    expect_marginals(trial, trial.question, session.marginals(trial.question).marginals);
    expect_best_query(trial, session.solve(trial.question), kTolerance);
    const Question question = trial.without_query();
    for (const Result& result :
         {session.solve(question), marginal_map(trial.model, on_one_thread(), question)}) {
      ASSERT_EQ(result.status, trial.sums.empty() ? Status::kInfeasible : Status::kOptimal);
      if (trial.sums.empty()) continue;
      EXPECT_NEAR(result.solutions.at(0).score, trial.best_single, 1e-6);
    }
  });
}

INSTANTIATE_TEST_SUITE_P(Parts, RandomSums, ::testing::Range(0, kParts));

double largest_difference(const Marginals& a, const Marginals& b) {
  double largest = 0;
  for (std::size_t variable = 0; variable < a.size(); ++variable) {
    for (std::size_t value = 0; value < a[variable].size(); ++value) {
      largest = std::max(largest, std::abs(a[variable][value] - b.at(variable).at(value)));
    }
  }
  return largest;
}

/// Wide enough for tables of many blocks, with zeros and mixed domains.
Model wide_model(std::uint64_t seed) {
  Random random(seed);
  Model model;
  for (int variable = 0; variable < 15; ++variable) {
    model.add_variable(variable % 5 == 0 ? 3 : 2);
    for (int other = 0; other < variable; ++other) {
      std::vector<double> scores(model.domain_sizes()[other] * model.domain_sizes()[variable]);
      for (double& score : scores) score = random.below(50) == 0 ? kImpossible : random.fraction();
      model.add_scores({other, variable}, scores);
    }
  }
  return model;
}

TEST(Sums, ConditioningGivesTheSameAnswer) {
  for (int seed = 0; seed < 6; ++seed) {
    const Model model = wide_model(seed);
    const SumResult whole = marginals(model, on_one_thread());
    const Stop stop;
    RunLog log;
    const Reduced posed = pose_sum(model, {}, std::vector(15, true), false, stop);
    const Arranged arranged =
        arrange_further(posed, search_order(posed.problem, {}, stop).variables, stop);
    const ExactSum exact(true, 400'000, 1, {stop, log});
    ASSERT_TRUE(exact.forecast(arranged.problem, INFINITY).conditions);
    const Sum sum = exact.compute(
        arranged.problem, [&](double part) { EXPECT_LE(part, *whole.log10_z + kTolerance); });
    EXPECT_NEAR(sum.log10_z, whole.log10_z.value(), kTolerance);
    EXPECT_LT(
        largest_difference(whole.marginals, arranged.postsolve.restore_marginals(sum.marginals)),
        kTolerance);
  }
}

TEST(Sums, ThreadsChangeNothing) {
  const Model model = spin_glass(15, 16, 1);
  Options options = on_one_thread();
  options.order_trials = 2;
  for (const std::optional<int> z : {std::optional<int>(), std::optional(11)}) {
    options.z = z;
    options.iterations = 3;
    options.samples = 500;
    options.use_caller_arena = false;
    const SumResult alone = marginals(model, options);
    options.use_caller_arena = true;
    with_threads(3, [&] {
      const SumResult together = marginals(model, options);
      EXPECT_EQ(together.status, z ? SumStatus::kApproximate : SumStatus::kExact);
      EXPECT_EQ(together.log10_z, alone.log10_z);
      EXPECT_EQ(together.marginals, alone.marginals);
    });
  }
}

TEST(Sums, EstimatesAreCloseAndIntervalsHold) {
  for (int seed = 0; seed < 8; ++seed) {
    const Model model = spin_glass(7, 7, seed);
    Options options = on_one_thread();
    const SumResult exact = marginals(model, options);
    options.z = 4;
    options.samples = 8000;
    const SumResult rough = marginals(model, options);
    ASSERT_EQ(rough.status, SumStatus::kApproximate);
    EXPECT_NEAR(*rough.log10_z, *exact.log10_z, 0.05);
    EXPECT_LT(rough.log10_z_interval.value()[0], *exact.log10_z);
    EXPECT_GT(rough.log10_z_interval.value()[1], *exact.log10_z);
    EXPECT_LT(largest_difference(rough.marginals, exact.marginals), 0.06);
  }
}

TEST(Sums, MarginalMapOnALongChainHasABoundAndAGoodValueAtOnce) {
  // Summing the chain would join all of its leaves.
  constexpr int kSteps = 200;
  Model model;
  model.add_variables(2 * kSteps, 2);
  Question question{{}, {}, std::vector<int>()};
  for (int step = 0; step < kSteps; ++step) {
    model.add_factor({step}, {0.3, 0.7});
    if (step > 0) model.add_factor({step - 1, step}, {1.01, 1, 1, 1.01});
    // The best single assignment takes the leaf's second value, and the best sum its first.
    model.add_factor({step, kSteps + step}, {1, 0, 0.7, 0.8});
    question.query->push_back(kSteps + step);
  }
  std::stop_source stop;
  Control control;
  control.stop = stop.get_token();
  control.on_progress = [&](const Progress& progress) {
    if (progress.best != nullptr) stop.request_stop();
  };
  const Result first = marginal_map(model, on_one_thread(), question, control);
  const Assignment& values = first.solutions.at(0).assignment;
  EXPECT_EQ(std::count(values.begin() + kSteps, values.end(), 0), kSteps);
  EXPECT_LE(first.upper_bound.value(), partition(model).log10_z.value() + 1e-6);
  EXPECT_EQ(std::ranges::find(first.statistics.subsolvers, "annealing", &SubsolverStatistics::name)
                ->solutions,
            1);
}

TEST(Sums, ShiftingTightensTheBound) {
  const Model model = spin_glass(10, 10, 3);
  Options options = on_one_thread();
  options.z = 3;
  options.samples = 0;
  options.iterations = 1;
  const SumResult once = partition(model, options);
  options.iterations = 10;
  const SumResult often = partition(model, options);
  EXPECT_LT(*often.log10_z_upper_bound, *once.log10_z_upper_bound - 0.02);
  EXPECT_FALSE(often.log10_z_interval.has_value());
}

TEST(Sums, AStopKeepsTheEstimate) {
  const Model model = spin_glass(60, 60, 1);
  std::stop_source stop;
  Control control;
  control.stop = stop.get_token();
  control.on_progress = [&](const Progress& progress) {
    if (progress.sums != nullptr && progress.sums->log10_z) stop.request_stop();
  };
  const SumResult result = marginals(model, on_one_thread(), {}, control);
  EXPECT_EQ(result.status, SumStatus::kApproximate);
  EXPECT_EQ(result.stop_reason, StopReason::kInterrupted);
  EXPECT_EQ(result.marginals.size(), 3600);
  EXPECT_EQ(partition(model, on_one_thread(), {}, control).status, SumStatus::kUnknown);
}

TEST(Sums, HiddenVariablesAreSummedAndNotShown) {
  Model model;
  for (int variable = 0; variable < 3; ++variable) model.add_variable(2);
  model.add_factor({0, 1, 2}, {1, 0, 0, 1, 0, 1, 0, 1});  // the third is the OR of the others
  model.add_factor({2}, {1, 3});
  model.hide_variables(2);
  for (const SumResult& result : {marginals(model), Session(model).marginals()}) {
    EXPECT_NEAR(*result.log10_z, 1, kTolerance);
    ASSERT_EQ(result.marginals.size(), 2);
    EXPECT_NEAR(result.marginals[0][1], 0.6, kTolerance);
  }
  const Result best = marginal_map(model, {}, {.query = {{0}}});
  EXPECT_EQ(best.solutions.at(0).assignment, (Assignment{1, kSummed}));
}

TEST(Sums, AVariableInNoTableCountsItsValues) {
  Model model;
  model.add_variable(1'000'000'000);
  EXPECT_NEAR(*partition(model, on_one_thread()).log10_z, 9, kTolerance);
  EXPECT_NEAR(*Session(model, on_one_thread()).partition().log10_z, 9, kTolerance);
  EXPECT_THROW(marginals(model, on_one_thread()), MemoryLimitError);
  const Question about_another{.query = {{model.add_variable(2)}}};
  EXPECT_THROW(marginals(model, on_one_thread(), about_another), MemoryLimitError);
  EXPECT_EQ(partition(Model()).log10_z, 0);
}

/// Chains of copies, in short loops, that pull their common hub both ways.
TEST(Sums, RunawayPropagationProvesNothing) {
  constexpr int kArms = 4, kLength = 1300;
  Model model;
  const int hub = model.add_variable(2);
  for (int arm = 0; arm < kArms; ++arm) {
    std::vector<int> chain{hub};
    for (int link = 0; link < kLength; ++link) {
      const int variable = model.add_variable(2);
      model.add_factor({variable}, arm % 2 == 0 ? std::vector{0.5, 1.0} : std::vector{1.0, 0.5});
      for (int back = std::max(0, link - 2); back <= link; ++back) {
        model.add_factor({chain[back], variable}, std::vector{1.0, 0.0, 0.0, 1.0});
      }
      chain.push_back(variable);
    }
  }
  Options options = on_one_thread();
  options.z = 1;
  options.samples = 0;
  options.iterations = 3;
  options.order_trials = 1;
  const SumResult result = marginals(model, options);
  ASSERT_EQ(result.status, SumStatus::kApproximate);
  EXPECT_GE(*result.log10_z_upper_bound, (1 - 0.5 * kArms * kLength) * std::log10(2.0) - 1e-6);
}

TEST(Sums, WrongQuestionsAreRefused) {
  const Model model = spin_glass(2, 2, 1);
  const auto expect_refusal = [&](const Question& question, const char* cause) {
    EXPECT_THAT([&] { marginals(model, {}, question); },
                ThrowsMessage<InputError>(HasSubstr(cause)));
    EXPECT_THROW(Session(model).solve(question), InputError);
  };
  expect_refusal({.evidence = {{0, 2}}}, "expected 0 to 1");
  expect_refusal({.likelihoods = {{0, {1}}}}, "has 1 weights, expected 2");
  expect_refusal({.likelihoods = {{0, {1, -1}}}}, "the weight -1");
  expect_refusal({.query = {{4}}}, "the query names variable 4");
  EXPECT_THAT([] { partition(random_cost_model(1)); },
              ThrowsMessage<InputError>(HasSubstr("costs")));
}

TEST(Session, SpreadsCasesAndAnswersEachOnce) {
  for (const int side : {4, 12}) {
    const Model model = spin_glass(side, side, 2);
    std::vector<Question> cases;
    cases.reserve(12);
    for (int variable = 0; variable < 12; ++variable)
      cases.push_back({.evidence = {{variable, 1}}});
    Options options;
    options.use_caller_arena = true;
    with_threads(3, [&] {
      const Session session(model, options);
      EXPECT_EQ(session.is_compiled(), side == 4);
      const SumResult prior = session.marginals();
      std::vector<double> sums(cases.size());
      session.partition(cases, [&](std::size_t index, const SumResult& result) {
        sums[index] += result.log10_z.value();
      });
      for (std::size_t i = 0; i < cases.size(); ++i) {
        EXPECT_NEAR(sums[i], *prior.log10_z + std::log10(prior.marginals[i][1]), kTolerance);
      }
    });
  }
}

}  // namespace
}  // namespace costshift::testing
