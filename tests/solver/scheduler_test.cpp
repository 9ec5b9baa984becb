// The scheduler's rule, on subsolvers that only note what they are given.
#include "solver/scheduler/scheduler.h"

#include <gmock/gmock.h>
#include <gtest/gtest.h>
#include <tbb/global_control.h>

#include <algorithm>
#include <map>
#include <thread>

#include "costshift/sums.h"
#include "tests/support/long_proofs.h"
#include "tests/support/random_models.h"

namespace costshift {
namespace {

using ::testing::Contains;
using ::testing::DoubleEq;
using ::testing::ElementsAre;
using ::testing::IsSupersetOf;
using Role = Subsolver::Role;

struct Notes {
  std::vector<std::string> steps;
  std::map<std::string, std::vector<double>> shares, bytes;
};

class Scripted final : public Subsolver {
 public:
  Scripted(std::string_view name, Role role, Report report, Notes& notes)
      : Subsolver({name, {0.5, 0.02, 0.5, 10}, role, 0.25}), report_(report), notes_(notes) {}

  StepEnd step(const Grant& grant) override {
    notes_.steps.emplace_back(traits().name);
    notes_.shares[notes_.steps.back()].push_back(grant.work / grant.budget);
    notes_.bytes[notes_.steps.back()].push_back(grant.bytes);
    return StepEnd::kGoOn;
  }
  Report end_round() override { return report_; }

 private:
  const Report report_;
  Notes& notes_;
};

/// Runs four rounds on one thread, with an incumbent that scores 0.
Notes run_rounds(const std::function<void(Scheduler&, Notes&)>& add_subsolvers,
                 Options options = {}) {
  Model model;
  model.add_scores({model.add_variable(2)}, {0, 1});
  options.threads = 1;
  const Control control;
  Run run(model, options, control);
  Notes notes;
  run.execute([&] {
    run.incumbent().offer({0});
    run.incumbent().offer_bound(1);
    Scheduler scheduler(run, {1000});
    scheduler.add("clock", [rounds = 0](double) mutable {
      return ++rounds > 4 ? StepEnd::kFinished : StepEnd::kGoOn;
    });
    add_subsolvers(scheduler, notes);
    scheduler.run();
  });
  return notes;
}

TEST(Scheduler, RaisesTheLeaderKeepsThoseNearItAndCutsTheRest) {
  Notes notes = run_rounds([](Scheduler& scheduler, Notes& noted) {
    const auto add = [&](std::string_view name, Turn turn, double bound, double end) {
      scheduler.add(turn, std::make_unique<Scripted>(name, Role::kSearch,
                                                     Subsolver::Report{bound, end}, noted));
    };
    add("near", Turn::kNext, 11, 1e6);
    add("behind", Turn::kAnyTime, 20, INFINITY);
    add("leader", Turn::kAnyTime, 10, 1e5);
  });
  EXPECT_THAT(notes.shares["leader"], ElementsAre(0.5, 3, 10, 10));
  EXPECT_THAT(notes.shares["near"], ElementsAre(0.5, 0.5, 0.5, 0.5));
  EXPECT_THAT(notes.shares["behind"], ElementsAre(0.5, 0.125, 0.03125, DoubleEq(0.02)));
  const double usual = notes.bytes["leader"][0];
  EXPECT_THAT(notes.bytes["leader"], ElementsAre(usual, 1.75 * usual, 1.75 * usual, 1.75 * usual));
  EXPECT_THAT(notes.bytes["behind"], ::testing::Each(usual));
  notes.steps.resize(6);
  EXPECT_THAT(notes.steps, ElementsAre("near", "behind", "leader", "leader", "near", "behind"));
}

TEST(Scheduler, TurnsToLocalSearchOnlyWhileNoProofIsInReach) {
  for (const double end : {1e9, 1e30}) {
    Notes notes = run_rounds([&](Scheduler& scheduler, Notes& noted) {
      scheduler.add(Turn::kNext, std::make_unique<Scripted>("search", Role::kSearch,
                                                            Subsolver::Report{1, end}, noted));
      scheduler.add(Turn::kNext, std::make_unique<Scripted>("primal", Role::kPrimal,
                                                            Subsolver::Report{.end = 0}, noted));
    });
    EXPECT_EQ(notes.shares["primal"].back() > 0.5, end == 1e30);
    EXPECT_EQ(notes.shares["search"].back() < 0.5, end == 1e30);
  }
}

TEST(Scheduler, GivesTheTimeLeftToARelaxationOnlyIfItsBoundIsTheBest) {
  for (const double bound : {9.0, 10.0}) {
    Options options;
    options.time_limit = 1e4;
    options.tune = {"scheduler_last_round=1e30"};  // so that every round is the last
    Notes notes = run_rounds(
        [&](Scheduler& scheduler, Notes& noted) {
          scheduler.add(Turn::kNext, std::make_unique<Scripted>("rival", Role::kRelaxation,
                                                                Subsolver::Report{10}, noted));
          scheduler.add(Turn::kAnyTime,
                        std::make_unique<Scripted>("hopeful", Role::kRelaxation,
                                                   Subsolver::Report{bound, 0}, noted));
        },
        options);
    EXPECT_EQ(std::ranges::max(notes.shares["hopeful"]) == INFINITY, bound < 10);
  }
}

TEST(Scheduler, RunsOneThatHasPassedOnBeforeThePipelineEvenIfItDoesNotLead) {
  for (const bool is_passed_on : {false, true}) {
    const Notes notes = run_rounds([&](Scheduler& scheduler, Notes& noted) {
      scheduler.add(Turn::kNext, std::make_unique<Scripted>("pipeline", Role::kRelaxation,
                                                            Subsolver::Report{10}, noted));
      const Subsolver::Report report{.bound = 11, .is_passed_on = is_passed_on};
      scheduler.add(Turn::kAnyTime,
                    std::make_unique<Scripted>("other", Role::kRelaxation, report, noted));
    });
    EXPECT_EQ(notes.steps.back(), is_passed_on ? "pipeline" : "other");
  }
}

TEST(Scheduler, TellsARestartFromARoundThatKeepsItsBudget) {
  std::vector<bool> restarts;
  run_rounds([&](Scheduler& scheduler, Notes&) {
    scheduler.add(Turn::kNext, make_subsolver({"step"}, [&](const Grant& grant) {
                    restarts.push_back(grant.is_restart);
                    return restarts.size() < 3 ? StepEnd::kRestart : StepEnd::kKeepBudget;
                  }));
  });
  EXPECT_THAT(restarts, ElementsAre(false, true, true, false));
}

TEST(Scheduler, LetsAStepHearOfAStopThatCameBetweenSteps) {
  const Model model;
  const Control control;
  costshift::Run run(model, {}, control);
  Scheduler scheduler(run, {1});
  scheduler.add("first", [&](double) {
    run.stop().throw_if_requested();
    run.watchdog().request_stop(StopReason::kInterrupted);
    return StepEnd::kGoOn;
  });
  EXPECT_THROW(scheduler.run(), Interrupted);
}

/// It would go on for ever, were it not told to stop.
class Endless final : public Subsolver {
 public:
  explicit Endless(int& steps) : Subsolver({"endless"}), steps_(steps) {}

  StepEnd step(const Grant&) override {
    ++steps_;
    return StepEnd::kGoOn;
  }
  bool can_go_on() const override { return true; }
  StepEnd go_on(const Grant& grant) override {
    while (!grant.monitor.stop.requested()) std::this_thread::yield();
    return StepEnd::kGoOn;
  }

 private:
  int& steps_;
};

TEST(Scheduler, NeitherHangsNorStarvesTheBackgroundWhereNoOtherThreadComes) {
  const tbb::global_control allow(tbb::global_control::max_allowed_parallelism, 16);
  const Model model;
  Options options;
  options.threads = 16;
  const Control control;
  costshift::Run run(model, options, control);
  const auto in_turn = [](int count, const std::function<void(int)>& body) {
    for (int index = 0; index < count; ++index) body(index);
  };
  Scheduler scheduler(run, {.first_budget = 1, .run_at_once = in_turn});
  scheduler.add("clock", [rounds = 0](double) mutable {
    return ++rounds > 5 ? StepEnd::kFinished : StepEnd::kGoOn;
  });
  std::array<int, 3> steps{};
  scheduler.add(Turn::kBackground, std::make_unique<Endless>(steps[0]));
  scheduler.add(Turn::kNext, std::make_unique<Endless>(steps[1]));
  scheduler.add(Turn::kAnyTime, std::make_unique<Endless>(steps[2]));
  scheduler.run();
  EXPECT_THAT(steps, ElementsAre(3, 5, 5));
}

TEST(Scheduler, RunsFirstStepsAtOnceOnTwoThreadsAndLaterOnesInTurn) {
  const Model model;
  Options options;
  options.threads = 2;
  const Control control;
  costshift::Run run(model, options, control);
  Notes notes;
  const auto in_turn = [&](int count, const std::function<void(int)>& body) {
    notes.steps.push_back(std::to_string(count) + " at once");
    for (int index = 0; index < count; ++index) body(index);
  };
  Scheduler scheduler(run, {.first_budget = 1, .run_at_once = in_turn});
  for (const std::string_view name : {"a", "b"}) {
    scheduler.add(Turn::kAnyTime,
                  std::make_unique<Scripted>(name, Role::kSearch, Subsolver::Report{1}, notes));
  }
  run.incumbent().offer({});
  scheduler.run({}, 3);
  EXPECT_THAT(notes.steps, ElementsAre("2 at once", "a", "b", "a", "b"));
}

std::vector<std::string> names_in(const Statistics& statistics) {
  std::vector<std::string> names(statistics.subsolvers.size());
  std::ranges::transform(statistics.subsolvers, names.begin(), &SubsolverStatistics::name);
  return names;
}

TEST(Subsolvers, GetTheCreditForEveryImprovement) {
  const Model model = testing::spin_glass(20, 20, 1);
  for (const int threads : {1, 2}) {
    Options options;
    options.threads = threads;
    options.tune = {"scheduler_first_budget=1e5", "scheduler_budget_per_table=0"};
    std::array<std::uint64_t, 2> heard{};
    Control control;
    control.on_progress = [&](const Progress& progress) {
      heard[0] += progress.event == Progress::Event::kSolution ? 1 : 0;
      heard[1] += progress.event == Progress::Event::kBound ? 1 : 0;
    };
    const Result result = solve(model, options, {}, control);
    EXPECT_THAT(names_in(result.statistics),
                IsSupersetOf({"fglp", "jglp", "mini_buckets", "local_search", "and_or_search"}));
    std::array<std::uint64_t, 2> credited{};
    for (const auto& [name, seconds, solutions, bounds] : result.statistics.subsolvers) {
      credited = {credited[0] + solutions, credited[1] + bounds};
      EXPECT_LE(seconds, result.seconds);
      if (name == "local_search" || name == "order_search") {
        EXPECT_EQ(bounds, 0);
      }
    }
    EXPECT_EQ(credited, heard);
  }
}

TEST(Subsolvers, AreReportedForEveryQuery) {
  const Model model = testing::spin_glass(5, 5, 1);
  Options options;
  EXPECT_THAT(names_in(bound(model, options).statistics), Contains("jglp"));
  EXPECT_THAT(names_in(partition(model, options).statistics), Contains("elimination"));
  Question question;
  question.query = std::vector{0, 1};
  EXPECT_THAT(names_in(marginal_map(model, options, question).statistics), Contains("elimination"));
  options.z = 2;
  EXPECT_THAT(names_in(marginals(model, options).statistics), Contains("importance_sampling"));
}

TEST(Subsolvers, TakeTheSamePathWithACheckpointAndWithout) {
  for (int seed = 0; seed < 1 + 3 / testing::kThinning; ++seed) {
    const Model model = testing::spin_glass(24, 24, seed);
    Options options;
    options.threads = 1;
    options.node_limit = 60'000;
    options.tune = {"scheduler_first_budget=1e5", "scheduler_budget_per_table=0",
                    "pursuit_first_budget=1e7"};
    const Result plain = solve(model, options);
    const testing::ScratchPath file;
    options.checkpoint = file.string();
    options.checkpoint_every = 0;
    const Result saved = solve(model, options);
    EXPECT_GT(plain.nodes, 1000);
    EXPECT_EQ(saved.nodes, plain.nodes);
    EXPECT_EQ(saved.iterations, plain.iterations);
    EXPECT_EQ(saved.upper_bound, plain.upper_bound);
    EXPECT_EQ(saved.solutions.at(0).assignment, plain.solutions.at(0).assignment);
  }
}

TEST(Tuning, KnowsTheNamesOfTheLastRelease) {
  const Tuning tuning = Tuning::with({"emphasis=2", "share_to_improve=1", "memory_for_lanes=0"});
  EXPECT_EQ(tuning.scheduler_raise, 2);
  EXPECT_EQ(tuning.local_share, 1);
  EXPECT_EQ(tuning.mbe_stream_memory, 0);
}

}  // namespace
}  // namespace costshift
