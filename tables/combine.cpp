// Fused addition and elimination. Each block of the sum is built in the first-level cache and
// marginalised at once, so memory sees only the operands and the result.

#include <algorithm>
#include <array>
#include <cmath>
#include <limits>
#include <numbers>
#include <utility>
#include <vector>

#include "tables/buffer.h"
#include "tables/kernels.h"
#include "tables/reduce.h"
#include "tables/simd.h"
#include "tables/tiling.h"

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
  AxisSet axes;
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

void combine_tiny(std::span<const Operand> operands, const Shape& shape, std::size_t size,
                  AxisSet kept, Folding folding, double* out) {
  std::array<double, kTinySize> sum{};
  std::array<std::uint8_t, kTinySize> images;
  const auto map_onto = [&](AxisSet axes) {
    return list_images(shape, axes, shape.outermost_extent(), 1, images.data());
  };
  for (const Operand& operand : operands) {
    map_onto(axes_of(shape.scope, operand.scope));
    for (std::size_t i = 0; i < size; ++i) sum[i] += operand.scores[images[i]];
  }
  const std::size_t out_size = map_onto(kept);
  std::fill_n(out, out_size, -std::numeric_limits<double>::infinity());
  for (std::size_t i = 0; i < size; ++i) out[images[i]] = std::max(out[images[i]], sum[i]);
  if (!folding.exact) return;
  std::array<double, kTinySize> shares{};
  for (std::size_t i = 0; i < size; ++i) {
    const double gap = sum[i] - out[images[i]];  // NaN if both are minus infinity
    shares[images[i]] += gap < 0 ? std::exp(gap / folding.temperature) : 1;
  }
  for (std::size_t i = 0; i < out_size; ++i) out[i] += folding.temperature * std::log(shares[i]);
}

void combine_one_block(std::span<const Operand> operands, const Shape& shape, AxisSet kept,
                       Folding folding, double* out) {
  alignas(64) double scratch[kBlockSize];
  const BlockPlan out_plan = plan_block(shape, kept);
  double* const room = out_plan.pass_count == 0 ? out : scratch;
  const double* sum = nullptr;
  for (const Operand& operand : operands) {
    const BlockPlan plan = plan_block(shape, axes_of(shape.scope, operand.scope));
    sum = accumulate(sum, plan, operand.scores, room);
  }
  if (sum != out) folding.block(out_plan, sum, out);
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
  Term term{bundle.axes, SubTable(shape, tiling, bundle.axes), bundle.operands[0].scores, Buffer()};
  if (bundle.operands.size() == 1) return term;
  const std::vector<int> scope = shape.variables(bundle.axes);
  term.storage = Buffer(term.layout.size);
  term.scores = term.storage.data();
  combine(bundle.operands, scope, scope, shape.domains, term.storage.data());
  return term;
}

/// Makes the blocks of the sum. If the innermost axes fill a vector well, the first few terms are
/// summed in registers; any others are spread over the block one by one.
class BlockSummer {
 public:
  BlockSummer(std::span<const Operand> operands, const Shape& shape, const Tiling& tiling) {
    const std::vector<Bundle> bundles = make_bundles(operands, shape);
    terms_.reserve(bundles.size());
    for (const Bundle& bundle : bundles) {
      terms_.push_back(make_term(bundle, shape, tiling));
      // A first term that spans the block can be read where it lies.
      if (terms_.back().layout.full_plan.pass_count == 0) std::swap(terms_.front(), terms_.back());
    }
    if (terms_.size() > 1) plan_tiles(shape, tiling);
  }

  /// Tries to have the blocks come out with the innermost axis maximised away.
  bool try_halving(const Shape& shape) {
    tiles_.halves = shape.extent(shape.rank() - 1) == 2 && tiles_.term_count == terms_.size() &&
                    tiles_.tile_size == vector_lanes();
    return tiles_.halves;
  }

  const double* operator()(const Cursor& cursor, double* room) const {
    const auto scores = [&](const Term& term) { return term.scores + cursor.offset(term.layout); };
    const double* sum = nullptr;
    if (tiles_.term_count > 0) {
      std::array<const double*, TileSum::kMaxTerms> subs{};
      for (std::size_t t = 0; t < tiles_.term_count; ++t) subs[t] = scores(terms_[t]);
      sum_tiles(tiles_, subs.data(), cursor.plan(terms_[0].layout).size, room);
      sum = room;
    }
    for (const Term& term : std::span(terms_).subspan(tiles_.term_count)) {
      sum = accumulate(sum, cursor.plan(term.layout), scores(term), room);
    }
    return sum;
  }

 private:
  void plan_tiles(const Shape& shape, const Tiling& tiling) {
    const std::size_t lanes = vector_lanes();
    std::size_t size = 1;
    int first = shape.rank();
    while (size * shape.extent(first - 1) <= lanes) size *= shape.extent(--first);
    if (size == 1 || 2 * size < lanes) return;
    const Shape within = shape.axes(first, shape.rank());
    const Shape across = shape.axes(tiling.pivot, first);
    tiles_.tile_size = size;
    tiles_.term_count = std::min(terms_.size(), TileSum::kMaxTerms);
    // Terms that hold all axes of a tile need no permutation, if they come first.
    std::stable_partition(
        terms_.begin(), terms_.begin() + tiles_.term_count,
        [&](const Term& term) { return within.size(term.axes >> first) == size; });
    for (std::size_t t = 0; t < tiles_.term_count; ++t) {
      TileSum::Term& term = tiles_.terms[t];
      const AxisSet axes = terms_[t].axes;
      term.lanes = {};
      term.image_size = list_images(within, axes >> first, within.extent(0), 1, term.lanes.data());
      list_images(across, axes >> tiling.pivot, tiling.slices, term.image_size, term.starts.data());
    }
  }

  std::vector<Term> terms_;
  TileSum tiles_;
};

void combine_blocks(std::span<const Operand> operands, const Shape& shape, AxisSet kept,
                    Folding folding, double* out, const Stop* stop) {
  const Tiling tiling(shape, kept);
  BlockSummer summer(operands, shape, tiling);
  const AxisSet all_but_innermost = (AxisSet{1} << (shape.rank() - 1)) - 1;
  if (!folding.exact && kept == all_but_innermost && summer.try_halving(shape)) {
    for_blocks(tiling, stop,
               [&](const Cursor& cursor) { summer(cursor, out + cursor.offset() / 2); });
  } else {
    reduce(tiling, SubTable(shape, tiling, kept), summer, folding, out, stop);
  }
}

/// A variable that only one operand holds can be eliminated from that operand alone, which leaves a
/// far smaller sum. Returns false, having done nothing, if there are too few such variables.
bool try_eliminating_first(std::span<const Operand> operands, const Shape& shape,
                           std::span<const int> out_scope, double weight, double* out,
                           const Stop* stop) {
  // No plan counts the memory of what is left of an operand, so it must be little.
  constexpr std::size_t kMinSaving = 4;
  constexpr std::size_t kMinSavingIfLarge = 16;
  constexpr std::size_t kMaxLeft = std::size_t{1} << 18;
  AxisSet held = 0;
  AxisSet needed = axes_of(shape.scope, out_scope);
  for (const Operand& operand : operands) {
    const AxisSet axes = axes_of(shape.scope, operand.scope);
    needed |= held & axes;
    held |= axes;
  }
  if (operands.size() < 2 || shape.size(held & ~needed) < kMinSaving) return false;

  std::vector<Operand> smaller(operands.begin(), operands.end());
  std::vector<std::pair<std::vector<int>, Buffer>> marginals;
  AxisSet gone = 0;
  for (Operand& operand : smaller) {
    const AxisSet axes = axes_of(shape.scope, operand.scope);
    const std::size_t left = shape.size(axes & needed);
    const std::size_t saving = shape.size(axes & ~needed);
    if (left > kMaxLeft || saving < (left > kMaxBundleSize ? kMinSavingIfLarge : 2)) continue;
    auto& [scope, scores] = marginals.emplace_back(shape.variables(axes & needed), Buffer(left));
    power_sum({&operand, 1}, operand.scope, scope, shape.domains, weight, scores.data(), stop);
    operand = {scope, scores.data()};
    gone |= axes & ~needed;
  }
  if (gone == 0) return false;
  if (!requested(stop))
    power_sum(smaller, shape.variables(~gone), out_scope, shape.domains, weight, out, stop);
  return true;
}

}  // namespace

void combine(std::span<const Operand> operands, std::span<const int> scope,
             std::span<const int> out_scope, std::span<const int> domains, double* out,
             const Stop* stop) {
  power_sum(operands, scope, out_scope, domains, 0, out, stop);
}

void power_sum(std::span<const Operand> operands, std::span<const int> scope,
               std::span<const int> out_scope, std::span<const int> domains, double weight,
               double* out, const Stop* stop) {
  const bool sums = weight > 0 && out_scope.size() < scope.size();
  const Folding folding{sums ? weight * std::numbers::log10e : 0, sums};
  const Operand zero{{}, &kZero};
  if (operands.empty()) operands = {&zero, 1};
  const Shape shape{scope, domains};
  const AxisSet kept = axes_of(scope, out_scope);
  const std::size_t size = shape.size();
  if (size <= kTinySize) {
    combine_tiny(operands, shape, size, kept, folding, out);
  } else if (size <= kBlockSize) {
    combine_one_block(operands, shape, kept, folding, out);
  } else if (!try_eliminating_first(operands, shape, out_scope, weight, out, stop)) {
    combine_blocks(operands, shape, kept, folding, out, stop);
  }
}

}  // namespace costshift
