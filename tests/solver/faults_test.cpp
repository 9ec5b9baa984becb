// Faults that the solver once had, and those that it must catch in itself.
#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <cmath>
#include <random>

#include "costshift/stages.h"
#include "solver/incumbent_view.h"
#include "solver/run.h"
#include "tests/support/random_models.h"

namespace costshift {
namespace {

using ::testing::HasSubstr;

TEST(Presolve, SubstitutesACopyOfAHub) {
  Model model;
  model.add_variable(2);
  model.add_factor({0}, {0.3, 0.7});
  for (int child = 1; child <= 70; ++child) {
    model.add_variable(2);
    model.add_factor({0, child}, child == 70 ? std::vector{1.0, 0.0, 0.0, 1.0}
                                             : std::vector{0.9, 0.1, 0.2, 0.8});
  }
  const Result result = solve(model);
  EXPECT_EQ(result.status, Status::kOptimal);
  EXPECT_NEAR(result.solutions.at(0).score, std::log10(0.3) + 69 * std::log10(0.9), 1e-9);
}

TEST(Solutions, AreRankedByTheEntriesAsRead) {
  Model model;
  model.add_variable(4);
  model.add_scores({0}, {0, -9e6, -3e6, -9e6});
  Options options;
  options.solutions = 2;
  EXPECT_EQ(solve(model, options).solutions.at(1).assignment, Assignment{2});
  Stages stages(model, options);
  stages.compile_heuristic(Method::kMbe, 1);
  EXPECT_EQ(stages.search().solutions.at(1).assignment, Assignment{2});
}

TEST(Solutions, AreRankedRightlyAmongEntriesOfAnyDepth) {
  for (int seed = 0; seed < 400 / testing::kThinning; ++seed) {
    std::mt19937 random(seed);
    Model model = testing::spin_glass(2, 3, seed);
    for (int variable = 0; variable < 6; ++variable) {
      std::vector<double> scores(4);
      for (double& score : scores) {
        const double scale =
            std::array{0.0, 1.0, 1e6, 1e7, 1e15, 1e30, 1e200}[random() % (3 + seed % 5)];
        score = -scale * (1 + random() % 9);
      }
      model.add_scores({variable, (variable + 2) % 6}, scores);
    }
    Options options;
    options.solutions = 1 + seed % 40;
    options.heuristic = static_cast<Heuristic>(seed % 6);
    const std::vector<double> scores = testing::enumerate_scores(model);
    const Result result = solve(model, options);
    ASSERT_EQ(result.internal_error, "") << seed;
    ASSERT_EQ(result.solutions.size(), options.solutions) << seed;
    ASSERT_GE(result.upper_bound.value_or(kImpossible) + 1e-9 + 1e-14 * std::abs(scores[0]),
              scores[0])
        << seed;
    for (int rank = 0; rank < options.solutions; ++rank) {
      ASSERT_NEAR(result.solutions[rank].score, scores[rank], 1e-6 + 1e-9 * std::abs(scores[rank]))
          << seed;
    }
  }
}

TEST(Solutions, AreExactAmongCostsNearTwoToTheFiftieth) {
  for (int seed = 0; seed < 300 / testing::kThinning; ++seed) {
    std::mt19937 random(seed);
    Model model;
    model.set_cost_scale({});
    const double step = std::floor(0x1p50 / 21 / 3) - 3;
    for (int variable = 0; variable < 7; ++variable) {
      model.add_variable(2);
      for (int other = 0; other < variable; ++other) {
        std::vector<double> scores(4);
        for (double& score : scores) score = -(step * (random() % 4) + random() % 3);
        model.add_scores({other, variable}, scores);
      }
    }
    Options options;
    options.solutions = 20;
    options.heuristic = static_cast<Heuristic>(seed % 6);
    options.z = 1 + seed % 4;
    const std::vector<double> scores = testing::enumerate_scores(model);
    const Result result = solve(model, options);
    ASSERT_EQ(result.status, Status::kOptimal) << seed;
    for (int rank = 0; rank < 20; ++rank) {
      ASSERT_EQ(result.solutions.at(rank).score, scores[rank]) << seed;
    }
  }
}

TEST(Memory, ValuesThatNoTableTellsApartCostNothing) {
  Model model;
  for (int variable = 0; variable < 5; ++variable) model.add_variable(2'000'000'000);
  Options options;
  options.memory_limit = 32 << 20;
  options.solutions = 3;
  const Result result = solve(model, options, {{1, 1'999'999'999}});
  ASSERT_EQ(result.solutions.size(), 3);
  EXPECT_EQ(result.solutions[0].assignment[1], 1'999'999'999);
  options.solutions = 100'000'000;
  const Result cut_short = solve(model, options);
  EXPECT_EQ(cut_short.status, Status::kFeasible);
  EXPECT_EQ(cut_short.stop_reason, StopReason::kMemoryLimit);
}

TEST(Memory, AListThatOutgrowsTheLimitIsReturnedAsFarAsItGoes) {
  Options options;
  options.memory_limit = 16 << 20;
  options.solutions = 1'000'000;
  const Result result = solve(testing::spin_glass(6, 6, 1), options);
  EXPECT_EQ(result.stop_reason, StopReason::kMemoryLimit);
  EXPECT_EQ(result.status, Status::kFeasible);
  EXPECT_GT(result.solutions.size(), 100);
}

class TwoValues : public ::testing::Test {
 protected:
  TwoValues() {
    model.add_variable(2);
    model.add_scores({0}, {-1, -3});
  }

  Result execute(const std::function<void(Incumbent&)>& work) {
    const Control control;
    costshift::Run run(model, {}, control);
    return run.execute([&] { work(run.incumbent()); });
  }

  static void expect_no_claim(const Result& result, const char* cause) {
    EXPECT_EQ(result.status, Status::kFeasible);
    EXPECT_EQ(result.stop_reason, StopReason::kInternalError);
    EXPECT_THAT(result.internal_error, HasSubstr(cause));
    EXPECT_EQ(result.upper_bound, std::nullopt);
    EXPECT_EQ(result.solutions.at(0).score, -1);
  }

  Model model;
};

TEST_F(TwoValues, RunningOutOfMemoryReturnsTheIncumbentAndTheBound) {
  const Result result = execute([](Incumbent& incumbent) {
    incumbent.offer({1});
    incumbent.offer_bound(0);
    throw std::bad_alloc();
  });
  EXPECT_EQ(result.stop_reason, StopReason::kMemoryLimit);
  EXPECT_EQ(result.solutions.at(0).score, -3);
  EXPECT_EQ(result.upper_bound, 0);
  EXPECT_THROW(execute([](Incumbent&) { throw std::bad_alloc(); }), MemoryLimitError);
}

TEST_F(TwoValues, ABoundBelowTheIncumbentIsAnInternalErrorInEitherOrder) {
  expect_no_claim(execute([](Incumbent& incumbent) {
                    incumbent.offer({0});
                    incumbent.offer_bound(-1.001);
                  }),
                  "is below the score -1");
  expect_no_claim(execute([](Incumbent& incumbent) {
                    incumbent.offer_bound(-2);
                    incumbent.offer({0});
                  }),
                  "is below the score -1");
  expect_no_claim(execute([](Incumbent& incumbent) {
                    incumbent.offer({0});
                    incumbent.offer_bound(NAN);
                  }),
                  "not a number");
}

TEST_F(TwoValues, ABoundBelowTheIncumbentByRoundingIsAProof) {
  const Result result = execute([](Incumbent& incumbent) {
    incumbent.offer({0});
    incumbent.offer_bound(-1 - 1e-12);
  });
  EXPECT_EQ(result.status, Status::kOptimal);
  EXPECT_EQ(result.upper_bound, -1);
}

TEST_F(TwoValues, AStageWhoseTablesGiveAnotherScoreIsCaught) {
  const Reduced base{{{2}, {{{0}, {-1, -3}}}}, {}};
  expect_no_claim(execute([&](Incumbent& incumbent) {
                    const IncumbentView view(incumbent, base);
                    view.offer({0}, -1);
                    view.offer_bound(-1);
                    view.offer({1}, -2.5);
                  }),
                  "keeps its score");
}

TEST(HiddenVariables, AppearInNoResult) {
  Model model;
  for (int variable = 0; variable < 4; ++variable) model.add_variable(2);
  model.add_factor({0, 1, 3}, {1, 0, 0, 1, 0, 1, 0, 1});  // the last is the OR of the others
  model.add_factor({3, 2}, {0.1, 0.2, 0.4, 0.3});
  model.add_factor({0, 1}, {1, 0.9, 0.8, 0.7});
  model.hide_variables(3);
  Options options;
  options.solutions = 100;
  options.order = {2, 0, 1};
  const Result result = solve(model, options);
  EXPECT_EQ(result.solutions.size(), 8);
  EXPECT_EQ(result.solutions.at(0).assignment, (Assignment{0, 1, 0}));
  EXPECT_EQ(result.solutions.back().assignment, (Assignment{0, 0, 0}));
  EXPECT_EQ(result.order, options.order);
  const Description description = describe(model, options);
  EXPECT_EQ(description.parents, (std::vector{1, -1, -1}));
  EXPECT_EQ(description.clusters.size(), 3);
  EXPECT_THROW(solve(model, {}, {{3, 0}}), InputError);
}

TEST(Tuning, RefusesWhatItDoesNotKnow) {
  EXPECT_EQ(Tuning::with({"scheduler_raise=2.5"}).scheduler_raise, 2.5);
  for (const char* change :
       {"scheduler_rise=2", "scheduler_raise=0", "scheduler_raise=2x", "scheduler_raise"}) {
    EXPECT_THAT([&] { Tuning::with({change}); },
                ::testing::ThrowsMessage<OptionError>(HasSubstr("scheduler_raise")));
  }
}

}  // namespace
}  // namespace costshift
