// Models whose scores span the whole range of doubles. COSTSHIFT_MODELS sets how many random ones
// to try, and COSTSHIFT_FIRST_SEED where to start.
#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <array>
#include <cfloat>

#include "checkpoint/file.h"
#include "costshift/io.h"
#include "costshift/sums.h"
#include "graph/random.h"
#include "presolve/precision/magnitudes.h"
#include "presolve/precision/rescaled.h"
#include "solver/precision/handover.h"
#include "tests/solver/exact_oracle.h"
#include "tests/support/long_proofs.h"
#include "tests/support/shaped_models.h"

namespace costshift {
namespace {

using testing::Exact;
using testing::ExactOracle;

/// Whether `high` is not below `low`, but for the last digits of either as a double.
::testing::AssertionResult reaches(const Exact& high, const Exact& low, double allowance = 2e-8) {
  const auto shortfall = static_cast<double>(low - high);
  const auto size = static_cast<double>(low);
  if (shortfall <= allowance + std::abs(size) * 0x1p-53) return ::testing::AssertionSuccess();
  return ::testing::AssertionFailure() << "short of " << size << " by " << shortfall;
}

void expect_same(double reported, const Exact& right, double allowance) {
  EXPECT_TRUE(reaches(reported, right, allowance));
  EXPECT_TRUE(reaches(right, reported, allowance));
}

/// Checks each claim about one question, and counts those that were withheld.
class CrossCheck {
 public:
  CrossCheck(const Model& model, const Question& question) : oracle_(model, question) {
    if (is_possible()) log10_z_ = testing::log10_of_sum(oracle_.ranking());
  }

  int withheld = 0;

  bool is_possible() const { return !oracle_.ranking().empty(); }

  Control watch_maximum() const {
    Control control;
    control.on_progress = [this](const Progress& progress) {
      if (!is_possible() || !progress.upper_bound) return;
      EXPECT_TRUE(reaches(*progress.upper_bound, oracle_.ranking()[0]));
    };
    return control;
  }

  Control watch_sum() const {
    Control control;
    control.on_progress = [this](const Progress& progress) {
      if (is_possible() && progress.sums != nullptr) check_bounds(*progress.sums);
    };
    return control;
  }

  void check_maximum(const Result& result, std::size_t solutions, bool must_end) {
    ASSERT_EQ(result.internal_error, "");
    if (!is_possible()) {
      EXPECT_TRUE(result.status == Status::kInfeasible || (!must_end && result.solutions.empty()));
      return;
    }
    EXPECT_TRUE(reaches(result.upper_bound.value_or(-DBL_MAX), oracle_.ranking()[0]));
    for (const Solution& solution : result.solutions) {
      expect_same(solution.score, oracle_.score(solution.assignment), 2e-8);
    }
    if (!must_end && result.status != Status::kOptimal) return;
    ASSERT_EQ(result.solutions.size(), std::min(solutions, oracle_.ranking().size()));
    if (is_withheld(result.status == Status::kOptimal, result.precision_warning)) return;
    for (std::size_t rank = 0; rank < result.solutions.size(); ++rank) {
      const Exact& score = oracle_.score(result.solutions[rank].assignment);
      EXPECT_LE(static_cast<double>(oracle_.ranking()[rank] - score), 1e-6) << rank;
    }
  }

  void check_sum(const SumResult& result, bool must_end) {
    ASSERT_EQ(result.internal_error, "");
    if (!is_possible()) {
      EXPECT_TRUE(result.status == SumStatus::kInfeasible ||
                  (!must_end && !result.log10_z_lower_bound));
      return;
    }
    ASSERT_NE(result.status, SumStatus::kInfeasible);
    check_bounds(result);
    if (!must_end && result.status != SumStatus::kExact) return;
    if (is_withheld(result.status == SumStatus::kExact, result.precision_warning)) return;
    expect_same(result.log10_z.value_or(0), log10_z_, 1e-7);
    for (int variable = 0; variable < result.marginals.size(); ++variable) {
      for (const auto& [value, sum] : oracle_.sums_by({variable})) {
        EXPECT_NEAR(result.marginals[variable][value[0]],
                    std::pow(10, static_cast<double>(sum - log10_z_)), 1e-7);
      }
    }
  }

  void check_marginal_map(const Result& result, const std::vector<int>& query) {
    ASSERT_EQ(result.internal_error, "");
    ASSERT_EQ(result.status == Status::kInfeasible, !is_possible());
    if (!is_possible()) return;
    const std::map<Assignment, Exact> sums = oracle_.sums_by(query);
    Exact best = sums.begin()->second;
    for (const auto& [values, sum] : sums) best = std::max(best, sum);
    EXPECT_TRUE(reaches(result.upper_bound.value_or(-DBL_MAX), best));
    if (is_withheld(result.status == Status::kOptimal, result.precision_warning)) return;
    const Exact& own = sums.at(ExactOracle::values_of(query, result.solutions.at(0).assignment));
    EXPECT_LE(static_cast<double>(best - own), 1e-6);
    expect_same(result.solutions[0].score, own, 1e-7);
  }

 private:
  void check_bounds(const SumResult& sums) const {
    EXPECT_TRUE(reaches(sums.log10_z_upper_bound.value_or(DBL_MAX), log10_z_));
    EXPECT_TRUE(reaches(log10_z_, sums.log10_z_lower_bound.value_or(-DBL_MAX)));
  }

  /// A run that ended gives either its claim or the reason for none.
  bool is_withheld(bool is_claimed, const std::string& warning) {
    EXPECT_EQ(is_claimed, warning.empty());
    withheld += is_claimed ? 0 : 1;
    return !is_claimed;
  }

  const ExactOracle oracle_;
  Exact log10_z_;
};

Question drawn_question(const Model& model, int seed, Random& random) {
  Question question{testing::random_evidence(model, seed)};
  if (model.variable_count() == 0 || random.below(4) > 0) return question;
  const int variable = random.below(model.variable_count());
  for (int value = 0; value < model.domain_sizes()[variable]; ++value) {
    question.likelihoods[variable].push_back(random.below(4) / 3.0);
  }
  return question;
}

/// Returns how many claims about the best assignment and the sums were withheld.
int check_all_queries(int seed, bool shifts_exactly) {
  Random random(seed, 2);
  const Model model = testing::with_wild_magnitudes(
      seed % 3 == 0 ? testing::spin_glass(2, 3, seed) : testing::random_model(seed), seed);
  const Question question = drawn_question(model, seed, random);
  Question queried = question;
  queried.query.emplace();
  for (int variable = 0; variable < model.variable_count(); ++variable) {
    if (random.below(2) == 0) queried.query->push_back(variable);
  }
  Options options;
  options.threads = 1;
  if (!shifts_exactly) options.tune = {"precision_exact_entries=0"};

  CrossCheck cross_check(model, question);
  cross_check.check_maximum(marginal_map(model, options, question, cross_check.watch_maximum()), 1,
                            true);
  cross_check.check_sum(partition(model, options, question, cross_check.watch_sum()), true);
  cross_check.check_sum(marginals(model, options, question), true);
  cross_check.check_marginal_map(marginal_map(model, options, queried), *queried.query);
  const Session session(model, options);
  cross_check.check_maximum(session.solve(question), 1, true);
  cross_check.check_sum(session.marginals(question), true);
  const int withheld = cross_check.withheld;

  Options split = options;
  split.z = 1;
  split.samples = 50;
  cross_check.check_sum(marginals(model, split, question, cross_check.watch_sum()), false);
  Options searching = split;
  searching.heuristic = static_cast<Heuristic>(random.below(6));
  searching.solutions = random.below(2) == 0 ? 1 : 2 + random.below(12);
  cross_check.check_maximum(marginal_map(model, searching, question, cross_check.watch_maximum()),
                            searching.solutions, true);
  if (question.likelihoods.empty()) {
    split.method = static_cast<Method>(random.below(6));
    split.iterations = 10;
    cross_check.check_maximum(bound(model, split, question.evidence), 1, false);
  }
  return withheld;
}

/// It must pay two penalties, and a stand-in for one that outweighs its other scores is 2^26.
TEST(Precision, HugePenaltiesBesideLargeScoresAreProved) {
  EXPECT_EQ(check_all_queries(68146, true), 0);
}

TEST(Precision, NoClaimIsFalseAtAnyMagnitude) {
  const int first = testing::from_environment("COSTSHIFT_FIRST_SEED", 0);
  const int count = testing::from_environment("COSTSHIFT_MODELS", 600 / testing::kThinning);
  int withheld = 0;
  for (int seed = first; seed < first + count && !HasFailure(); ++seed) {
    SCOPED_TRACE(seed);
    // These models are all narrow. Without exact shifts they fare as wide ones do.
    if (seed / 8 % 2 == 0) {
      EXPECT_EQ(check_all_queries(seed, true), 0);
    } else {
      withheld += check_all_queries(seed, false);
    }
  }
  EXPECT_GT(withheld, 0);
}

/// Each impossible entry becomes a penalty: the `usual` one, or in every fifth table the `rare`.
testing::ShapedModel with_penalties(const testing::ShapedModel& shaped, double usual, double rare) {
  const auto penalise = [&](int factor, std::span<double> scores) {
    std::ranges::replace(scores, kImpossible, factor % 5 == 0 ? -rare : -usual);
  };
  return {with_changed_tables(shaped.model, penalise), shaped.order};
}

TEST(Precision, PenaltiesInLargeModelsRankAsSmallOnesDo) {
  int unavoidable = 0;
  for (int seed = 0; seed < 330 / (unavoidable > 0 ? testing::kThinning : 1); ++seed) {
    SCOPED_TRACE(seed);
    const auto shape = static_cast<testing::Shape>(seed % testing::kShapeCount);
    const testing::ShapedModel shaped = testing::shaped_model(shape, seed);
    if (shaped.model.cost_scale()) continue;
    unavoidable += testing::exact_optimum(shaped) == kImpossible ? 1 : 0;
    // Multiples of one penalty need no exact shifts, and two tiers of them do.
    const bool has_tiers = seed % 2 == 0;
    const testing::ShapedModel mild = with_penalties(shaped, 1e4, has_tiers ? 1e6 : 2e4);
    const Model model = with_penalties(shaped, 1e17, has_tiers ? 1e90 : 2e17).model;
    Options options;
    options.threads = 1;
    if (!has_tiers) options.tune = {"precision_exact_entries=0"};

    const Result best = solve(model, options);
    ASSERT_EQ(best.status, Status::kOptimal);
    EXPECT_NEAR(mild.model.score(best.solutions[0].assignment), testing::exact_optimum(mild), 1e-6);
    const SumResult sums = marginals(model, options);
    ASSERT_EQ(sums.status, SumStatus::kExact);
    const double chance =
        std::pow(10, testing::exact_log10_z(mild, {{0, 0}}) - testing::exact_log10_z(mild));
    EXPECT_NEAR(sums.marginals[0][0], chance, 1e-6);
  }
  EXPECT_GT(unavoidable, 0);
}

/// Three Booleans that would all differ, so one penalty must be paid. The first prefers 1.
Model frustrated_triangle(const std::array<double, 3>& penalties) {
  Model model;
  for (int variable = 0; variable < 3; ++variable) model.add_variable(2);
  for (int variable = 0; variable < 3; ++variable) {
    const double penalty = -penalties[variable];
    model.add_scores({variable, (variable + 1) % 3}, {penalty, 0, 0, penalty});
  }
  model.add_scores({0}, {0, std::log10(3)});
  return model;
}

TEST(Precision, SaysWhyItMakesNoClaim) {
  const Model model = frustrated_triangle({1e20, 1.3e20, 1.7e20});
  Options options;
  EXPECT_NEAR(marginals(model, options).marginals[0][1], 0.75, 1e-9);
  options.tune = {"precision_exact_entries=0"};
  const SumResult sums = marginals(model, options);
  EXPECT_EQ(sums.status, SumStatus::kApproximate);
  EXPECT_THAT(sums.precision_warning, ::testing::HasSubstr("penalties of different sizes"));
  const Result best = solve(model, options);
  EXPECT_EQ(best.status, Status::kFeasible);
  EXPECT_EQ(best.solutions.at(0).score, -1e20);
  EXPECT_THAT(best.precision_warning, ::testing::HasSubstr("may be better by up to"));
}

/// The stand-in that a solve ends on, as its checkpoint tells. A second solve must agree.
Rescaling last_stand_in(const Model& model) {
  const testing::ScratchPath file;
  Options options;
  options.threads = 1;
  options.checkpoint = file.string();
  options.tune = {"precision_exact_entries=0"};
  const double optimum = testing::enumerate_scores(model)[0];
  for (const bool is_resumed : {false, true}) {
    const Result result = solve(model, options);
    EXPECT_EQ(result.resumed, is_resumed);
    EXPECT_EQ(result.status, Status::kOptimal);
    EXPECT_EQ(result.stop_reason, StopReason::kCompleted);
    EXPECT_NEAR(result.solutions.at(0).score, optimum, 1e-6);
  }
  return read_rescaling(file.string(), model, {}).value_or(Rescaling());
}

TEST(Precision, PenaltiesThatNeedNotBePaidAreCappedAlike) {
  Model model = testing::spin_glass(4, 4, 1);
  for (int variable = 0; variable < 15; ++variable) {
    model.add_scores({variable, variable + 1}, {0, 0, 0, variable % 2 == 0 ? -1e9 : -1e30});
  }
  EXPECT_EQ(last_stand_in(model).kind, Rescaling::Kind::kCapped);
}

TEST(Precision, AListGoesOnFromThePenaltiesThatWereCapped) {
  Model model;
  model.add_variable(5);
  model.add_scores({0}, {-1e30, -3e9, 0, -1e9, -1});
  Options options;
  options.solutions = 4;
  const Result result = solve(model, options);
  EXPECT_EQ(result.status, Status::kOptimal);
  std::vector<double> scores(result.solutions.size());
  std::ranges::transform(result.solutions, scores.begin(), &Solution::score);
  EXPECT_THAT(scores, ::testing::ElementsAre(0, -1, -1e9, -3e9));
}

TEST(Precision, AnAssignmentThatShowsAFinerUnitEndsTheRun) {
  const Rescaled coarse{
      .model = {}, .rescaling = {Rescaling::Kind::kClamped, 1024}, .offset = {}, .ceiling = {}};
  for (const auto& [score, unit] : {std::pair(-1e5, 0.0), {-1e4, 64.0}, {-100.0, 1.0}}) {
    std::stop_source caller;
    Control control;
    control.stop = caller.get_token();
    Handover handover(coarse, control, true, true);
    const Solution best{score, {}};
    Progress progress;
    progress.best = &best;
    handover.control().on_progress(progress);
    EXPECT_EQ(handover.control().stop.stop_requested(), unit > 0);
    EXPECT_EQ(handover.next().value_or(Rescaling{.unit = 0}).unit, unit);
    caller.request_stop();
    EXPECT_TRUE(handover.control().stop.stop_requested());
    EXPECT_FALSE(handover.next());
  }
}

TEST(Precision, TheLowestDoubleIsAPenaltyLikeAnyOther) {
  Model model = frustrated_triangle({DBL_MAX, DBL_MAX, 1});
  EXPECT_EQ(solve(model).status, Status::kOptimal);
  EXPECT_NEAR(partition(model).log10_z.value_or(0), std::log10(0.4), 1e-9);
  model.add_scores({}, {-DBL_MAX});
  model.add_scores({}, {-DBL_MAX});
  const Result result = solve(model);
  EXPECT_EQ(result.status, Status::kFeasible);
  EXPECT_EQ(result.solutions.at(0).assignment, (Assignment{1, 0, 1}));
  EXPECT_THAT(result.precision_warning, ::testing::HasSubstr("more than a double can hold"));
}

TEST(Precision, PenaltiesThatTieInAnLgFileStillTieInBase10) {
  // Either one penalty of 9e20 is paid, or two that add up to it. In base 10 each is rounded.
  const Model model = parse_model(
      "MARKOV 1 2 4 1 0 1 0 1 0 1 0  2 -9e20 0  2 0 -4e20  2 0 -5e20  2 0 1", Format::kLg);
  ASSERT_NE(model.factor(0).scores[0] - model.factor(2).scores[1], model.factor(1).scores[1]);
  const SumResult sums = marginals(model);
  EXPECT_EQ(sums.status, SumStatus::kExact);
  EXPECT_NEAR(sums.marginals.at(0).at(0), 1 / (1 + std::numbers::e), 1e-9);
}

TEST(Precision, HiddenVariablesSurviveExactShifts) {
  Model model = frustrated_triangle({1e20, 1.3e20, 1.7e20});
  model.add_variable(2);
  model.add_factor({0, 2, 3}, {1, 0, 0, 1, 0, 1, 0, 1});  // the last is the OR of the others
  model.add_scores({3}, {-1e40, 0});
  model.hide_variables(3);
  const Result result = solve(model, {}, {{1, 0}});
  EXPECT_EQ(result.status, Status::kOptimal);
  EXPECT_EQ(result.solutions.at(0).assignment, (Assignment{0, 0, 1}));
}

TEST(Precision, MinuteScoresAreToldApart) {
  const Model glass = testing::spin_glass(4, 4, 1);
  const Model minute = with_changed_tables(glass, [](int, std::span<double> scores) {
    for (double& score : scores) score *= 1e-21;
  });
  Options options;
  options.local_search = false;
  const Result result = solve(minute, options);
  EXPECT_EQ(result.status, Status::kOptimal);
  EXPECT_NEAR(result.solutions.at(0).score * 1e21, testing::enumerate_scores(glass)[0], 1e-6);
}

TEST(Precision, ACheckpointOfAnyStandInResumes) {
  for (const char* tune : {"precision_exact_entries=0", "precision_exact_entries=1e6"}) {
    for (const double other : {1e9, 1.3e9, 1e40}) {
      const Model model = frustrated_triangle({1e9, other, other});
      const testing::ScratchPath file;
      Options options;
      options.tune = {tune};
      options.checkpoint = file.string();
      const Result first = solve(model, options);
      const Result again = solve(model, options);
      EXPECT_EQ(again.resumed, true);
      EXPECT_EQ(again.internal_error, "");
      EXPECT_EQ(again.status, first.status);
      EXPECT_EQ(again.solutions.at(0).score, std::log10(3) - 1e9);
    }
  }
}

TEST(Precision, AMultipleOfTheCostsTakesTheSameNodes) {
  int searched = 0;
  for (int seed = 0; seed < 220 / testing::kThinning; ++seed) {
    SCOPED_TRACE(seed);
    const auto shape = static_cast<testing::Shape>(seed % testing::kShapeCount);
    const testing::ShapedModel shaped = testing::shaped_model(shape, seed);
    if (!shaped.model.cost_scale() || Magnitudes(shaped.model).largest_entry > 100) continue;
    const double optimum = testing::exact_optimum(shaped);
    if (optimum == kImpossible || shaped.model.variable_count() > 40) continue;
    Options options;
    options.threads = 1;
    options.search = seed % 2 == 0 ? Search::kDynamic : Search::kAndOr;
    options.z = 1;
    options.simplify = false;
    const Result plain = solve(shaped.model, options);
    searched += plain.nodes > 0 ? 1 : 0;
    for (const double factor : {3.0, 5e9}) {
      Model multiple = with_changed_tables(shaped.model, [&](int, std::span<double> scores) {
        for (double& score : scores) score *= factor;
      });
      // The limit on the total allows the optimum, or just fails to.
      multiple.set_cost_scale({.forbidden_score = optimum * factor});
      EXPECT_EQ(solve(multiple, options).status, Status::kInfeasible);
      multiple.set_cost_scale({.forbidden_score = optimum * factor - 1});
      EXPECT_EQ(solve(multiple, options).status, Status::kOptimal);
      multiple.set_cost_scale({});
      const Result result = solve(multiple, options);
      EXPECT_EQ(result.nodes, plain.nodes);
      EXPECT_EQ(result.upper_bound, optimum * factor);
      EXPECT_EQ(result.solutions.at(0).score, optimum * factor);
    }
  }
  EXPECT_GT(searched, 0);
}

}  // namespace
}  // namespace costshift
