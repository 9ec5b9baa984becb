// tests/cli/test_checkpoints.py has the signals, and the files that are refused.
#include <gtest/gtest.h>
#include <tbb/global_control.h>

#include <array>

#include "checkpoint/fingerprint.h"
#include "presolve/precision/rescaled.h"
#include "search/and_or/journal.h"
#include "tests/support/long_proofs.h"
#include "tests/support/random_models.h"

namespace costshift {
namespace {

TEST(Checkpoints, ProofsInInstalmentsAgreeWithVariableElimination) {
  const tbb::global_control allow(tbb::global_control::max_allowed_parallelism, 4);
  const int count = testing::from_environment("COSTSHIFT_MODELS", 120 / testing::kThinning);
  int runs = 0;
  for (int seed = 0; seed < count; ++seed) {
    int turn = seed;
    runs += testing::LongProof(seed).solve_in_instalments([&](Options& options, Control&) {
      options.threads = std::array{1, 1, 4, 1, 2}[++turn % 5];
      options.checkpoint_every = turn % 3 == 0 ? 0 : 60;
    });
  }
  EXPECT_GT(runs, 2 * count);
}

TEST(Checkpoints, ResumingRepeatsLittleOfTheSearch) {
  const Model model = testing::spin_glass(10, 11, 1);
  for (const Search search : {Search::kAndOr, Search::kDynamic}) {
    Options options;
    options.threads = 1;
    options.search = search;
    options.tune = {"and_or_poll_interval=4"};
    if (search == Search::kAndOr) {
      options.heuristic = Heuristic::kMbeMm;
      options.z = 2;
    }
    const Result whole = solve(model, options);
    const testing::ScratchPath file;
    options.checkpoint = file.string();
    options.node_limit = whole.nodes / 5;
    Result part;
    for (int runs = 0; runs < 8 && part.status != Status::kOptimal; ++runs)
      part = solve(model, options);
    ASSERT_EQ(part.status, Status::kOptimal);
    EXPECT_EQ(part.resumed, true);
    EXPECT_NEAR(part.solutions[0].score, whole.solutions[0].score, 1e-6);
    EXPECT_EQ(solve(model, options).nodes, 0);
  }
}

TEST(Checkpoints, AllowForAnotherRoundingOfTheLogarithmsButForNoOtherModel) {
  const Model model = testing::spin_glass(20, 20, 1);
  const auto matches_after = [&](const TableChange& change) {
    return fingerprint(with_changed_tables(model, change), {}).matches(fingerprint(model, {}));
  };
  EXPECT_TRUE(matches_after([](int, std::span<double> scores) {
    for (double& score : scores) score = std::nextafter(score, INFINITY);
  }));
  EXPECT_FALSE(matches_after([](int factor, std::span<double> scores) {
    if (factor == 700) scores[1] += 1e-9;
  }));
  EXPECT_FALSE(matches_after([](int factor, std::span<double> scores) {
    if (factor == 700) std::swap(scores[0], scores[1]);
  }));
}

TEST(Journal, ARefutedSubproblemReplacesThoseInsideIt) {
  Journal journal;
  journal.add({{0, 0, 1, 0, 2}, {3, true}});
  journal.add({{0, 1, 1, 0, 2}, {4, true}});
  EXPECT_TRUE(journal.recall({0, 0, 1}).has_records_below);
  journal.add({{0, 0, 1}, {5, false}});
  journal.add({{0, 0, 1}, {2, false}});
  journal.add({{0, 1, 1}, {6, true}});
  EXPECT_EQ(journal.recall({0, 0, 1}).outcome.value_or(Outcome{}).error, 5);
  EXPECT_FALSE(journal.recall({0, 0, 1}).has_records_below);
  EXPECT_TRUE(journal.recall({0, 1, 1}).has_records_below);
  EXPECT_EQ(journal.records().size(), 3);
}

}  // namespace
}  // namespace costshift
