#include "engine/sums/annealing.h"

#include <gtest/gtest.h>

#include "costshift/sums.h"
#include "tests/support/sum_oracle.h"

namespace costshift::testing {
namespace {

TEST(Annealing, AgreesWithEnumerationWithinItsError) {
  const Stop stop;
  int covered = 0, sampled = 0;
  for (int seed = 0; seed < 200 / kThinning; ++seed) {
    SCOPED_TRACE(seed);
    const SumOracle exact(random_model(seed), {{}, {}, std::vector<int>()});
    if (exact.log10_z == kImpossible) continue;
    const Reduced posed =
        pose_sum(exact.model, {}, std::vector(exact.model.variable_count(), true), false, stop);
    Annealing annealing(posed.problem, true, seed, stop);
    Tally tally;
    while (tally.count < 512) annealing.draw(2, 200, tally, stop);
    EXPECT_NEAR(tally.mean(), exact.log10_z, 0.02 + 2 * tally.error());
    EXPECT_LE(annealing.best().score, exact.best_single + kSumTolerance);
    ++sampled;
    covered += std::abs(tally.mean() - exact.log10_z) <= tally.error() + 1e-5 ? 1 : 0;
    const Marginals found = posed.postsolve.restore_marginals(tally.marginals);
    for (std::size_t variable = 0; variable < found.size(); ++variable) {
      EXPECT_NEAR(found[variable][0], exact.marginals[variable][0],
                  2.5 / std::sqrt(tally.effective_count()));
    }
  }
  EXPECT_GT(covered, 0.85 * sampled);
}

TEST(Annealing, GivesTheEstimateWhereMiniBucketsAreTooSmall) {
  const Model model = spin_glass(16, 16, 1);
  const SumResult exact = marginals(model);
  ASSERT_EQ(exact.status, SumStatus::kExact);
  Options options;
  options.threads = 1;
  options.tune = {"sum_most_bits=0", "sum_last_budget=1e8", "sum_pass_share=1e-6"};
  const SumResult rough = marginals(model, options);
  ASSERT_EQ(rough.status, SumStatus::kApproximate);
  const auto& subsolvers = rough.statistics.subsolvers;
  const auto annealing = std::ranges::find(subsolvers, "annealing", &SubsolverStatistics::name);
  ASSERT_NE(annealing, subsolvers.end());
  EXPECT_GT(annealing->solutions, 0);
  EXPECT_LT(rough.log10_z_error.value(), 0.3);
  EXPECT_NEAR(rough.log10_z.value(), exact.log10_z.value(), 2 * rough.log10_z_error.value());
  EXPECT_LT(rough.log10_z_lower_bound.value(), exact.log10_z.value());
  EXPECT_LT(rough.marginals_error.value(), 1);
  for (std::size_t variable = 0; variable < exact.marginals.size(); ++variable) {
    EXPECT_NEAR(rough.marginals[variable][0], exact.marginals[variable][0],
                rough.marginals_error.value());
  }
}

TEST(Annealing, WithoutSamplesNothingIsKnownOfTheErrors) {
  Options options;
  options.z = 2;
  options.samples = 0;
  const SumResult result = marginals(spin_glass(8, 8, 1), options);
  ASSERT_EQ(result.status, SumStatus::kApproximate);
  EXPECT_EQ(result.log10_z_error, std::nullopt);
  EXPECT_EQ(result.marginals_error, 1);
}

}  // namespace
}  // namespace costshift::testing
