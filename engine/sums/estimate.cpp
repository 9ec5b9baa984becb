#include "engine/sums/estimate.h"

#include <algorithm>
#include <numeric>
#include <utility>

#include "platform/check.h"

namespace costshift {
namespace {

/// With fewer effective samples, a few large weights decide the mean, and beliefs are better.
constexpr double kFewestEffective = 30;

double rounding_of(double score) {
  return score == kImpossible ? 0 : 1e-10 + 1e-13 * std::abs(score);
}

/// Beliefs are biased and frequencies noisy. Moves the beliefs towards the frequencies by the share
/// of their difference that noise does not explain.
void blend(Marginals& beliefs, const Tally& tally) {
  const double count = tally.effective_count() / 2;  // which overrates uneven weights
  double noise = 0;
  double difference = 0;
  for (std::size_t variable = 0; variable < beliefs.size(); ++variable) {
    for (std::size_t value = 0; value < beliefs[variable].size(); ++value) {
      const double frequency = tally.marginals[variable][value];
      const double chance = std::midpoint(frequency, beliefs[variable][value]);
      noise += chance * (1 - chance) / count;
      difference += std::pow(frequency - beliefs[variable][value], 2);
    }
  }
  if (difference <= noise) return;
  const double kept = std::max(noise / difference, 1 / count);
  for (std::size_t variable = 0; variable < beliefs.size(); ++variable) {
    for (std::size_t value = 0; value < beliefs[variable].size(); ++value) {
      double& belief = beliefs[variable][value];
      belief = kept * belief + (1 - kept) * tally.marginals[variable][value];
    }
  }
}

}  // namespace

void Estimate::offer_upper_bound(double bound) {
  check(!std::isnan(bound), "a bound is a number");
  upper_ = std::min(upper_, bound + rounding_of(bound));
  check_bounds();
}

void Estimate::offer_lower_bound(double bound) {
  check(!std::isnan(bound), "a bound is a number");
  lower_ = std::max(lower_, bound - rounding_of(bound));
  check_bounds();
}

void Estimate::check_bounds() const {
  check(lower_ <= upper_ || is_same_score(lower_, upper_, 0), "the bounds on a sum do not cross");
}

void Estimate::offer_beliefs(bool of_bound, double log10_z, Marginals marginals) {
  (of_bound ? of_bound_ : propagated_) = Beliefs{log10_z, std::move(marginals)};
}

void Estimate::begin_proposal(std::optional<double> ceiling) {
  interval_ = interval();
  samples_ += current_.count;
  if (best_tally() == &current_) best_ = std::move(current_);
  current_ = {};
  ceiling_ = ceiling;
  ++proposals_;
}

void Estimate::offer_samples(Tally tally) {
  current_ = std::move(tally);
}

/// Every proposal's limits hold at once, since their risks add up to less than is allowed.
std::array<double, 2> Estimate::interval() const {
  auto [low, high] = interval_;
  if (current_.count > 0) {
    constexpr double kPatience = 8;
    const double risk = (1 - kConfidence) / 3 * kPatience /
                        ((proposals_ + kPatience - 1) * (proposals_ + kPatience));
    low = std::max(low, current_.lower_limit(risk));
    if (ceiling_) {
      const auto limits = current_.limits(*ceiling_, risk);
      low = std::max(low, limits[0]);
      high = std::min(high, limits[1] + rounding_of(limits[1]));
    }
  }
  // Chance may have put a limit beyond another, or beyond a bound.
  const auto within_bounds = [&](double x) { return std::min(std::max(x, lower_), upper_); };
  return {within_bounds(std::min(low, high)), within_bounds(std::max(low, high))};
}

/// A proposal that misses a mode can look precise, but another's lower limit may refute it.
const Tally* Estimate::best_tally() const {
  const double low = interval()[0];
  const auto worth = [&](const Tally& tally) {
    if (tally.sum == kImpossible) return 0.0;
    return tally.mean() + 0.01 < low ? 0.5 : tally.effective_count();
  };
  const Tally& best = worth(current_) > worth(best_) ? current_ : best_;
  return worth(best) > 0 ? &best : nullptr;
}

double Estimate::relative_error() const {
  const Tally* tally = best_tally();
  return tally != nullptr && tally->effective_count() >= kFewestEffective ? tally->relative_error()
                                                                          : INFINITY;
}

SumResult Estimate::result() const {
  SumResult result;
  result.samples = static_cast<std::uint64_t>(samples_ + current_.count);
  if (is_infeasible()) {
    result.status = SumStatus::kInfeasible;
    return result;
  }
  if (lower_ != kImpossible) result.log10_z_lower_bound = std::min(lower_, upper_);
  if (upper_ != INFINITY) result.log10_z_upper_bound = upper_;
  if (!has_beliefs()) return result;

  result.status = SumStatus::kApproximate;
  const auto [low, high] = interval();
  if (result.samples > 0) {
    result.log10_z_interval = {low, high};
    result.confidence = kConfidence;
  }
  // Propagation is sharper than a bound, but on frustrated models it can settle in the wrong mode,
  // or never. Its sum then tends to be far outside what is known.
  constexpr double kMostMiss = 0.5;
  const bool propagates =
      propagated_ && (!of_bound_ || (propagated_->log10_z > low - kMostMiss &&
                                     propagated_->log10_z < upper_ + kMostMiss));
  const Beliefs& beliefs = propagates ? *propagated_ : *of_bound_;
  const Tally* tally = best_tally();
  const bool is_ample = relative_error() < INFINITY;
  const bool trusts_samples = tally != nullptr && (is_ample || !propagates);
  result.log10_z = std::clamp(trusts_samples ? tally->mean() : beliefs.log10_z, low, high);
  result.marginals = beliefs.marginals;
  if (is_ample && !tally->marginals.empty()) blend(result.marginals, *tally);
  return result;
}

}  // namespace costshift
