// On plain threads, for ThreadSanitizer.
#include <gtest/gtest.h>
#include <tbb/global_control.h>
#include <tbb/task_arena.h>

#include <mutex>
#include <thread>

#include "engine/run_log.h"
#include "platform/memory_ledger.h"
#include "presolve/condition.h"
#include "solver/incumbent.h"
#include "solver/scheduler/scheduler.h"
#include "solver/stages/shared_local_search.h"
#include "tests/support/cluster_stress.h"
#include "tests/support/constrained_models.h"
#include "tests/support/constraint_stress.h"
#include "tests/support/counting_stress.h"
#include "tests/support/dynamic_stress.h"
#include "tests/support/random_models.h"
#include "tests/support/search_stress.h"

namespace costshift {
namespace {

/// A new thread for every task.
class ThreadExecutor final : public Executor {
 public:
  void run_and_wait(const std::function<void()>& task) override {
    task();
    while (true) {
      std::vector<std::jthread> batch;
      const std::lock_guard lock(mutex_);  // released before the batch is joined
      if (threads_.empty()) return;
      batch.swap(threads_);
    }
  }

  void spawn(std::function<void()> task) override {
    const std::lock_guard lock(mutex_);
    threads_.emplace_back(std::move(task));
  }

 private:
  std::mutex mutex_;
  std::vector<std::jthread> threads_;
};

void on_new_threads(int count, const std::function<void(int)>& body) {
  std::vector<std::jthread> threads(count);
  for (int index = 0; index < count; ++index) threads[index] = std::jthread(body, index);
}

TEST(PlainThreads, StealAndShareTheCache) {
  ThreadExecutor executor;
  SearchCounts counts;
  // One TBB thread, so that the schemes start none that the sanitizer cannot follow.
  testing::with_threads(1, [&] {
    for (int seed = 0; seed < 300 && !HasFailure(); ++seed) {
      testing::stress_search(seed, 4, &executor, counts);
    }
  });
  EXPECT_GT(counts.steals, 300);
  EXPECT_GT(counts.cache_evictions, 100);
}

TEST(PlainThreads, CountWithOneCacheAndCircuit) {
  ThreadExecutor executor;
  testing::CountingCounts counts;
  testing::with_threads(1, [&] {
    for (int seed = 0; seed < 30 && !HasFailure(); ++seed)
      testing::stress_counter(testing::random_logic(30, seed), seed, 4, executor, counts);
  });
  EXPECT_GT(counts.steals, 30);
}

TEST(PlainThreads, ShareTheOpenSubproblems) {
  ThreadExecutor executor;
  std::uint64_t nodes = 0;
  testing::with_threads(1, [&] {
    for (int seed = 0; seed < 60 && !HasFailure(); ++seed)
      testing::stress_dynamic_search(seed, 4, &executor, nodes);
  });
  EXPECT_GT(nodes, 1000);
}

TEST(PlainThreads, ShareTheOpenNodesOfTheLagrangianSearch) {
  ThreadExecutor executor;
  testing::LagrangianCounts counts;
  for (int seed = 0; seed < 20 && !HasFailure(); ++seed) {
    testing::stress_lagrangian_search(testing::random_knapsacks(12, 3, seed), 4, 1e9, executor,
                                      counts);
  }
  EXPECT_GT(counts.nodes, 200);
}

TEST(PlainThreads, WorkAsRanksAndSaveCheckpoints) {
  testing::with_threads(1, [&] {
    testing::ThreadCluster cluster(3);
    for (int seed = 0; seed < 24; ++seed) testing::stress_cluster(seed, cluster.first());
    EXPECT_GT(cluster.tally.of<cluster::TaskReturned>(), 0);
    for (int seed = 0; seed < 8; ++seed) {
      testing::LongProof(seed).solve_in_instalments(
          [](Options& options, Control&) { options.checkpoint_every = 0; });
    }
  });
}

TEST(PlainThreads, ShareTheIncumbentTheLedgerAndTheLog) {
  constexpr int kValues = 2000;
  Model model;
  std::vector<double> scores(kValues);
  std::iota(scores.begin(), scores.end(), 0);
  model.add_scores({model.add_variable(kValues)}, scores);
  double last_heard = kImpossible;
  Incumbent incumbent(model, [&](Progress::Event, const Solution* best, std::optional<double>) {
    if (best != nullptr) {
      EXPECT_GE(best->score, std::exchange(last_heard, best->score));
    }
  });
  MemoryLedger ledger(100);
  RunLog log([&] { incumbent.announce(Progress::Event::kPhase); });
  ThreadExecutor executor;
  executor.run_and_wait([&] {
    for (int thread = 0; thread < 4; ++thread) {
      executor.spawn([&, thread] {
        for (int value = thread; value < kValues; value += 4) {
          const RunLog::PhaseScope phase(log, static_cast<Phase>(thread));
          const MemoryLedger::Loan loan = ledger.borrow(25, "a stage");
          incumbent.offer({value});
          incumbent.offer_bound(2 * (kValues - 1) - value);
          log.record_sweep({});
        }
      });
    }
  });
  Result result;
  log.fill(result);
  EXPECT_EQ(result.iterations, kValues);
  EXPECT_EQ(ledger.room(), 100);
  EXPECT_EQ(incumbent.status(), Status::kOptimal);
}

TEST(PlainThreads, OfferToLocalSearchWhileItWalksOrHolds) {
  const Model model = testing::spin_glass(6, 6, 1);
  const Stop stop;
  const Reduced base = condition(model, {}, stop);
  const Assignment zeros(base.problem.variable_count(), 0);
  tbb::task_arena(1).execute([&] {
    Incumbent incumbent(model, {});
    MemoryLedger memory(1e9);
    RunLog log;
    const Tuning tuning;
    SharedLocalSearch local_search(base, 1, 1, tuning, 1, incumbent, memory);
    const IncumbentView view = local_search.view();
    const auto offer_beside = [&](const std::function<void()>& work) {
      const std::jthread other([&] {
        for (int offer = 0; offer < 200; ++offer) view.offer(zeros, base.problem.score(zeros));
      });
      work();
    };
    local_search.hold_offers();
    offer_beside([] {});
    EXPECT_EQ(incumbent.score(), model.score(base.postsolve.restore(zeros)));
    local_search.release_offers();
    const double polished = incumbent.score();
    EXPECT_GT(polished, model.score(base.postsolve.restore(zeros)));
    offer_beside([&] {
      local_search.hold_offers();
      local_search.improve(1e5, {stop, log});
      local_search.release_offers();
    });
    offer_beside([&] { local_search.improve(1e5, {stop, log}); });
    EXPECT_GE(incumbent.score(), polished);
  });
}

TEST(PlainThreads, TakeTheStepsThatTheSchedulerGivesOut) {
  constexpr int kValues = 3000;
  Model model;
  std::vector<double> scores(kValues);
  std::iota(scores.begin(), scores.end(), 0);
  model.add_scores({model.add_variable(kValues)}, scores);
  const tbb::global_control allow(tbb::global_control::max_allowed_parallelism, 16);
  Options options;
  options.threads = 16;
  const Control control;
  costshift::Run run(model, options, control);
  std::atomic<int> most_at_once = 0;
  const auto counting_them = [&](int count, const std::function<void(int)>& body) {
    most_at_once = std::max(most_at_once.load(), count);
    on_new_threads(count, body);
  };
  std::atomic<int> next_value = 0;
  Scheduler scheduler(run, {.first_budget = 1, .run_at_once = counting_them});
  for (const Turn turn : {Turn::kFirst, Turn::kNext, Turn::kWithPrevious, Turn::kNext,
                          Turn::kAnyTime, Turn::kAnyTime}) {
    scheduler.add(
        turn,
        make_subsolver({turn == Turn::kAnyTime ? "beside" : "in_line"}, [&](const Grant& grant) {
          EXPECT_GE(grant.threads(), 1);
          const int value = std::min(next_value++, kValues - 1);
          run.incumbent().offer({value});
          run.incumbent().offer_bound(2 * (kValues - 1) - value);
          return value % 7 == 0 ? StepEnd::kRestart : StepEnd::kKeepBudget;
        }));
  }
  try {
    scheduler.run();
  } catch (const Interrupted&) {
    EXPECT_TRUE(run.is_answered());  // by one step, which stopped the others
  }
  EXPECT_EQ(run.incumbent().status(), Status::kOptimal);
  EXPECT_GE(most_at_once, 2);
}

TEST(PlainThreads, GoOnWithTheThreadsThatOtherStepsLeave) {
  const tbb::global_control allow(tbb::global_control::max_allowed_parallelism, 16);
  const Model model;
  Options options;
  options.threads = 16;
  const Control control;
  costshift::Run run(model, options, control);
  const auto wait_until = [](const std::function<bool()>& condition) {
    while (!condition()) std::this_thread::yield();
  };
  std::atomic<bool> has_background = false, has_spare = false, has_given_way = false;
  const auto pipeline = [&](const Allotment& allotment) {
    wait_until([&] { return has_background && has_spare; });
    allotment.claim_threads();
    wait_until([&] { return has_given_way.load(); });
    return StepEnd::kKeepBudget;
  };
  const auto search = [&](const Allotment& allotment) {
    EXPECT_EQ(allotment.threads(), 16 - 1 - 4);
    has_spare = true;
    wait_until([&] { return allotment.stop.requested(); });
    has_given_way = true;
    return StepEnd::kGoOn;
  };
  const auto background = [&](const Allotment& allotment) {
    EXPECT_EQ(allotment.threads(), 1);
    has_background = true;
    wait_until([&] { return allotment.stop.requested(); });
    EXPECT_TRUE(has_given_way);
    return StepEnd::kGoOn;
  };
  const std::vector<Sequence> sequences{{.steps = pipeline, .work = 1, .usable_threads = 4},
                                        {.go_on = search},
                                        {.go_on = background, .is_background = true}};
  EXPECT_EQ(divide_threads(run, sequences, on_new_threads), StepEnd::kKeepBudget);
}

TEST(PlainThreads, StopAStepThatGivesWayOnceTheOthersHaveEnded) {
  const tbb::global_control allow(tbb::global_control::max_allowed_parallelism, 16);
  const Model model;
  Options options;
  options.threads = 16;
  const Control control;
  costshift::Run run(model, options, control);
  std::atomic<int> ended = 0, paused = 0;
  Scheduler scheduler(run, {.first_budget = 1, .run_at_once = on_new_threads});
  scheduler.add("clock", [&](double) { return paused == 3 ? StepEnd::kFinished : StepEnd::kGoOn; });
  scheduler.add(Turn::kNext, make_subsolver({"pipeline"}, [&](const Grant&) {
                  ++ended;
                  return StepEnd::kGoOn;
                }));
  scheduler.add(Turn::kAnyTime,
                make_subsolver({.name = "endless", .can_pause = true}, [&](const Grant& grant) {
                  while (!grant.monitor.stop.requested()) std::this_thread::yield();
                  EXPECT_EQ(++paused, ended);
                  return StepEnd::kGoOn;
                }));
  scheduler.run();
}

TEST(PlainThreads, PauseALeaderOnlyIfItCanUseFewOfThem) {
  struct Leader final : Subsolver {
    explicit Leader(int threads)
        : Subsolver({"leader", {1, 1, 1, 100}, Role::kRelaxation, 1, true}), usable(threads) {}

    int usable_threads() const override { return usable; }
    StepEnd step(const Grant& grant) override {
      if (grant.is_first_round) return StepEnd::kGoOn;
      while (!*has_other_ended) std::this_thread::yield();
      if (usable == 2) {
        while (!grant.monitor.stop.requested()) std::this_thread::yield();
      } else {
        std::this_thread::sleep_for(std::chrono::milliseconds(20));
        EXPECT_FALSE(grant.monitor.stop.requested());
      }
      return StepEnd::kFinished;
    }
    Report end_round() override { return {.bound = 0, .end = 0}; }

    int usable;
    const std::atomic<bool>* has_other_ended = nullptr;
  };
  const tbb::global_control allow(tbb::global_control::max_allowed_parallelism, 16);
  const Model model;
  Options options;
  options.threads = 16;
  const Control control;
  for (const int usable : {2, 8}) {
    costshift::Run run(model, options, control);
    std::atomic<bool> has_ended = false;
    Scheduler scheduler(run,
                        {.first_budget = 1, .skips_rounds = true, .run_at_once = on_new_threads});
    scheduler.add(Turn::kNext, make_subsolver({"pipeline"}, [&](const Grant& grant) {
                    // So many threads skip every other small round.
                    EXPECT_EQ(grant.budget, grant.is_first_round ? 1 : 9);
                    has_ended = !grant.is_first_round;
                    return StepEnd::kGoOn;
                  }));
    auto leader = std::make_unique<Leader>(usable);
    leader->has_other_ended = &has_ended;
    scheduler.add(Turn::kAnyTime, std::move(leader));
    scheduler.run();
    EXPECT_EQ(scheduler.finisher(), "leader");
  }
}

TEST(PlainThreads, LetThePipelineWaitOnlyForOneThatItBuildsOn) {
  struct Builder final : Subsolver {
    Builder() : Subsolver({"builder", Shares::fixed(1), Role::kRelaxation, 1, true}) {}

    StepEnd step(const Grant& grant) override {
      std::this_thread::sleep_for(std::chrono::milliseconds(20));
      EXPECT_TRUE(grant.is_first_round || !grant.monitor.stop.requested());
      ++steps;
      return StepEnd::kGoOn;
    }
    Report end_round() override { return {.is_passed_on = true}; }

    std::atomic<int> steps = 0;
  };
  /// After its first step it is behind, and only a stop ends its steps.
  struct Straggler final : Subsolver {
    Straggler() : Subsolver({"straggler", {1, 0.1, 1, 1}, Role::kSearch}) {}

    StepEnd step(const Grant& grant) override {
      if (grant.is_first_round) return StepEnd::kGoOn;
      while (!grant.monitor.stop.requested()) std::this_thread::yield();
      ++stops;
      throw Interrupted("it gives way");
    }
    bool can_go_on() const override { return true; }

    std::atomic<int> stops = 0;
  };
  const tbb::global_control allow(tbb::global_control::max_allowed_parallelism, 16);
  const Model model;
  Options options;
  options.threads = 16;
  const Control control;
  costshift::Run run(model, options, control);
  auto builder = std::make_unique<Builder>();
  auto straggler = std::make_unique<Straggler>();
  const std::atomic<int>& steps = builder->steps;
  const std::atomic<int>& stops = straggler->stops;
  int rounds = 0;
  Scheduler scheduler(run, {.first_budget = 1, .run_at_once = on_new_threads});
  scheduler.add("clock",
                [&](double) { return ++rounds > 3 ? StepEnd::kFinished : StepEnd::kGoOn; });
  scheduler.add(Turn::kNext, make_subsolver({"pipeline"}, [&](const Grant& grant) {
                  EXPECT_TRUE(grant.is_first_round || steps == rounds);
                  return StepEnd::kGoOn;
                }));
  scheduler.add(Turn::kAnyTime, std::move(builder));
  scheduler.add(Turn::kAnyTime, std::move(straggler));
  scheduler.run();
  EXPECT_EQ(stops, 2);
}

TEST(PlainThreads, NeverReadAHalfWrittenSlot) {
  ContextCache cache(4 * ContextCache::kSlotBytes);
  std::atomic<int> hits = 0;
  std::atomic<int> torn = 0;
  const auto hammer = [&](int seed) {
    std::mt19937 random(seed);
    for (int step = 0; step < 100'000; ++step) {
      const std::uint64_t id = 1 + random() % 8;
      const Outcome own{static_cast<double>(id), id % 2 == 0};
      if (const auto found = cache.find({id, ~id})) {
        ++hits;
        torn += found->error != own.error || found->exact != own.exact ? 1 : 0;
      }
      cache.store({{id, ~id}, own, random() % 100});
    }
  };
  {
    std::vector<std::jthread> threads(4);
    for (int seed = 0; seed < threads.size(); ++seed) threads[seed] = std::jthread(hammer, seed);
  }
  EXPECT_GT(hits, 1000);
  EXPECT_EQ(torn, 0);
}

}  // namespace
}  // namespace costshift
