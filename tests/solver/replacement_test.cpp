// When cluster pursuit replaces the shared problem, step by step and without a scheduler.
#include <gtest/gtest.h>

#include <optional>

#include "costshift/solve.h"
#include "presolve/condition.h"
#include "solver/subsolvers/portfolio.h"
#include "tests/support/random_models.h"

namespace costshift {
namespace {

/// A spin glass whose optimum is known, so that every gap is the relaxation's own.
class Replacement : public ::testing::Test {
 protected:
  void start(std::vector<std::string> tune) {
    options_.threads = 1;
    options_.method = Method::kBe;
    best_ = bound(model_, options_).solutions.at(0);
    options_.tune = std::move(tune);
    options_.tune.insert(options_.tune.end(), {"pursuit_first_budget=0", "pursuit_sweeps=10",
                                               "presolve_worth_pruning=1"});
    run_.emplace(model_, options_, control_);
    run_->incumbent().offer(best_.assignment);
    base_ = condition(model_, {}, run_->stop());
    shared_.emplace(*run_, base_, Evidence());
    pursuit_ = make_cluster_pursuit(*shared_);
  }

  /// Returns whether the bound of the shared problem has fallen. The rival's bound is that one,
  /// with `rival_share` of its gap.
  bool step(Subsolver& subsolver, double rival_share = 1, bool is_restart = false) {
    constexpr double kWork = 1e7;
    const double before = shared_->current.problem().sum_of_maxima();
    const double cutoff = run_->incumbent().cutoff();
    const Grant grant{.work = kWork,
                      .budget = kWork,
                      .bytes = 1e9,
                      .is_first_round = false,
                      .is_restart = is_restart,
                      .rival_bound = cutoff + rival_share * (before - cutoff),
                      .search_end = INFINITY,
                      .threads = [] { return 1; },
                      .claim_threads = [] {},
                      .monitor = run_->monitor()};
    // Pursuit saves up the work of a round that is too small for an iteration.
    EXPECT_TRUE(subsolver.prepare(grant) || subsolver.prepare(grant));
    subsolver.step(grant);
    subsolver.pass_on();
    const double after = shared_->current.problem().sum_of_maxima();
    EXPECT_GT(after, cutoff);
    return after < before;
  }

  const Model model_ = testing::spin_glass(16, 16, 1);
  const Control control_;
  Options options_;
  Solution best_;
  std::optional<costshift::Run> run_;
  Reduced base_;
  std::optional<SharedState> shared_;
  std::unique_ptr<Subsolver> pursuit_;
};

TEST_F(Replacement, FollowsTheLastOneEvenIfJglpHasGainedAsMuch) {
  start({});
  ASSERT_TRUE(step(*pursuit_));
  EXPECT_TRUE(step(*pursuit_, 0));
}

TEST_F(Replacement, NeedsALeadOverJglpOrOverTheLastOne) {
  start({"pursuit_further_ahead=0"});
  EXPECT_FALSE(step(*pursuit_, 0));
  EXPECT_TRUE(step(*pursuit_));
  EXPECT_FALSE(step(*pursuit_, 0));
}

TEST_F(Replacement, SparesPursuitEveryRestartOfItsRoundButNoOtherStep) {
  start({});
  ASSERT_TRUE(step(*pursuit_));
  for (int restart = 0; restart < 2; ++restart) {
    EXPECT_FALSE(step(*pursuit_, 1, true));
    EXPECT_TRUE(pursuit_->end_round().is_passed_on);
  }
  EXPECT_TRUE(step(*pursuit_));  // with the same budget, as when it is given the time left
}

TEST_F(Replacement, SparesFglpItsNextStep) {
  start({});
  ASSERT_TRUE(step(*pursuit_));
  const std::unique_ptr<Subsolver> fglp = make_fglp(*shared_);
  const auto sweeps_in_a_step = [&] {
    const auto scores = [&] {
      std::vector<double> all;
      for (const Table& table : shared_->current.problem().tables)
        all.insert(all.end(), table.scores.begin(), table.scores.end());
      return all;
    };
    const std::vector<double> before = scores();
    step(*fglp);
    return scores() != before;
  };
  EXPECT_FALSE(sweeps_in_a_step());
  EXPECT_TRUE(sweeps_in_a_step());
}

}  // namespace
}  // namespace costshift
