// Sums against plain variable elimination, on models that are too large to enumerate.
#include <gtest/gtest.h>

#include <algorithm>
#include <cmath>

#include "costshift/sums.h"
#include "graph/problem.h"
#include "graph/random.h"
#include "tests/support/long_proofs.h"
#include "tests/support/random_models.h"
#include "tests/support/shaped_models.h"

namespace costshift::testing {
namespace {

/// A clique of 2^15 to 2^19 entries with leaves, many of which have the same neighbours. The
/// backward pass then reads the clique several times, and serves siblings from one marginal.
ShapedModel clique_with_leaves(std::uint64_t seed) {
  Random random(seed);
  ShapedModel shaped;
  Model& model = shaped.model;
  const auto join = [&](int a, int b) {
    std::vector<double> scores(model.domain_sizes()[a] * model.domain_sizes()[b]);
    for (double& score : scores) score = random.below(100) == 0 ? kImpossible : random.fraction();
    model.add_scores({a, b}, scores);
  };
  const int largest_domain = 2 << random.below(4);
  for (double entries = 1, wanted = 1 << (15 + random.below(3)); entries < wanted;) {
    const int variable = model.add_variable(2 + random.below(largest_domain - 1));
    entries *= model.domain_sizes()[variable];
    for (int other = 0; other < variable; ++other) join(other, variable);
  }
  const int members = model.variable_count();
  for (int family = 2 + random.below(4); family > 0; --family) {
    Scope neighbours;
    const int left_out = random.below(members);
    for (int member = 0; member < members; ++member) {
      if (member != left_out && random.below(4) > 0) neighbours.push_back(member);
    }
    for (int siblings = 1 + random.below(3); siblings > 0; --siblings) {
      const int leaf = model.add_variable(2);
      for (const int neighbour : neighbours) join(neighbour, leaf);
    }
  }
  for (int variable = model.variable_count() - 1; variable >= 0; --variable) {
    shaped.order.push_back(variable);
  }
  return shaped;
}

/// A marginal is a ratio of two sums, and those need no backward pass.
void check_marginals(const Model& model, const Options& options, const Evidence& evidence,
                     const SumResult& result, Random& random) {
  const int stride = 1 + model.variable_count() / 32;
  for (int variable = random.below(stride); variable < model.variable_count(); variable += stride) {
    Evidence more = evidence;
    const int value =
        more.emplace(variable, random.below(model.domain_sizes()[variable])).first->second;
    const double part = partition(model, options, {more}).log10_z.value_or(kImpossible);
    ASSERT_NEAR(result.marginals[variable][value], std::pow(10, part - *result.log10_z), 1e-8)
        << "variable " << variable;
  }
}

void check_marginal_map(const ShapedModel& shaped, const Options& options, const Evidence& evidence,
                        Random& random) {
  const std::vector<int>& domains = shaped.model.domain_sizes();
  std::vector<int> query, query_domains;
  for (int tries = 0; tries < 3; ++tries) {
    const int variable = random.below(shaped.model.variable_count());
    if (evidence.contains(variable) || std::ranges::count(query, variable) > 0 ||
        entry_count(query, domains) * domains[variable] > 6)
      continue;
    query.push_back(variable);
    query_domains.push_back(domains[variable]);
  }
  double best = kImpossible;
  for_each_assignment(query_domains, [&](const Assignment& values) {
    Evidence more = evidence;
    for (std::size_t i = 0; i < query.size(); ++i) more[query[i]] = values[i];
    best = std::max(best, exact_log10_z(shaped, more));
  });
  const Result result = marginal_map(shaped.model, options, {.evidence = evidence, .query = query});
  ASSERT_EQ(result.status, Status::kOptimal);
  ASSERT_NEAR(result.solutions.at(0).score, best, 1e-6);
}

void check_sums(const ShapedModel& shaped, int seed) {
  Random random(seed, 1);
  Options options;
  options.threads = 1 + seed % 2;
  options.memory_limit = 1 << 30;
  const Evidence evidence = seed % 3 == 0 ? random_evidence(shaped.model, seed) : Evidence{};
  const double log10_z = exact_log10_z(shaped, evidence);
  const SumResult result = marginals(shaped.model, options, {evidence});
  ASSERT_EQ(result.status, log10_z == kImpossible ? SumStatus::kInfeasible : SumStatus::kExact);
  if (log10_z == kImpossible) return;
  ASSERT_NEAR(*result.log10_z, log10_z, 1e-8);
  check_marginals(shaped.model, options, evidence, result, random);
  check_marginal_map(shaped, options, evidence, random);
}

TEST(ShapedSums, AgreeWithVariableElimination) {
  const int count = from_environment("COSTSHIFT_MODELS", 160 / kThinning);
  for (int seed = 0; seed < count && !HasFailure(); ++seed) {
    SCOPED_TRACE(seed);
    const ShapedModel shaped = shaped_model(static_cast<Shape>(seed % kShapeCount), seed);
    if (!shaped.model.cost_scale()) check_sums(shaped, seed);
  }
}

TEST(ShapedSums, LeavesOfALargeCliqueGetTheirMarginals) {
  const int count = from_environment("COSTSHIFT_MODELS", 12 / kThinning + 1);
  for (int seed = 0; seed < count && !HasFailure(); ++seed) {
    SCOPED_TRACE(seed);
    check_sums(clique_with_leaves(seed), seed);
  }
}

}  // namespace
}  // namespace costshift::testing
