// The structured updates, on every instruction set, against plain loops and exact elimination.
#include <gtest/gtest.h>
#include <hwy/targets.h>

#include <set>

#include "pairwise/edge_messages.h"
#include "pairwise/slack.h"
#include "tests/pairwise/energies.h"
#include "tests/support/random_models.h"

namespace costshift::testing {
namespace {

/// An energy with all that it refers to.
struct Swept {
  explicit Swept(Model whole, double tile_values = 64)
      : model(std::move(whole)),
        graph(model, evidence),
        energy(graph, memory, stop),
        incidence(graph),
        trws(make_trws(energy, incidence, tile_values, memory, stop)) {}

  Model model;
  Evidence evidence;
  MemoryLedger memory{1e9};
  Stop stop;
  PairGraph graph;
  Energy energy;
  Incidence incidence;
  std::unique_ptr<Trws> trws;
};

void on_each_target(const std::function<void()>& work) {
  for (const std::int64_t target : hwy::SupportedAndGeneratedTargets()) {
    SCOPED_TRACE(hwy::TargetName(target));
    hwy::SetSupportedTargetsForTest(target);
    with_threads(1, work);
  }
  hwy::SetSupportedTargetsForTest(0);
}

/// Across seeds it has each shape, on both sides of each threshold.
EnergyShape chain_shape(int seed) {
  constexpr int kValues[] = {2, 7, 8, 21, 41, 90};
  constexpr int kCaps[] = {1, 3, 9, 19, 70, 1000};
  return {1,
          5,
          kValues[seed % 6],
          static_cast<Smoothness>(seed / 6 % kSmoothnesses),
          kCaps[seed / 30 % 6],
          seed / 180 == 0};
}

TEST(EdgeMessages, AgreeWithPlainLoops) {
  on_each_target([] {
    std::set<PairShape> shapes;
    for (int seed = 0; seed < 360; ++seed) {
      SCOPED_TRACE(seed);
      const Swept swept(grid_energy(chain_shape(seed), seed));
      const PairGraph::Edge& edge = swept.graph.edges()[0];
      shapes.insert(swept.energy.pair(edge).shape);
      const WeightedPotential& table = swept.model.stored_tables()[edge.table];
      const int size = swept.graph.domain(0);
      std::vector<double> scores(size);
      swept.graph.own_scores(0, scores.data());
      MemoryLedger memory(1e9);
      EdgeMessages maxima(swept.graph, EdgeMessages::Kind::kMaximum, memory);
      EdgeMessages sums(swept.graph, EdgeMessages::Kind::kSum, memory);
      const EdgeMessages::Message maximum = maxima.send(edge, 0, scores);
      const EdgeMessages::Message sum = sums.send(edge, 0, scores);
      for (int to = 0; to < size; ++to) {
        std::vector<double> terms = scores;
        for (int from = 0; from < size; ++from)
          terms[from] += table[edge.first == 0 ? from * size + to : to * size + from];
        const double peak = std::ranges::max(terms);
        double total = 0;
        for (const double term : terms) total += std::pow(10.0, term - peak);
        ASSERT_NEAR(maximum.peak + maximum.scores[to], peak, 1e-12);
        ASSERT_NEAR(sum.peak + sum.scores[to], peak + std::log10(total), 1e-10);
      }
    }
    EXPECT_EQ(shapes.size(), 4);
  });
}

TEST(Trws, IsExactOnChainsForEveryShape) {
  on_each_target([] {
    std::set<std::pair<PairShape, bool>> kernels;
    for (int seed = 0; seed < 360; ++seed) {
      SCOPED_TRACE(seed);
      const Swept swept(grid_energy(chain_shape(seed), seed));
      kernels.emplace(swept.energy.pairs()[0].shape, swept.energy.is_narrow());
      const double optimum = eliminated_optimum(swept.model);
      const double bound =
          swept.energy.score_bound(swept.trws->sweep(0), swept.energy.least_step());
      ASSERT_NEAR(bound, optimum, 1e-9);
      ASSERT_NEAR(swept.model.score(swept.trws->decode()), optimum, 1e-9);
    }
    EXPECT_EQ(kernels.size(), 8);
  });
}

TEST(Trws, LeavesNoNegativeSlackAndNoBoundBelowTheOptimum) {
  with_threads(1, [] {
    for (int seed = 0; seed < 300 / kThinning; ++seed) {
      SCOPED_TRACE(seed);
      const Swept swept(
          grid_energy({3, 6, 2 + seed % 9, static_cast<Smoothness>(seed % kSmoothnesses), 2,
                       seed % 2 == 0, seed % 3 == 0, seed % 4 * 0.1},
                      seed));
      const double optimum = eliminated_optimum(swept.model);
      for (int sweep = 0; sweep < 6; ++sweep) {
        const Total bound = swept.trws->sweep(sweep % 3 * 0.2);
        const Assignment decoded = swept.trws->decode();
        const Slack slack(swept.energy, *swept.trws, decoded, swept.stop);
        ASSERT_GE(std::ranges::min(slack.of_edge), 0);
        ASSERT_TRUE(slack.bound >= bound);
        ASSERT_GE(swept.energy.score_bound(slack.bound, swept.energy.least_step()),
                  optimum - 1e-12);
        Total total = slack.bound;
        for (const double one : slack.of_edge) total += to_total(one);
        for (const double one : slack.of_variable) total += to_total(one);
        ASSERT_TRUE(total == swept.energy.of(decoded));
      }
    }
  });
}

TEST(Trws, HasTheSameBitsOnAnyThreadsTilesAndInstructionSet) {
  for (int seed = 0; seed < 4; ++seed) {
    const Model model =
        grid_energy({40, 30, 11, Smoothness::kLinear, 3, seed % 2 == 0, seed >= 2}, seed);
    const auto outcome = [&](double tile_values) {
      const Swept swept(model, tile_values);
      const Effort effort = swept.trws->effort_per_sweep();
      EXPECT_EQ(effort.work > 2 * effort.critical_path, tile_values < 1000) << "tiles run at once";
      Total bound = 0;
      for (int sweep = 0; sweep < 5; ++sweep) bound = swept.trws->sweep(0);
      return std::pair(static_cast<long double>(bound), swept.trws->decode());
    };
    std::pair<long double, Assignment> first;
    with_threads(1, [&] { first = outcome(1e9); });
    for (const int threads : {2, 8})
      with_threads(threads, [&] { EXPECT_EQ(outcome(16.0 * threads), first); });
    on_each_target([&] { EXPECT_EQ(outcome(100), first); });
  }
}

}  // namespace
}  // namespace costshift::testing
