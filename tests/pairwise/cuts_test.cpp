#include <gtest/gtest.h>

#include "pairwise/moves.h"
#include "pairwise/roof_duality.h"
#include "tests/pairwise/energies.h"
#include "tests/support/random_models.h"

namespace costshift::testing {
namespace {

TEST(RoofDuality, AgreesWithEnumeration) {
  int decided_despite_frustration = 0;
  int undecided = 0;
  RoofDuality cut;
  for (int seed = 0; seed < 4000 / kThinning; ++seed) {
    SCOPED_TRACE(seed);
    Random random(seed);
    const int count = 2 + random.below(8);
    const bool is_submodular = seed % 2 == 0;
    const auto cost = [&] { return 1.0 * random.below(2 + seed % 13); };
    Model model;
    model.add_variables(count, 2);
    cut.reset(count);
    for (int variable = 0; variable < count; ++variable) {
      const std::vector own{cost(), cost()};
      cut.add_unary(variable, own[0], own[1]);
      model.add_scores({variable}, own);
    }
    for (int edge = random.below(3UL * count); edge > 0; --edge) {
      const int first = random.below(count);
      const int second = (first + 1 + random.below(count - 1)) % count;
      RoofDuality::Costs costs{cost(), cost(), cost(), cost()};
      if (is_submodular && costs[0] + costs[3] > costs[1] + costs[2])
        costs = {costs[1], costs[0], costs[3], costs[2]};
      cut.add_pair(first, second, costs);
      model.add_scores({first, second}, {costs.begin(), costs.end()});
    }
    cut.solve(Stop());
    double least = INFINITY;
    for_each_assignment(model.domain_sizes(), [&](const Assignment& values) {
      Assignment overwritten = values;
      for (int variable = 0; variable < count; ++variable) {
        if (const std::optional<bool> value = cut.value(variable))
          overwritten[variable] = *value ? 1 : 0;
      }
      ASSERT_LE(model.score(overwritten), model.score(values));
      least = std::min(least, model.score(values));
    });
    int left = 0;
    for (int variable = 0; variable < count; ++variable) left += cut.value(variable) ? 0 : 1;
    const auto bound = static_cast<double>(cut.bound());
    ASSERT_LE(bound, least);
    ASSERT_TRUE(left > 0 ? !is_submodular : bound == least);
    undecided += left;
    decided_despite_frustration += is_submodular ? 0 : count - left;
  }
  EXPECT_GT(undecided, 0);
  EXPECT_GT(decided_despite_frustration, undecided / 4);
}

TEST(Moves, ExpandToTheBestAssignmentWithinReachAndFuseToNoWorse) {
  with_threads(2, [] {
    for (int seed = 0; seed < 200 / kThinning; ++seed) {
      SCOPED_TRACE(seed);
      const Model model =
          grid_energy({3, 3, 4, static_cast<Smoothness>(seed % kSmoothnesses)}, seed);
      const Evidence evidence;
      const Stop stop;
      MemoryLedger memory(1e9);
      const PairGraph graph(model, evidence);
      const Energy energy(graph, memory, stop);
      const Incidence incidence(graph);
      Moves moves(energy, incidence, stop);
      Random random(seed);
      Assignment start(9), proposal(9);
      for (int& value : start) value = random.below(4);
      for (int& value : proposal) value = random.below(4);
      Assignment fused = start;
      moves.fuse(fused, proposal);
      EXPECT_TRUE(energy.of(fused) <= energy.of(start));
      if (seed % kSmoothnesses > 1) continue;  // only a metric makes every expansion submodular

      const int offered = seed % 4;
      Total best = energy.of(start);
      for_each_assignment(std::vector(9, 2), [&](const Assignment& takes) {
        Assignment values = start;
        for (int variable = 0; variable < 9; ++variable)
          values[variable] = takes[variable] == 1 ? offered : start[variable];
        best = std::min(best, energy.of(values));
      });
      moves.expand(start, {{0, 1, 2, 3, 4, 5, 6, 7, 8}}, [&](auto variables, auto& candidates) {
        for (const int variable : variables) candidates.push_back({offered, variable});
      });
      EXPECT_TRUE(energy.of(start) == best);
    }
  });
}

}  // namespace
}  // namespace costshift::testing
