#include <gtest/gtest.h>

#include "engine/beliefs.h"
#include "engine/fglp.h"
#include "engine/jglp.h"
#include "engine/lean_mbe.h"
#include "engine/lp.h"
#include "engine/sweep_schedule.h"
#include "engine/sweeper.h"
#include "graph/order/two_way.h"
#include "tests/support/prepared.h"

namespace costshift {
namespace {

using testing::enumerate_optimum;
using testing::for_each_assignment;
using testing::Prepared;
using testing::random_model;

constexpr double kRounding = 1e-11;

bool same_score(double a, double b) {
  return a == b || std::abs(a - b) < kRounding;
}

/// Runs a check on seeded models at a small z, and makes sure that buckets were really split.
class Schemes : public ::testing::TestWithParam<int> {
 protected:
  template <typename Check>
  void for_each_model(Check check) {
    constexpr int kModels = 700 / testing::kThinning;
    int split = 0;
    testing::with_threads(GetParam(), [&] {
      for (int seed = GetParam() * kModels; seed < (GetParam() + 1) * kModels; ++seed) {
        SCOPED_TRACE(seed);
        Prepared prepared(random_model(seed), 1 + seed % 3, seed);
        split += prepared.buckets.split_buckets() > 0 ? 1 : 0;
        check(prepared, seed);
        if (HasFailure()) return;
      }
    });
    EXPECT_GT(split, kModels / 3);
  }
};

/// The tables and updates of LP, FGLP, the paper's JGLP or ours.
std::pair<std::shared_ptr<TableSet>, std::vector<EdgeUpdate>> iterative_scheme(
    const Prepared& prepared, int which) {
  auto tables = std::make_shared<TableSet>(prepared.arranged.problem);
  if (which == 0) return {tables, lp_updates(*tables, prepared.stop)};
  if (which == 1) return {tables, fglp_updates(*tables, prepared.stop)};
  Effort effort;
  tables = fill_clusters(prepared.buckets, *tables, prepared.stop, effort);
  if (which == 2) return {tables, paper_jglp_updates(prepared.buckets, prepared.stop)};
  pass_forward(prepared.buckets, *tables, prepared.stop, effort);
  return {tables, jglp_updates(prepared.buckets, prepared.stop)};
}

/// The bound less the errors of a prefix never underestimates, and is exact for a full assignment.
void check_heuristic(const MiniBucketHeuristic& heuristic, const Problem& problem) {
  std::vector<double> errors;
  for_each_assignment(problem.domains, [&](const Assignment& assignment) {
    double estimate = heuristic.bound();
    for (int variable = 0; variable < problem.variable_count(); ++variable) {
      heuristic.errors(variable, assignment, errors);
      ASSERT_GE(errors[assignment[variable]], 0);
      estimate -= errors[assignment[variable]];
    }
    ASSERT_TRUE(same_score(estimate, problem.score(assignment)));
  });
}

TEST_P(Schemes, ShiftingKeepsEveryScoreAndOnlyHeatCanRaiseTheBound) {
  for_each_model([](const Prepared& prepared, int seed) {
    const auto [tables, updates] = iterative_scheme(prepared, seed % 4);
    Sweeper sweeper(*tables, updates, prepared.stop);
    for (int sweep = 0; sweep < 8; ++sweep) {
      const double before = sweeper.bound();
      const SweepRule rule{sweep % 4 == 3 ? 0.1 : 0, sweep % 2 * 0.9,
                           static_cast<Direction>(sweep % 3)};
      sweeper.sweep(rule);
      ASSERT_TRUE(rule.temperature > 0 || sweeper.bound() <= before + kRounding);
    }
    const Problem& problem = prepared.arranged.problem;
    const double bound = sweeper.bound();
    for_each_assignment(problem.domains, [&, &shifted = *tables](const Assignment& assignment) {
      ASSERT_TRUE(same_score(shifted.score(assignment), problem.score(assignment)));
      ASSERT_LE(problem.score(assignment), bound + kRounding);
    });
  });
}

TEST_P(Schemes, TheHeuristicOfMessagesNeverUnderestimates) {
  for_each_model([](const Prepared& prepared, int seed) {
    const MomentMatching matching =
        seed % 2 == 0 ? MomentMatching::kNone : MomentMatching::kMaxMarginals;
    const MiniBucketHeuristic heuristic = prepared.heuristic(matching);
    check_heuristic(heuristic, prepared.arranged.problem);
    Effort effort;
    LeanMbe lean(prepared.buckets, *prepared.tables, matching, prepared.stop);
    if (seed % 3 > 0) lean.spread_over_threads(INFINITY);
    const bool decodes = seed % 4 < 3;
    ASSERT_TRUE(same_score(heuristic.bound(), lean.bound(decodes, effort)));
    if (decodes && prepared.arranged.problem.score(heuristic.decode()) != kImpossible) {
      ASSERT_EQ(lean.decode(effort), heuristic.decode());
    }
  });
}

TEST_P(Schemes, APassAfterJglpNeverLoosensTheBoundAndGivesAHeuristic) {
  for_each_model([](const Prepared& prepared, int seed) {
    const auto [clusters, updates] = iterative_scheme(prepared, 2 + seed % 2);
    Sweeper sweeper(*clusters, updates, prepared.stop);
    for (int sweep = 0; sweep < 5; ++sweep) sweeper.sweep({});
    const double before = sweeper.bound();
    Effort effort;
    pass_forward(prepared.buckets, *clusters, prepared.stop, effort);
    const MiniBucketHeuristic heuristic = MiniBucketHeuristic::from_clusters(clusters);
    ASSERT_LE(heuristic.bound(), before + kRounding);
    check_heuristic(heuristic, prepared.arranged.problem);
  });
}

TEST_P(Schemes, APassLeavesAConvergedJglpBoundUnchanged) {
  for_each_model([](const Prepared& prepared, int seed) {
    if (seed % 7 != 0) return;
    const auto [clusters, updates] = iterative_scheme(prepared, 2);
    Sweeper sweeper(*clusters, updates, prepared.stop);
    for (int sweep = 0; sweep < 3000; ++sweep) sweeper.sweep({});
    const double converged = sweeper.bound();
    Effort effort;
    pass_forward(prepared.buckets, *clusters, prepared.stop, effort);
    ASSERT_TRUE(converged == clusters->constant() || converged - clusters->constant() < 1e-4);
  });
}

TEST_P(Schemes, EliminationIsExactFromTheInducedWidthUp) {
  for_each_model([](const Prepared& prepared, int seed) {
    const Problem& problem = prepared.arranged.problem;
    const Prepared wide(random_model(seed), problem.variable_count(), seed);
    const MiniBucketHeuristic heuristic =
        wide.heuristic(seed % 2 == 0 ? MomentMatching::kNone : MomentMatching::kMaxMarginals);
    ASSERT_TRUE(same_score(heuristic.bound(), enumerate_optimum(problem)));
    ASSERT_TRUE(same_score(heuristic.bound(), problem.score(heuristic.decode())));
  });
}

TEST_P(Schemes, OnlyHopelessValuesAreRemoved) {
  std::size_t removed = 0;
  for_each_model([&](const Prepared& prepared, int seed) {
    const auto [tables, updates] = iterative_scheme(prepared, seed % 4);
    Sweeper(*tables, updates, prepared.stop).sweep({});
    const Problem& problem = prepared.arranged.problem;
    const double wanted = enumerate_optimum(problem) - 0.3141;
    ValueSet values(problem.domains);
    remove_hopeless_values(*tables, wanted, values, prepared.stop);
    removed += wanted == kImpossible ? 0 : values.removed();
    for_each_assignment(problem.domains, [&](const Assignment& assignment) {
      if (problem.score(assignment) <= wanted) return;
      for (int variable = 0; variable < problem.variable_count(); ++variable) {
        ASSERT_TRUE(values.contains(variable, assignment[variable]));
      }
    });
  });
  EXPECT_GT(removed, 500 / testing::kThinning);
}

INSTANTIATE_TEST_SUITE_P(Threads, Schemes, ::testing::Values(1, 2, 8));

TEST(LeanMbe, DecodesALongStripFromASmallShareOfItsMessages) {
  const Stop stop;
  const Problem strip = condition(testing::spin_glass(400, 10, 1), {}, stop).problem;
  const auto tables = std::make_shared<TableSet>(strip);
  const MiniBuckets buckets(strip.domains, tables->scopes(), {}, stop);
  LeanMbe lean(buckets, *tables, MomentMatching::kNone, stop);
  EXPECT_LT(lean.bytes_to_decode(), elimination_bytes(buckets, MomentMatching::kNone, 1) / 10);
  Effort effort;
  const double optimum = eliminate(buckets, tables, MomentMatching::kNone, stop, effort).bound();
  EXPECT_NEAR(lean.bound(true, effort), optimum, 1e-9);
  EXPECT_NEAR(strip.score(lean.decode(effort)), optimum, 1e-9);
}

TEST(LeanMbe, TakesSubtreesAndSegmentsAtOnceWithinItsRoom) {
  const Stop stop;
  const Problem source = condition(testing::spin_glass(600, 6, 1), {}, stop).problem;
  const auto tables = std::make_shared<TableSet>(
      arrange(source, two_way_order(source, stop).variables, stop).problem);
  const MiniBuckets buckets(tables->domains(), tables->scopes(), {}, stop);
  Effort unused;
  const MiniBucketHeuristic exact = eliminate(buckets, tables, MomentMatching::kNone, stop, unused);
  for (const int threads : {2, 8}) {
    testing::with_threads(threads, [&] {
      LeanMbe lean(buckets, *tables, MomentMatching::kNone, stop);
      const double least = lean.bytes_to_decode();
      for (const double room : {least, 1.3 * least, 100 * least}) {
        lean.spread_over_threads(room);
        EXPECT_LE(lean.bytes_to_decode(), room);
        EXPECT_EQ(lean.segments_at_once() > 1, room > least);
        Effort forward, backward;
        EXPECT_EQ(lean.bound(true, forward), exact.bound());
        EXPECT_EQ(lean.decode(backward), exact.decode());
        if (room == least) continue;
        EXPECT_EQ(forward.critical_path < 0.55 * forward.work, lean.segments_at_once() >= threads);
        EXPECT_LT(backward.critical_path, 0.55 * backward.work);
      }
    });
  }
}

void check_schedule(const TableSet& tables, const std::vector<EdgeUpdate>& updates) {
  const SweepSchedule schedule = schedule_sweep(tables, updates);
  const Effort effort = effort_of(schedule.tasks);
  EXPECT_GT(effort.work, 1.2 * effort.critical_path);
  ASSERT_GT(schedule.tasks.size(), 8);
  constexpr int kSweeps = 3;
  for (const int run : {1, 3}) {
    const std::vector<TaskGraph::Task> tasks = schedule.repeated(kSweeps, run);
    const int count = static_cast<int>(schedule.batches.size());
    std::vector<int> last_user(tables.count(), -1);
    std::size_t scheduled = 0;
    for (int batch = 0; batch < kSweeps * count; ++batch) {
      const int task =
          batch / count * static_cast<int>(tasks.size()) / kSweeps + batch % count / run;
      const std::vector<int>& after = tasks[task].after;
      for (const int update : schedule.batches[batch % count]) {
        ++scheduled;
        for (const int table : updates[update].tables) {
          const int earlier = std::exchange(last_user[table], task);
          ASSERT_TRUE(earlier < 0 || earlier == task || std::ranges::count(after, earlier) == 1);
        }
      }
    }
    EXPECT_EQ(scheduled, kSweeps * updates.size());
  }
}

TEST(SweepSchedule, OrdersEveryTwoTasksThatShareATable) {
  // A random order scatters the neighbours, so that many updates cross between regions.
  const Prepared prepared(testing::spin_glass(64, 64, 1), 7, 1);
  for (const int scheme : {1, 3}) {
    const auto [tables, updates] = iterative_scheme(prepared, scheme);
    check_schedule(*tables, updates);
  }
}

}  // namespace
}  // namespace costshift
