#pragma once

#include <cstdint>
#include <vector>

#include "costshift/model.h"

// Models far too large to enumerate, whose shapes cross the solver's size thresholds, and an
// oracle for them that shares no code with it.
namespace costshift::testing {

enum class Shape {
  kHubs,          ///< Variables in up to 700 tables, and exact copies of them.
  kCopies,        ///< Variables that a neighbour determines.
  kChain,         ///< Strips of up to 2,000 variables.
  kWideScopes,    ///< Tables of up to 12 variables, and many more of one value.
  kLargeDomains,  ///< Up to 300 values.
  kTwins,         ///< Dozens of variables with the same neighbours.
  kDense,         ///< Pairwise tables, at widths that need search.
  kClauses,       ///< Hard constraints that leave few assignments, or none.
  kPermutation,   ///< Variables that must all differ.
  kPacking,       ///< Booleans that exclude each other.
  kCut,           ///< Booleans that can all be flipped at no loss.
};
inline constexpr int kShapeCount = 11;

struct ShapedModel {
  Model model;
  /// A narrow elimination order.
  std::vector<int> order;
};

/// The seed also decides between logarithms, ties, small costs and costs that sum to nearly 2^50.
ShapedModel shaped_model(Shape shape, std::uint64_t seed);

/// The best allowed score, by plain variable elimination; `kImpossible` if there is none.
double exact_optimum(const ShapedModel& shaped, const Evidence& evidence = {});

/// The same with sums in place of maxima.
double exact_log10_z(const ShapedModel& shaped, const Evidence& evidence = {});

}  // namespace costshift::testing
