// Fused addition and maximisation. Each block of the sum is built in the first-level cache and
// marginalised at once, so memory sees only the operands and the result.

#include <algorithm>
#include <vector>

#include "graph/kernels/buffer.h"
#include "graph/kernels/kernels.h"
#include "graph/kernels/reduce.h"
#include "graph/kernels/simd.h"
#include "graph/kernels/tiling.h"

namespace costshift {

using namespace kernels;

namespace {

// Small operands are summed beforehand into tables that stay in the second-level cache, and are
// far enough below the size of the whole sum that making them costs little.
constexpr std::size_t kMaxBundleSize = std::size_t{1} << 14;
constexpr std::size_t kMinBundleSaving = 8;

constexpr double kZero = 0;

/// Operands that enter the sum as one table.
struct Bundle {
  AxisSet axes;
  std::vector<Operand> operands;
};

/// A bundle, summed and laid against the tiling.
struct Term {
  SubTable layout;
  const double* scores;
  Buffer storage;
};

/// Adds a sub-table to the block `sum`, which is null at first, and returns where the result is.
const double* accumulate(const double* sum, const BlockPlan& plan, const double* scores,
                         double* room) {
  if (sum == nullptr && plan.pass_count == 0) return scores;
  spread_block(plan, scores, sum, room);
  return room;
}

void combine_one_block(std::span<const Operand> operands, const Shape& shape, AxisSet kept,
                       double* out) {
  alignas(64) double scratch[kBlockSize];
  const BlockPlan out_plan = plan_block(shape, kept);
  double* const room = out_plan.pass_count == 0 ? out : scratch;
  const double* sum = nullptr;
  for (const Operand& operand : operands) {
    const BlockPlan plan = plan_block(shape, axes_of(shape.scope, operand.scope));
    sum = accumulate(sum, plan, operand.scores, room);
  }
  if (sum != out) fold_block(out_plan, sum, 0, out);
}

/// Puts each operand into the first bundle that stays small with it.
std::vector<Bundle> make_bundles(std::span<const Operand> operands, const Shape& shape) {
  const std::size_t limit = std::min(kMaxBundleSize, shape.size() / kMinBundleSaving);
  std::vector<Bundle> bundles;
  for (const Operand& operand : operands) {
    const AxisSet axes = axes_of(shape.scope, operand.scope);
    const auto home = std::find_if(bundles.begin(), bundles.end(), [&](const Bundle& bundle) {
      return shape.size(bundle.axes | axes) <= limit;
    });
    if (home == bundles.end()) {
      bundles.push_back({axes, {operand}});
    } else {
      home->axes |= axes;
      home->operands.push_back(operand);
    }
  }
  return bundles;
}

Term make_term(const Bundle& bundle, const Shape& shape, const Tiling& tiling) {
  Term term{SubTable(shape, tiling, bundle.axes), bundle.operands[0].scores, Buffer()};
  if (bundle.operands.size() == 1) return term;
  std::vector<int> scope;
  scope.reserve(shape.rank());
  for (int axis = 0; axis < shape.rank(); ++axis) {
    if (contains(bundle.axes, axis)) scope.push_back(shape.scope[axis]);
  }
  term.storage = Buffer(term.layout.size);
  term.scores = term.storage.data();
  combine(bundle.operands, scope, scope, shape.domains, term.storage.data());
  return term;
}

void combine_blocks(std::span<const Operand> operands, const Shape& shape, AxisSet kept,
                    double* out, const Stop* stop) {
  const Tiling tiling(shape, kept);
  const std::vector<Bundle> bundles = make_bundles(operands, shape);
  std::vector<Term> terms;
  terms.reserve(bundles.size());
  for (const Bundle& bundle : bundles) {
    terms.push_back(make_term(bundle, shape, tiling));
    // A first term that spans the block is read where it lies.
    if (terms.back().layout.full_plan.pass_count == 0) std::swap(terms.front(), terms.back());
  }
  const auto sum_block = [&terms](const Cursor& cursor, double* room) {
    const double* sum = nullptr;
    for (const Term& term : terms) {
      sum =
          accumulate(sum, cursor.plan(term.layout), term.scores + cursor.offset(term.layout), room);
    }
    return sum;
  };
  reduce(tiling, SubTable(shape, tiling, kept), sum_block, 0, out, stop);
}

}  // namespace

void combine(std::span<const Operand> operands, std::span<const int> scope,
             std::span<const int> out_scope, std::span<const int> domains, double* out,
             const Stop* stop) {
  const Operand zero{{}, &kZero};
  if (operands.empty()) operands = {&zero, 1};
  const Shape shape{scope, domains};
  const AxisSet kept = axes_of(scope, out_scope);
  if (shape.size() <= kBlockSize) {
    combine_one_block(operands, shape, kept, out);
  } else {
    combine_blocks(operands, shape, kept, out, stop);
  }
}

}  // namespace costshift
