// The whole solver on graphs of pairs, against exact elimination.
#include <gtest/gtest.h>

#include <cstdlib>
#include <map>

#include "costshift/errors.h"
#include "costshift/sums.h"
#include "graph/problem.h"
#include "pairwise/binary_cut.h"
#include "tests/pairwise/energies.h"
#include "tests/support/random_models.h"

namespace costshift::testing {
namespace {

int model_count(int usual) {
  const char* wanted = std::getenv("COSTSHIFT_MODELS");  // NOLINT(concurrency-mt-unsafe)
  return wanted != nullptr ? std::stoi(wanted) : usual / kThinning;
}

Options for_any_size(int threads = 1) {
  Options options;
  options.threads = threads;
  options.tune = {"pairwise_fewest_variables=1", "pairwise_structured=0", "trws_tile_values=32"};
  return options;
}

/// Checks every bound on the way too.
Result expect_optimum(const Model& model, const Options& options, const Evidence& evidence = {}) {
  const double optimum = eliminated_optimum(model, evidence);
  const double tolerance = model.cost_scale() ? 0 : 1e-6;
  Control control;
  control.on_progress = [&](const Progress& progress) {
    EXPECT_GE(progress.upper_bound.value_or(INFINITY), optimum - tolerance);
  };
  Result result = solve(model, options, evidence, control);
  EXPECT_EQ(result.internal_error, "");
  EXPECT_EQ(result.status, optimum == kImpossible ? Status::kInfeasible : Status::kOptimal);
  if (optimum != kImpossible) {
    EXPECT_NEAR(result.solutions.at(0).score, optimum, tolerance);
    for (const auto& [variable, value] : evidence)
      EXPECT_EQ(result.solutions[0].assignment[variable], value);
  }
  return result;
}

/// The factors of one or two variables, or of none, as they are.
Model pairs_of(const Model& model, bool may_have_cycles) {
  Model pairs;
  if (model.cost_scale()) pairs.set_cost_scale(*model.cost_scale());
  for (const int domain : model.domain_sizes()) pairs.add_variable(domain);
  std::vector<int> tree(model.variable_count());
  std::iota(tree.begin(), tree.end(), 0);
  for (int index = 0; index < model.factor_count(); ++index) {
    const auto [scope, scores] = model.factor(index);
    if (scope.size() > 2) continue;
    if (scope.size() == 2) {
      if (tree[scope[0]] == tree[scope[1]] && !may_have_cycles) continue;
      std::ranges::replace(tree, int{tree[scope[0]]}, int{tree[scope[1]]});
    }
    pairs.add_scores({scope.begin(), scope.end()}, {scores.begin(), scores.end()});
  }
  return pairs;
}

TEST(Pairwise, SolvesGridsByEachOfItsSubsolvers) {
  std::map<std::string, std::uint64_t> solutions, bounds;
  int without_others = 0;
  const int count = model_count(800);
  for (int seed = 0; seed < count; ++seed) {
    SCOPED_TRACE(seed);
    const EnergyShape shape{
        4, 5 + seed % 23, 2 + seed / 5 % 4, static_cast<Smoothness>(seed % kSmoothnesses),
        2, seed % 3 > 0,  seed % 7 == 0,    seed / 20 % 3 * 0.15};
    const Model model = grid_energy(shape, seed);
    Options options = for_any_size(1 + seed % 4 / 3);
    options.local_search = seed % 11 > 0;
    // Islands that start early and with little work have to grow, and to leave out values.
    if (seed % 2 == 0)
      options.tune.insert(options.tune.end(),
                          {"trws_first_sweeps=2", "trws_most_sweeps=2", "islands_sweeps_gain=1e9"});
    options.tune.emplace_back(seed % 4 < 2 ? "islands_share=30" : "islands_share=3000");
    const Result result = expect_optimum(model, options, random_evidence(model, seed));
    for (const SubsolverStatistics& one : result.statistics.subsolvers) {
      solutions[one.name] += one.solutions;
      bounds[one.name] += one.bounds;
    }
    without_others += subsolver_of(result, "presolve").name.empty() ? 1 : 0;
  }
  for (const char* name : {"cut", "trws", "expansion", "islands"})
    EXPECT_GT(solutions[name], 0) << name;
  for (const char* name : {"cut", "trws", "islands"}) EXPECT_GT(bounds[name], 0) << name;
  EXPECT_GT(without_others, count / 2);
  EXPECT_LT(without_others, count);
}

TEST(Pairwise, SolvesOddModels) {
  int forests = 0;
  for (int seed = 0; seed < model_count(2000); ++seed) {
    SCOPED_TRACE(seed);
    const Model model =
        pairs_of(seed % 2 == 0 ? random_model(seed) : random_cost_model(seed), seed % 4 < 2);
    const Result result = expect_optimum(model, for_any_size(), random_evidence(model, seed));
    forests += subsolver_of(result, "forest").name.empty() ? 0 : 1;
  }
  EXPECT_GT(forests, 0);
}

TEST(Pairwise, TakesEqualEntriesInTablesOfDifferentShapes) {
  for (int seed = 0; seed < 100; ++seed) {
    SCOPED_TRACE(seed);
    Random random(seed);
    Model model{CostScale()};
    const int count = 8;
    for (int variable = 0; variable < count; ++variable) model.add_variable(2 + variable % 2);
    std::vector<double> table(6);
    for (double& score : table) score = -random.below(20);
    for (int variable = seed % 2; variable < count; ++variable)
      model.add_scores({variable, (variable + 1) % count}, table);
    ASSERT_EQ(model.stored_tables().size(), 1);
    const Result result = expect_optimum(model, for_any_size());
    EXPECT_GT(subsolver_of(result, seed % 2 == 0 ? "trws" : "forest").solutions, 0);
  }
}

TEST(Pairwise, IsChosenByStructureAndNeedsNoCopies) {
  const auto solved = [](const EnergyShape& shape) {
    const Model model = grid_energy(shape, 1);
    Options options;
    options.threads = 2;
    options.memory_limit = 64 << 20;
    const Result result = solve(model, options);
    EXPECT_EQ(result.status, Status::kOptimal);
    return result.statistics.subsolvers.at(0).name;
  };
  EXPECT_EQ(solved({40, 40, 2, Smoothness::kPotts}), "cut");
  EXPECT_EQ(solved({4, 400, 100, Smoothness::kPotts, 1, true, true}), "trws");
  EXPECT_EQ(solved({1, 2000, 100, Smoothness::kDense}), "forest");
  EXPECT_EQ(solved({4, 400, 2, Smoothness::kPotts, 1, true, false, 0.5}), "presolve");
  EXPECT_EQ(solved({4, 100, 2, Smoothness::kPotts}), "presolve");
}

TEST(Pairwise, KeepsItsAssignmentAndBoundWhenItIsStopped) {
  const Model model = grid_energy({60, 60, 6, Smoothness::kPotts, 1, true, false, 0.3}, 1);
  std::stop_source stop;
  Control control;
  control.stop = stop.get_token();
  control.on_progress = [&](const Progress& progress) {
    if (progress.upper_bound) stop.request_stop();
  };
  const Result result = solve(model, {}, {}, control);
  EXPECT_EQ(result.stop_reason, StopReason::kInterrupted);
  EXPECT_LT(result.solutions.at(0).score, result.upper_bound.value());
  EXPECT_GT(subsolver_of(result, "trws").bounds, 0);
}

TEST(Pairwise, EndsByItselfOnceNothingThatFitsCanGain) {
  Options options;
  options.threads = 1;
  options.memory_limit = 18 << 20;
  options.tune = {"islands_share=1e4"};
  const Result result = solve(grid_energy({50, 50, 12, Smoothness::kDense}, 1), options);
  EXPECT_EQ(result.stop_reason, StopReason::kMemoryLimit);
  EXPECT_LT(result.solutions.at(0).score, result.upper_bound.value());
}

TEST(BinaryCut, GivesAValidBoundWhenItIsStopped) {
  with_threads(1, [] {
    const Model model = grid_energy({300, 300, 2, Smoothness::kPotts}, 1);
    const Evidence evidence;
    Stop stop;
    MemoryLedger memory(1e9);
    const PairGraph graph(model, evidence);
    const Energy energy(graph, memory, stop);
    const BinaryCut whole(energy, memory, stop);
    EXPECT_TRUE(whole.bound == energy.of(whole.values));
    stop.request();
    const BinaryCut part(energy, memory, stop);
    EXPECT_TRUE(part.bound > 0 && part.bound < whole.bound);
  });
}

void expect_same_sums(const Model& model, const Question& question) {
  const SumResult found = marginals(model, for_any_size(), question);
  Options general;
  general.threads = 1;
  general.simplify = false;
  const SumResult expected = marginals(model, general, question);
  ASSERT_EQ(subsolver_of(expected, "forest").name, "");
  ASSERT_EQ(found.status, expected.status);
  if (expected.status == SumStatus::kInfeasible) return;
  ASSERT_NEAR(found.log10_z.value(), expected.log10_z.value(), 1e-8);
  ASSERT_NEAR(partition(model, for_any_size(), question).log10_z.value(), *expected.log10_z, 1e-8);
  ASSERT_EQ(found.marginals.size(), expected.marginals.size());
  for (std::size_t variable = 0; variable < found.marginals.size(); ++variable) {
    ASSERT_EQ(found.marginals[variable].size(), expected.marginals[variable].size());
    for (std::size_t value = 0; value < found.marginals[variable].size(); ++value) {
      ASSERT_NEAR(found.marginals[variable][value], expected.marginals[variable][value], 1e-9);
    }
  }
}

TEST(Forest, SumsAsTheJunctionTreeDoes) {
  int forests = 0;
  for (int seed = 0; seed < model_count(1000); ++seed) {
    SCOPED_TRACE(seed);
    const Model model =
        seed % 4 > 0
            ? pairs_of(random_model(seed), false)
            : grid_energy({1, 30, 2 + seed % 37, static_cast<Smoothness>(seed / 4 % kSmoothnesses),
                           3, false, true},
                          seed);
    if (model.variable_count() == 0) continue;
    Question question{random_evidence(model, seed), {}, {}};
    if (seed % 3 == 0) question.likelihoods[0].assign(model.domain_sizes()[0], 0.25);
    if (seed % 6 == 0) question.likelihoods[0].back() = seed % 12;
    if (seed % 5 == 0) question.query = {model.variable_count() - 1};
    expect_same_sums(model, question);
    forests +=
        subsolver_of(partition(model, for_any_size(), question), "forest").name.empty() ? 0 : 1;
  }
  EXPECT_GT(forests, model_count(1000) / 2);
}

TEST(Forest, IsPreciseWhetherOrNotLargeScoresMustBeTaken) {
  for (const bool must_pay : {false, true}) {
    // Each step prefers its second state by 1e-3, and the third lies 1e15 behind.
    Model model;
    model.add_variables(2000, 3);
    for (int step = 0; step < 2000; ++step) {
      model.add_scores({step}, {-1e-3, 0, -1e15});
      if (step > 0) model.add_scores({step - 1, step}, {0, 0, 0, 0, 0, 0, 0, -0.5, 0});
    }
    Question question;
    if (must_pay) question.evidence = {{1998, 2}};
    Options options;
    options.threads = 1;
    const Result best = solve(model, options, question.evidence);
    EXPECT_EQ(best.status, Status::kOptimal);
    EXPECT_EQ(best.solutions.at(0).assignment.front(), 1);
    EXPECT_EQ(best.solutions.at(0).assignment.back(), must_pay ? 0 : 1);
    const SumResult sums = marginals(model, options, question);
    EXPECT_EQ(sums.status, SumStatus::kExact);
    EXPECT_NEAR(sums.marginals.at(0).at(1), 1 / (1 + std::pow(10.0, -1e-3)), 1e-9);
  }
}

TEST(Pairwise, TakesLargeScoresThatNoGoodAssignmentHasWithoutCopies) {
  for (const int rows : {1, 3}) {
    Model model = grid_energy({rows, 1200, 60, Smoothness::kPotts, 1, false}, 1);
    Options options;
    options.threads = 1;
    options.memory_limit = 48 << 20;
    const Result before = solve(model, options);
    std::vector<double> penalty(60);
    penalty[(before.solutions.at(0).assignment[0] + 1) % 60] = -1e12;
    model.add_scores({0}, penalty);
    const Result after = solve(model, options);
    EXPECT_EQ(after.status, Status::kOptimal);
    EXPECT_NEAR(after.solutions.at(0).score, before.solutions[0].score, 1e-6);
    if (rows > 1) continue;
    EXPECT_EQ(marginals(model, options).status, SumStatus::kExact);
  }
}

TEST(Pairwise, MakesNoFalseClaimOnWildMagnitudes) {
  for (int seed = 0; seed < model_count(1000); ++seed) {
    SCOPED_TRACE(seed);
    const Model model = pairs_of(with_wild_magnitudes(random_model(seed), seed), seed % 2 == 0);
    Options general;
    general.threads = 1;
    const Result expected = solve(model, general);
    const Result found = solve(model, for_any_size());
    ASSERT_EQ(found.internal_error, "");
    ASSERT_EQ(found.solutions.empty(), expected.solutions.empty());
    if (found.solutions.empty()) continue;
    const double best = expected.solutions[0].score;
    ASSERT_GE(found.upper_bound.value_or(INFINITY), best - 1e-6);
    ASSERT_TRUE(found.status != Status::kOptimal || found.solutions[0].score >= best - 1e-6);
    ASSERT_TRUE(found.status == Status::kOptimal || expected.status != Status::kOptimal);
  }
}

TEST(Forest, KeepsAStateThatIsFarBehindUntilItLeads) {
  // No step leaves its state. The second falls 1,000 orders of magnitude behind at both ends.
  Model model;
  model.add_variables(40, 2);
  for (int step = 0; step < 40; ++step) {
    model.add_scores({step}, {0, step < 10 || step >= 30 ? -100 : 100.1});
    if (step > 0) model.add_scores({step - 1, step}, {0, kImpossible, kImpossible, 0});
  }
  const SumResult sums = marginals(model, for_any_size());
  EXPECT_EQ(subsolver_of(sums, "forest").name, "forest");
  EXPECT_NEAR(sums.log10_z.value(), std::log10(101), 1e-9);
  EXPECT_NEAR(sums.marginals.at(0).at(1), 100.0 / 101, 1e-9);
}

}  // namespace
}  // namespace costshift::testing
