#include "presolve/precision/penalties.h"

#include <algorithm>
#include <cmath>
#include <numbers>

#include "graph/precision.h"
#include "tables/kernels.h"

namespace costshift {
namespace {

/// A depth as `count` penalties and a `rest`, which may be negative.
struct Multiple {
  double count = 0;
  double rest = 0;
};

Multiple as_multiple(double peak, double entry, double penalty) {
  // The subtraction may round away the rest, so its error is recovered (Knuth's two-sum).
  const double depth = peak - entry;
  if (depth == INFINITY) return {INFINITY, 0};
  const double peak_in_depth = depth + entry;
  const double error = (peak - peak_in_depth) - (entry + (depth - peak_in_depth));
  const double rest = std::remainder(depth, penalty);
  return {std::round((depth - rest) / penalty), rest + error};
}

/// Calls `visit(peak, scores)` for each table that has a possible entry.
template <typename Visit>
void for_each_table(const Model& model, const Visit& visit) {
  for (int factor = 0; factor < model.factor_count(); ++factor) {
    const std::span<const double> scores = model.factor(factor).scores;
    if (const double peak = max_entry(scores); peak != kImpossible) visit(peak, scores);
  }
}

double least_depth_beyond(const Model& model, double depth) {
  double least = INFINITY;
  for_each_table(model, [&](double peak, std::span<const double> scores) {
    for (const double score : scores) {
      if (peak - score > depth) least = std::min(least, peak - score);
    }
  });
  return least;
}

double step_beyond(const Model& model, double sum_of_rests) {
  // The factor allows for a model of natural logarithms.
  const double margin = std::numbers::ln10 * negligible_depth(model);
  return std::exp2(std::ceil(std::log2(2 * (sum_of_rests + margin))));
}

std::optional<Rescaled> compress_beyond(const Model& model, double ordinary_depth) {
  // The least step is 64, so no more penalties than this fit in an entry.
  constexpr double kMostMultiples = kLargestEntry / 64;
  const double penalty = least_depth_beyond(model, ordinary_depth);
  if (penalty == INFINITY) return std::nullopt;
  const auto split = [&](double peak, double score) {
    return peak - score <= ordinary_depth ? Multiple{0, peak - score}
                                          : as_multiple(peak, score, penalty);
  };

  double sum_of_rests = 0;
  double most_multiples = 0;
  double least_misfit = INFINITY;
  for_each_table(model, [&](double peak, std::span<const double> scores) {
    double largest_rest = 0;
    for (const double score : scores) {
      if (score == kImpossible) continue;
      const auto [count, rest] = split(peak, score);
      most_multiples = std::max(most_multiples, count);
      if (std::abs(rest) > 2 * ordinary_depth) {
        least_misfit = std::min(least_misfit, count);
      } else if (count <= kMostMultiples) {
        largest_rest = std::max(largest_rest, std::abs(rest));
      }
    }
    sum_of_rests += largest_rest;
  });

  Rescaled compressed;
  compressed.rescaling.kind = Rescaling::Kind::kCompressed;
  compressed.penalty = ExactScore(penalty);
  const double step = step_beyond(model, sum_of_rests);
  const double limit = std::max(1.0, kLargestEntry / step);
  if (step > std::min(penalty, kLargestSum) || least_misfit <= limit) return std::nullopt;
  compressed.step = step;
  if (most_multiples > limit) compressed.faithful_above = sum_of_rests - limit * step;
  compressed.model = with_changed_tables(model, [&](int, std::span<double> scores) {
    const double peak = max_entry(scores);
    if (peak != kImpossible) compressed.offset += ExactScore(peak);
    for (double& score : scores) {
      if (score == kImpossible) continue;
      const auto [count, rest] = split(peak, score);
      score = count > limit ? -limit * step : -(count * step + rest);
    }
  });
  compressed.ceiling = compressed.offset;
  return compressed;
}

}  // namespace

std::optional<Rescaled> compress_penalties(const Model& model) {
  // Ordinary scores may be large too, so long as the penalty is far larger.
  for (const double ordinary_depth : {kOrdinaryDepth, 32 * kOrdinaryDepth, kLargestEntry}) {
    if (auto compressed = compress_beyond(model, ordinary_depth)) return compressed;
  }
  return std::nullopt;
}

double small_penalty(const Model& model) {
  double sum = 0;
  for_each_table(model, [&](double peak, std::span<const double> scores) {
    double largest = 0;
    for (const double score : scores) {
      if (peak - score <= kOrdinaryDepth) largest = std::max(largest, peak - score);
    }
    sum += largest;
  });
  return step_beyond(model, sum);
}

double negligible_depth(const Model& model) {
  constexpr double kDigits = 20;
  double depth = kDigits;
  for (const int domain : model.domain_sizes()) depth += std::log10(domain);
  return depth;
}

}  // namespace costshift
