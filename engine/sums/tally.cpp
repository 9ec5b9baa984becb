#include "engine/sums/tally.h"

#include <numeric>

namespace costshift {

double Tally::add_to_batch(int batch, double own_sum, double own_squares) {
  sum = log_sum(sum, own_sum);
  batch_sums[batch] = log_sum(batch_sums[batch], own_sum);
  sum_of_squares = log_sum(sum_of_squares, own_squares);
  return std::min(1.0, weight_of(own_sum - sum));
}

void Tally::add(double log10_weight, const Marginals& frequencies) {
  const auto batch = static_cast<int>(std::fmod(count++, kBatches));
  if (log10_weight == kImpossible) return;
  const double share = add_to_batch(batch, log10_weight, 2 * log10_weight);
  if (marginals.empty()) marginals = frequencies;
  for (std::size_t variable = 0; variable < marginals.size(); ++variable) {
    for (std::size_t value = 0; value < marginals[variable].size(); ++value) {
      double& chance = marginals[variable][value];
      chance = (1 - share) * chance + share * frequencies[variable][value];
    }
  }
}

/// Uneven weights make the mean too low in most runs, and hide that from the standard error. The
/// mean is then also well above that of a typical batch, and more samples would raise it again.
double Tally::error() const {
  constexpr double kStandardErrors = 2.3, kFurtherRise = 1.6, kRiseOfEmptyBatch = 3;
  if (sum == kImpossible) return INFINITY;
  double rise = 0;
  for (const double own : batch_sums) {
    rise += (own == kImpossible ? kRiseOfEmptyBatch : sum - std::log10(kBatches) - own) / kBatches;
  }
  return std::hypot(kStandardErrors * relative_error() * std::numbers::log10e, kFurtherRise * rise);
}

double Tally::relative_error() const {
  if (sum == kImpossible) return INFINITY;
  return std::sqrt(std::max(0.0, 1 / effective_count() - 1 / count));
}

/// Markov's inequality, on the mean and on the product of the batches' independent means.
double Tally::lower_limit(double risk) const {
  const double doubt = std::log10(risk / 2);
  const double product = std::accumulate(batch_sums.begin(), batch_sums.end(), 0.0);
  return std::max(mean() + doubt, (product + doubt) / kBatches - std::log10(count / kBatches));
}

/// The empirical Bernstein inequality (Maurer and Pontil, COLT 2009).
std::array<double, 2> Tally::limits(double ceiling, double risk) const {
  const double doubt = std::log(2 / risk);
  const double average = weight_of(mean() - ceiling);
  const double squares = weight_of(sum_of_squares - 2 * ceiling);
  const double variance = std::max(0.0, squares - count * average * average) / (count - 1);
  const double margin = std::sqrt(2 * variance * doubt / count) + 7 * doubt / (3 * (count - 1));
  return {ceiling + std::log10(std::max(0.0, average - margin)),
          ceiling + std::log10(std::min(1.0, average + margin))};
}

}  // namespace costshift
