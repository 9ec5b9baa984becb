#pragma once

#include <cstdint>
#include <functional>
#include <vector>

#include "costshift/model.h"
#include "graph/problem.h"

namespace costshift::testing {

/// AddressSanitizer slows tests tenfold, so under it they take this many times fewer models.
#ifdef __SANITIZE_ADDRESS__
inline constexpr int kThinning = 8;
#else
inline constexpr int kThinning = 1;
#endif

/// A model small enough to enumerate. Across seeds there are zeros, ties, domains of size 1,
/// isolated variables, constants, repeated factors and unsorted scopes.
Model random_model(std::uint64_t seed);

/// The same kind of model with whole costs, some of them huge, and often a bound on the total.
Model random_cost_model(std::uint64_t seed);

/// The model with scores from 1e-300 to 1e300 among its ordinary ones. Across seeds there are
/// penalties of one size and of several, which may be unavoidable, constants that cancel, and
/// scores that are all large or all minute.
Model with_wild_magnitudes(const Model& model, std::uint64_t seed);

/// A frustrated square grid of binary variables: small ones already need search.
Model spin_glass(int rows, int columns, std::uint64_t seed);

/// A few observations, or none.
Evidence random_evidence(const Model& model, std::uint64_t seed);

void for_each_assignment(const std::vector<int>& domains,
                         const std::function<void(const Assignment&)>& visit);

/// The scores of all allowed assignments that agree with the evidence, best first.
std::vector<double> enumerate_scores(const Model& model, const Evidence& evidence = {});

/// The best score by enumeration, or `kImpossible`.
double enumerate_optimum(const Problem& problem);

/// Runs `work` in an arena that really has this many threads, whatever the core count.
void with_threads(int threads, const std::function<void()>& work);

}  // namespace costshift::testing
