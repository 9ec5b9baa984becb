#include "io/row_normaliser.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <numbers>

namespace costshift {
namespace {

// Both are distances of a sum's base-10 logarithm from zero.
constexpr double kArithmeticNoise = 1e-12;
constexpr double kRoundedDigits = 1e-4 * std::numbers::log10e;

/// The logarithm of the sum of the weights, which a double may be too small to hold.
double score_of_sum(std::span<const double> scores, ReadContext& context) {
  const double largest = std::ranges::max(scores);
  double sum = 0;
  for (const double score : scores) {
    context.count_work(1);
    if (score != kImpossible) sum += std::exp((score - largest) * std::numbers::ln10);
  }
  return largest + std::log10(sum);
}

}  // namespace

void RowNormaliser::normalise(int child, std::span<double> scores) {
  const std::size_t size = builder_.domain_size(child);
  bool has_far_row = false;
  bool has_zero_row = false;
  for (; !scores.empty(); scores = scores.subspan(size)) {
    const double total = score_of_sum(scores.first(size), builder_.context());
    if (total == kImpossible) {
      has_zero_row = true;
    } else if (std::abs(total) > kArithmeticNoise) {
      has_far_row |= std::abs(total) > kRoundedDigits;
      for (double& score : scores.first(size)) score -= total;
    }
  }
  if (has_far_row) divided_.add(child);
  if (has_zero_row) with_zero_rows_.add(child);
}

void RowNormaliser::warn_of_divided_rows() const {
  if (divided_.empty()) return;
  builder_.context().warn(
      fmt::format("the table of {} has rows that do not sum to 1, so each row is normalised: "
                  "divided by its sum",
                  divided_.describe(builder_.model())));
}

void RowNormaliser::warn_of_zero_rows() const {
  if (with_zero_rows_.empty()) return;
  builder_.context().warn(fmt::format(
      "the table of {} has a row of zeros, which makes those states of its parents impossible",
      with_zero_rows_.describe(builder_.model())));
}

}  // namespace costshift
