// The calls that work on tables alone, on models with constraints.

#include <gmock/gmock.h>

#include <cmath>
#include <numeric>

#include "checkpoint/fingerprint.h"
#include "costshift/costshift.h"
#include "presolve/precision/exact_shifts.h"
#include "presolve/precision/rescaled.h"
#include "tests/support/random_constraints.h"
#include "tests/support/random_models.h"

namespace costshift {
namespace {

TEST(UnderConstraints, SumsAgreeWithEnumeration) {
  Options options;
  options.threads = 1;
  int possible = 0;
  for (int seed = 0; seed < 120 / testing::kThinning; ++seed) {
    SCOPED_TRACE(seed);
    const Model model = testing::random_weights_under_constraints(seed);
    const Evidence evidence = seed % 2 == 0 ? Evidence() : Evidence{{1, 0}};
    std::vector<double> of_first(model.domain_sizes()[0]);
    double best = kImpossible;
    testing::for_each_assignment(model.domain_sizes(), [&](const Assignment& values) {
      if (!evidence.empty() && values[1] != 0) return;
      of_first[values[0]] += std::pow(10.0, model.score(values));
      best = std::max(best, model.score(values));
    });
    const double total = std::accumulate(of_first.begin(), of_first.end(), 0.0);
    const Session session(model, options);
    for (const SumResult& sums :
         {marginals(model, options, {evidence}), session.marginals({evidence})}) {
      ASSERT_EQ(sums.status, total == 0 ? SumStatus::kInfeasible : SumStatus::kExact);
      ASSERT_EQ(sums.conflicting_rules.has_value(), total == 0);
      if (total == 0) continue;
      ASSERT_NEAR(sums.log10_z.value_or(NAN), std::log10(total), 1e-9);
      ASSERT_EQ(sums.marginals.size(), model.variable_count());
      ASSERT_NEAR(sums.marginals[0][0], of_first[0] / total, 1e-9);
    }
    if (total == 0) continue;
    ++possible;
    const Result mixed = marginal_map(model, options, {evidence, {}, std::vector{0}});
    ASSERT_NEAR(mixed.solutions.at(0).score, std::log10(std::ranges::max(of_first)), 1e-6);
    Stages stages(model, options, evidence);
    ASSERT_EQ(stages.order().size(), model.variable_count());
    stages.compile_heuristic(Method::kMbeMm, 3);
    for (const Result& result : {stages.search(), session.solve({evidence})}) {
      ASSERT_EQ(result.solutions.at(0).assignment.size(), model.variable_count());
      ASSERT_NEAR(model.score(result.solutions[0].assignment), best, 1e-6);
    }
  }
  EXPECT_GT(possible, 30 / testing::kThinning);
}

TEST(UnderConstraints, WhatIsTooLargeForTablesIsRefusedByName) {
  Model model;
  std::vector<int> variables(300);
  std::iota(variables.begin(), variables.end(), model.add_variables(300, 300));
  model.add_clause({{0, 1}});
  model.add_all_different(variables, "seats");
  Options options;
  options.memory_limit = 1 << 28;
  const auto is_refused = ::testing::ThrowsMessage<InputError>(
      ::testing::HasSubstr("all-different constraint 'seats'"));
  EXPECT_THAT([&] { partition(model, options); }, is_refused);
  EXPECT_THAT([&] { Session(model, options).marginals(); }, is_refused);
  EXPECT_THAT([&] { marginal_map(model, options, {{}, {}, std::vector{0}}); }, is_refused);
  EXPECT_THAT([&] { Stages(model, options).order(); }, is_refused);
  const Description description = describe(model, options);
  EXPECT_TRUE(description.leaves_out_constraints);
  EXPECT_EQ(description.constraints.at(1).kind, "all_different");
  EXPECT_EQ(description.constraints.at(1).max_arity, 300);
}

TEST(UnderConstraints, PenaltiesThatTheyMakeUnavoidableLeaveAProof) {
  Model model;
  model.add_variables(2, 2);
  model.add_scores({0}, {0, -1e30});
  model.add_scores({1}, {0, -1e30});
  model.add_scores({0, 1}, {-1e12, -2, -1, -1e20});
  model.add_all_different({0, 1});
  const Result result = solve(model);
  EXPECT_EQ(result.status, Status::kOptimal);
  EXPECT_EQ(result.solutions.at(0).assignment, (Assignment{1, 0}));
}

TEST(UnderConstraints, StandInsAndFingerprintsKeepThem) {
  Model model;
  model.add_variables(3, 3);
  model.add_scores({0}, {0, -1e30, -1e30});
  model.add_scores({0}, {-1e20, 0, 0});
  const Fingerprint without = fingerprint(model, {});
  Model other = model;
  model.add_cardinality({1, 2}, {{2, 2, 2}});
  other.add_cardinality({1, 2}, {{2, 1, 2}});
  EXPECT_FALSE(fingerprint(model, {}).matches(without));
  EXPECT_FALSE(fingerprint(model, {}).matches(fingerprint(other, {})));
  const Model shifted = shift_exactly(model, {}, 1e6, 1e9, Stop()).value_or(Shifted()).model;
  for (const Model& copy : {shifted, with_changed_tables(model, [](int, std::span<double>) {})}) {
    EXPECT_NE(copy.score({0, 2, 2}), kImpossible);
    EXPECT_EQ(copy.score({0, 2, 1}), kImpossible);
  }
}

}  // namespace
}  // namespace costshift
