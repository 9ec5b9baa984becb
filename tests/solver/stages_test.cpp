#include "costshift/stages.h"

#include <gtest/gtest.h>

#include "tests/support/random_models.h"

namespace costshift {
namespace {

TEST(Stages, ComposeIntoAProofWithAFallingBound) {
  for (int seed = 0; seed < 150 / testing::kThinning; ++seed) {
    const Model model = testing::random_model(seed);
    const std::vector<double> scores = testing::enumerate_scores(model);
    Stages stages(model);
    ASSERT_EQ(stages.order().size(), model.variable_count());
    ASSERT_EQ(stages.join_graph(1).order, stages.order());
    const Result first = stages.tighten(seed % 2 == 0 ? Method::kLp : Method::kFglp, 2);
    const Result second = stages.tighten(Method::kJglp, 2, 1);
    ASSERT_LE(second.upper_bound, first.upper_bound);
    stages.compile_heuristic(Method::kMbeMm, 2);
    const Result result = stages.search();
    ASSERT_EQ(result.status, scores.empty() ? Status::kInfeasible : Status::kOptimal) << seed;
    if (scores.empty()) continue;
    ASSERT_NEAR(result.solutions[0].score, scores[0], 1e-6) << seed;
  }
}

TEST(Stages, RefuseWhatMakesNoSense) {
  const Model model = testing::spin_glass(3, 3, 1);
  Stages stages(model);
  EXPECT_THROW(stages.search(), Error);
  EXPECT_THROW(stages.tighten(Method::kMbe, 1), OptionError);
  EXPECT_THROW(stages.compile_heuristic(Method::kJglp, 1), OptionError);
}

}  // namespace
}  // namespace costshift
