// Starts, gaps, cutoffs and lists, against enumeration. COSTSHIFT_MODELS sets how many models to
// try.
#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <algorithm>
#include <cmath>
#include <numeric>
#include <set>

#include "costshift/sums.h"
#include "graph/random.h"
#include "tests/solver/pursuit_tuning.h"
#include "tests/support/long_proofs.h"
#include "tests/support/random_models.h"

namespace costshift::testing {
namespace {

using ::testing::HasSubstr;
using ::testing::ThrowsMessage;

constexpr double kProofTolerance = 1e-6;

int distance(const Assignment& a, const Assignment& b) {
  return std::transform_reduce(a.begin(), a.end(), b.begin(), 0, std::plus(), std::not_equal_to());
}

bool has_run(const Result& result, const std::string& name) {
  return std::ranges::count(result.statistics.subsolvers, name, &SubsolverStatistics::name) > 0;
}

/// A model of probabilities or of costs, perhaps with a constraint, and all that it allows.
struct Enumerated {
  explicit Enumerated(int seed)
      : random(seed),
        model(seed % 3 == 0 ? random_cost_model(seed) : random_model(seed)),
        evidence(random_evidence(model, seed)) {
    if (seed % 20 < 2 && model.variable_count() > 1) model.add_clause({{0, 0}, {1, 0}});
    options.threads = 1;
    options.memory_limit = 1 << 28;
    // So that the constraint stays one.
    if (seed % 20 == 0) options.tune = {"constraints_table_entries=0"};
    for_each_assignment(model.domain_sizes(), [&](const Assignment& assignment) {
      const double score = model.score(assignment);
      const auto holds = [&](const auto& pair) { return assignment[pair.first] == pair.second; };
      if (score > model.cost_scale().value_or(CostScale()).forbidden_score &&
          std::ranges::all_of(evidence, holds))
        all.push_back({score, assignment});
    });
    std::ranges::sort(all, std::greater(), &Solution::score);
  }

  double value_of(double score) const {
    return model.cost_scale() ? model.cost_scale()->cost(score) : score;
  }
  /// One of the best few.
  double some_score() { return all[random.below(std::min<std::size_t>(all.size(), 12))].score; }

  Result solved() const {
    Result result = solve(model, options, evidence);
    EXPECT_EQ(result.internal_error, "");
    std::set<Assignment> distinct;
    for (const auto& [score, assignment] : result.solutions) {
      EXPECT_NEAR(model.score(assignment), score, 1e-9);
      EXPECT_TRUE(distinct.insert(assignment).second);
      for (const auto& [variable, value] : evidence) EXPECT_EQ(assignment[variable], value);
    }
    return result;
  }

  void expect_first(std::size_t count) const {
    const Result result = solved();
    ASSERT_EQ(result.status, count == 0 ? Status::kInfeasible : Status::kOptimal);
    ASSERT_EQ(result.stop_reason, StopReason::kCompleted);
    ASSERT_EQ(result.solutions.size(), count);
    for (std::size_t rank = 0; rank < count; ++rank) {
      ASSERT_NEAR(result.solutions[rank].score, all[rank].score, kProofTolerance);
    }
    if (!all.empty()) {
      EXPECT_GE(result.upper_bound.value(), all[0].score - 1e-9);
    }
  }

  std::size_t count_above(double score) const {
    return std::ranges::count_if(all, [&](const Solution& one) { return one.score > score; });
  }

  Random random;
  Model model;
  Evidence evidence;
  Options options;
  std::vector<Solution> all;
};

template <typename Check>
void for_each_model(const Check& check) {
  const int count = from_environment("COSTSHIFT_MODELS", 1000 / kThinning);
  for (int seed = 0; seed < count && !::testing::Test::HasFailure(); ++seed) {
    SCOPED_TRACE(seed);
    Enumerated trial(seed);
    check(trial);
  }
}

TEST(RandomSteering, AnyStartLeadsToTheOptimum) {
  for_each_model([](Enumerated& trial) {
    for (const int domain : trial.model.domain_sizes()) {
      trial.options.start.push_back(trial.random.below(5) == 0 ? kUnassigned
                                                               : trial.random.below(domain));
    }
    trial.expect_first(std::min<std::size_t>(1, trial.all.size()));
  });
}

TEST(RandomSteering, ACutoffLeavesWhatIsBetterAndAGapHolds) {
  for_each_model([](Enumerated& trial) {
    if (trial.all.empty()) return;
    const double score = trial.some_score();
    trial.options.cutoff = trial.value_of(score);
    trial.options.solutions = 1 + 7 * trial.random.below(2);
    const std::size_t better = trial.count_above(score + 1e-9);
    // Ties that differ by rounding may fall on either side.
    if (better == trial.count_above(score))
      trial.expect_first(std::min<std::size_t>(better, trial.options.solutions));

    trial.options.cutoff.reset();
    trial.options.solutions = 1;
    trial.options.gap = {std::abs(trial.value_of(trial.all[0].score - score))};
    const Result result = trial.solved();
    EXPECT_GE(result.solutions.at(0).score, score - kProofTolerance);
    EXPECT_GE(result.upper_bound.value(), trial.all[0].score - 1e-9);
    EXPECT_EQ(result.stop_reason,
              result.status == Status::kOptimal ? StopReason::kCompleted : StopReason::kGapLimit);
  });
}

TEST(RandomSteering, WithinListsAllThatNear) {
  for_each_model([](Enumerated& trial) {
    const double last = trial.all.empty() ? 0 : trial.some_score();
    trial.options.within =
        trial.all.empty() ? 1 : std::abs(trial.value_of(trial.all[0].score - last));
    std::size_t count = trial.count_above(std::nextafter(last - 1e-9, kImpossible));
    if (count > 300 || trial.random.below(3) == 0) {
      trial.options.solutions = 2 + trial.random.below(8);
      count = std::min<std::size_t>(count, trial.options.solutions);
    }
    trial.expect_first(count);
  });
}

TEST(RandomSteering, EachDiverseSolutionIsTheBestThatIsFarEnough) {
  for_each_model([](Enumerated& trial) {
    trial.options.solutions = 2 + trial.random.below(2);
    trial.options.min_distance = 2 + trial.random.below(3);
    const Result result = trial.solved();
    ASSERT_EQ(result.status, trial.all.empty() ? Status::kInfeasible : Status::kOptimal);
    std::vector<Solution>& left = trial.all;
    for (const Solution& found : result.solutions) {
      ASSERT_EQ(std::ranges::count(left, found.assignment, &Solution::assignment), 1);
      ASSERT_NEAR(found.score, left[0].score, kProofTolerance);
      std::erase_if(left, [&](const Solution& one) {
        return distance(one.assignment, found.assignment) < trial.options.min_distance;
      });
    }
    EXPECT_TRUE(left.empty() || result.solutions.size() == trial.options.solutions);
  });
}

TEST(RandomSteering, ASessionFollowsItsTables) {
  for_each_model([](Enumerated& trial) {
    Model& model = trial.model;
    if (model.factor_count() == 0) return;
    // Otherwise a junction tree answers.
    if (trial.random.below(3) > 0) trial.options.z = 1;
    const Session session(model, trial.options);
    session.solve({trial.evidence});
    const int factor = trial.random.below(model.factor_count());
    std::vector<double> scores(model.potential(factor).begin(), model.potential(factor).end());
    std::ranges::reverse(scores);
    model.set_scores(factor, scores);
    const std::vector<double> expected = enumerate_scores(model, trial.evidence);
    const Result result = session.solve({trial.evidence});
    ASSERT_EQ(result.status, expected.empty() ? Status::kInfeasible : Status::kOptimal);
    if (!expected.empty()) {
      EXPECT_NEAR(result.solutions.at(0).score, expected[0], kProofTolerance);
    }
  });
}

TEST(Steering, WithinAndCutoffHoldForScoresOfAnyMagnitude) {
  Model model;
  model.add_variables(9, 2);
  for (int variable = 0; variable < 8; ++variable) model.add_scores({variable}, {0, -1});
  model.add_scores({8}, {0, -1e30});
  Options options;
  options.within = 3;
  EXPECT_EQ(solve(model, options).solutions.size(), 1 + 8 + 28 + 56);
  options.cutoff = -1.5;
  EXPECT_EQ(solve(model, options).solutions.size(), 1 + 8);
  options.cutoff = 0;
  EXPECT_EQ(solve(model, options).status, Status::kInfeasible);
}

TEST(Steering, ACutoffJustAboveACostAdmitsIt) {
  for (const auto& [cost, cutoff] : {std::pair(0.0, 1e-10), {4e14, 4e14 + 0.25}}) {
    Model model{CostScale()};
    model.add_scores({model.add_variable(2)}, {-cost, -cost - 5});
    Options options;
    options.cutoff = cutoff;
    EXPECT_EQ(solve(model, options).status, Status::kOptimal);
  }
}

TEST(Steering, ADiverseListThatOutgrowsTheMemoryIsReturnedAsFarAsItGoes) {
  Model model;
  model.add_variables(600, 2);
  for (int variable = 0; variable < 600; ++variable)
    model.add_factor({variable}, {1, 2 + variable / 600.0});
  Options options;
  options.threads = 1;
  options.memory_limit = 12 << 20;
  options.time_limit = 60;
  options.solutions = 200;
  options.min_distance = 3;
  const Result result = solve(model, options);
  EXPECT_EQ(result.stop_reason, StopReason::kMemoryLimit);
  EXPECT_EQ(result.status, Status::kFeasible);
  EXPECT_FALSE(result.solutions.empty());
}

/// Neighbours on a ring must differ, and nothing else matters.
Model ring_colouring(int size) {
  Model model;
  model.add_variables(size, 3);
  for (int variable = 0; variable < size; ++variable) {
    model.add_factor({variable, (variable + 1) % size}, {0, 1, 1, 1, 0, 1, 1, 1, 0});
  }
  return model;
}

TEST(Steering, AnImpossibleStartIsChangedOnlyWhereItMustBe) {
  const Model model = ring_colouring(60);
  Options options;
  Random random(1);
  for (int colour = 0; options.start.size() < 60; colour = (colour + 1 + random.below(2)) % 3) {
    options.start.push_back(colour);
  }
  options.start[20] = options.start[21];
  options.start[40] = kUnassigned;
  const Result result = solve(model, options);
  EXPECT_EQ(result.status, Status::kOptimal);
  EXPECT_LE(distance(result.solutions.at(0).assignment, options.start), 6);
}

TEST(Steering, APossibleStartSurvivesAnyLimit) {
  const Model model = spin_glass(8, 8, 1);
  Options options;
  const Solution best = solve(model, options).solutions.at(0);
  options.start = best.assignment;
  options.time_limit = 0;
  std::vector<double> heard;
  Control control;
  control.on_progress = [&](const Progress& progress) {
    if (progress.event == Progress::Event::kSolution) heard.push_back(progress.best->score);
  };
  const Result result = solve(model, options, {}, control);
  EXPECT_EQ(result.solutions.at(0).assignment, best.assignment);
  EXPECT_EQ(heard, std::vector{best.score});
}

TEST(Steering, AGapEndsARunThatWouldNotEnd) {
  Options options;
  options.gap = {20, true};
  const Result result = solve(spin_glass(120, 120, 1), options);
  EXPECT_EQ(result.stop_reason, StopReason::kGapLimit);
  const double score = result.solutions.at(0).score;
  EXPECT_LE(result.upper_bound.value() - score, 0.2 * std::abs(score));
}

TEST(Steering, TiesNeedNoSecondSearch) {
  const Model model = ring_colouring(40);
  Options options;
  options.threads = 1;
  const std::uint64_t nodes = solve(model, options).nodes;
  options.solutions = 50;
  for (const int least : {1, 10}) {
    options.min_distance = least;
    const Result result = solve(model, options);
    EXPECT_EQ(result.status, Status::kOptimal);
    EXPECT_EQ(result.nodes, nodes);
    ASSERT_EQ(result.solutions.size(), 50);
    for (int one = 0; one < 50; ++one) {
      EXPECT_EQ(model.score(result.solutions[one].assignment), 0);
      for (int other = 0; other < one; ++other) {
        EXPECT_GE(distance(result.solutions[one].assignment, result.solutions[other].assignment),
                  least);
      }
    }
  }
}

void assert_proves_optimum(const Result& result, const Model& model) {
  Options exact;
  exact.method = Method::kBe;
  ASSERT_EQ(result.status, Status::kOptimal);
  ASSERT_NEAR(result.solutions.at(0).score, bound(model, exact).solutions.at(0).score,
              kProofTolerance);
}

TEST(Steering, ASessionStartsWithTheRoundThatEndedItsLastProof) {
  Model model = spin_glass(16, 16, 3);
  Options options;
  options.threads = 1;
  options.tune = {"scheduler_first_budget=1e4", "scheduler_budget_per_table=0"};
  const Session session(model, options);
  ASSERT_FALSE(session.is_compiled());
  const Result cold = session.solve();
  Random random(1);
  for (int edit = 0; edit < 4; ++edit) {
    const int factor = random.below(model.factor_count());
    std::vector<double> table = model.table(factor);
    for (double& entry : table) entry *= 0.5 + random.fraction();
    model.set_table(factor, table);
    const Result warm = session.solve();
    ASSERT_NO_FATAL_FAILURE(assert_proves_optimum(warm, model));
    EXPECT_TRUE(has_run(cold, "dynamic_search"));
    EXPECT_LT(warm.iterations, cold.iterations);
  }
}

TEST(Steering, ASessionStartsFromTheShiftsOfClusterPursuit) {
  std::int64_t cold_sweeps = 0, warm_sweeps = 0;
  for (int seed = 0; seed < 8 / kThinning; ++seed) {
    Model model = spin_glass(16, 16, seed);
    Options options;
    options.threads = 1 + seed % 2;
    options.search = Search::kAndOr;
    // Little for the search, so that pursuit ends the proofs.
    options.tune = {"scheduler_first_budget=1e6", "scheduler_budget_per_table=0",
                    "pursuit_first_budget=2e6",   "pursuit_first_share=100",
                    "pursuit_most_share=100",     "pursuit_horizon=1e3",
                    "and_or_share=1e-6",          "and_or_forecast_excess=0",
                    "mbe_entry_work=1e6",         "fglp_most_sweeps=4",
                    "jglp_most_sweeps=4"};
    const Session session(model, options);
    session.solve();
    Random random(seed);
    for (int edit = 0; edit < 6; ++edit) {
      // The last changes are large enough for presolve to leave other variables.
      for (int change = 0; change < 3; ++change) {
        const int factor = random.below(model.factor_count());
        std::vector<double> table = model.table(factor);
        for (double& entry : table) entry *= std::pow(edit < 4 ? 1.2 : 1e4, random.fraction());
        model.set_table(factor, table);
      }
      const Result warm = session.solve();
      ASSERT_NO_FATAL_FAILURE(assert_proves_optimum(warm, model));
      if (edit >= 4) continue;
      warm_sweeps += warm.iterations.value_or(0);
      Options started = options;
      started.start = warm.solutions[0].assignment;
      cold_sweeps += solve(model, started).iterations.value_or(0);
    }
  }
  EXPECT_LT(warm_sweeps, cold_sweeps / 2);
}

TEST(Steering, ASessionSearchesOnTheShiftsThatItsLastSearchStoodOn) {
  std::uint64_t warm_nodes = 0, nodes_without = 0;
  for (int seed = 0; seed < 1 + 4 / kThinning; ++seed) {
    Model model = spin_glass(16, 16, seed);
    Options options;
    options.threads = 1;
    options.search = Search::kAndOr;
    options.tune = testing::tuning_for_search(true);
    const Session session(model, options);
    session.solve();
    Random random(seed);
    for (int factor = 0; factor < model.factor_count(); factor += 100) {
      std::vector<double> table = model.table(factor);
      for (double& entry : table) entry *= std::pow(1.2, random.fraction());
      model.set_table(factor, table);
    }
    const Result warm = session.solve();
    ASSERT_NO_FATAL_FAILURE(assert_proves_optimum(warm, model));
    warm_nodes += warm.nodes;
    options.start = warm.solutions[0].assignment;
    options.tune = testing::tuning_for_search(false);
    nodes_without += solve(model, options).nodes;
  }
  EXPECT_GT(warm_nodes, 0);
  EXPECT_LT(4 * warm_nodes, nodes_without);
}

TEST(Steering, AChangeThatFavoursTheOptimumNeedsNoNewProof) {
  Model model = spin_glass(16, 16, 3);
  const Session session(model);
  const Result first = session.solve();
  const Assignment& best = first.solutions.at(0).assignment;
  std::vector<double> table = model.table(7);
  table[entry_offset(model.scope(7), model.domain_sizes(), best)] *= 10;
  model.set_table(7, table);
  const Result second = session.solve();
  EXPECT_EQ(second.status, Status::kOptimal);
  EXPECT_NEAR(second.solutions.at(0).score, first.solutions[0].score + 1, 1e-9);
  EXPECT_TRUE(second.statistics.subsolvers.empty());
}

TEST(Steering, BadArgumentsAreNamed) {
  const Model model = ring_colouring(3);
  const auto refusal = [&](const std::function<void(Options&)>& change) {
    Options options;
    change(options);
    return [&, options] { solve(model, options); };
  };
  EXPECT_THAT(refusal([](Options& bad) {
                bad.start = {0, 3};
              }),
              ThrowsMessage<InputError>(HasSubstr("start: variable 1")));
  EXPECT_THAT(refusal([](Options& bad) {
                bad.start = {0, 1, 2, 0};
              }),
              ThrowsMessage<InputError>(HasSubstr("start: found 4")));
  EXPECT_THAT(refusal([](Options& bad) {
                bad.gap = {-1, true};
              }),
              ThrowsMessage<OptionError>(HasSubstr("gap")));
  EXPECT_THAT(refusal([](Options& bad) { bad.cutoff = NAN; }),
              ThrowsMessage<OptionError>(HasSubstr("cutoff")));
  EXPECT_THAT(refusal([](Options& bad) { bad.within = -1; }),
              ThrowsMessage<OptionError>(HasSubstr("within")));
  EXPECT_THAT(refusal([](Options& bad) { bad.min_distance = 2; }),
              ThrowsMessage<OptionError>(HasSubstr("min_distance")));
}

}  // namespace
}  // namespace costshift::testing
