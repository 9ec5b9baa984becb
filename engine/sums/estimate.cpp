#include "engine/sums/estimate.h"

#include <algorithm>
#include <numbers>
#include <numeric>
#include <utility>

#include "platform/check.h"

namespace costshift {
namespace {

/// With fewer effective samples, a few large weights decide the frequencies.
constexpr double kFewestEffective = 10;

/// Samples seldom come out too high, and often too low. So of two tallies that disagree by more
/// than their errors the higher is believed, and otherwise the more precise.
double credit_of(const Tally& tally) {
  return tally.sum == kImpossible ? kImpossible : tally.mean() - 2.5 * tally.error();
}

double rounding_of(double score) {
  return score == kImpossible ? 0 : 1e-10 + 1e-13 * std::abs(score);
}

/// Beliefs are biased and frequencies noisy. Moves the beliefs towards the frequencies by the share
/// of their difference that noise does not explain. Returns the share that they keep.
double blend(Marginals& beliefs, const Tally& tally) {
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
  if (difference <= noise) return 1;
  const double kept = std::max(noise / difference, 1 / count);
  for (std::size_t variable = 0; variable < beliefs.size(); ++variable) {
    for (std::size_t value = 0; value < beliefs[variable].size(); ++value) {
      double& belief = beliefs[variable][value];
      belief = kept * belief + (1 - kept) * tally.marginals[variable][value];
    }
  }
  return kept;
}

/// The most by which a blended probability may be off: what noise does not explain of its distance
/// from the frequency, and that noise. Beliefs that the samples bear out have less of it.
double largest_error(const Marginals& marginals, double kept, const Tally& tally) {
  const double count = tally.effective_count();
  double uncertain = 1;
  for (const std::vector<double>& chances : tally.marginals) {
    for (const double chance : chances) uncertain += 2 * chance * (1 - chance);
  }
  const double deviations = std::sqrt(2 * std::log(2 * uncertain));
  double error = 0;
  for (std::size_t variable = 0; variable < marginals.size(); ++variable) {
    for (std::size_t value = 0; value < marginals[variable].size(); ++value) {
      const double chance = marginals[variable][value],
                   frequency = tally.marginals[variable][value];
      const double noise =
          deviations * std::sqrt((frequency * (1 - frequency) + 1 / count) / count);
      error = std::max(error, std::min(std::max(0.0, std::abs(chance - frequency) - noise) +
                                           (1.2 - 0.7 * kept) * noise,
                                       std::max(chance, 1 - chance)));
    }
  }
  return error;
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

void Estimate::begin_proposal(Source source, std::optional<double> ceiling) {
  interval_ = interval();
  Tally& ended = current_[source].tally;
  samples_ += ended.count;
  if (&best_of(source) == &ended) best_[source] = std::move(ended);
  current_[source] = {{}, ceiling, ++proposals_};
}

void Estimate::offer_samples(Source source, Tally tally, const Postsolve& postsolve) {
  if (!tally.marginals.empty())
    tally.marginals = postsolve.restore_marginals(std::move(tally.marginals));
  current_[source].tally = std::move(tally);
}

/// Every proposal's limits hold at once, since their risks add up to less than is allowed.
std::array<double, 2> Estimate::interval() const {
  auto [low, high] = interval_;
  for (const auto& [tally, ceiling, number] : current_) {
    if (tally.count == 0) continue;
    constexpr double kPatience = 8;
    const double risk =
        (1 - kConfidence) / 3 * kPatience / ((number + kPatience - 1) * (number + kPatience));
    low = std::max(low, tally.lower_limit(risk));
    if (ceiling) {
      const auto limits = tally.limits(*ceiling, risk);
      low = std::max(low, limits[0]);
      high = std::min(high, limits[1] + rounding_of(limits[1]));
    }
  }
  // Chance may have put a limit beyond another, or beyond a bound.
  const auto within_bounds = [&](double x) { return std::min(std::max(x, lower_), upper_); };
  return {within_bounds(std::min(low, high)), within_bounds(std::max(low, high))};
}

const Tally& Estimate::best_of(Source source) const {
  const Tally& current = current_[source].tally;
  return credit_of(current) > credit_of(best_[source]) ? current : best_[source];
}

const Tally* Estimate::best_tally() const {
  const Tally* best = &best_of(kMiniBuckets);
  for (const Source source : {kAnnealing, kSampleSearch}) {
    if (credit_of(best_of(source)) > credit_of(*best)) best = &best_of(source);
  }
  return best->sum == kImpossible ? nullptr : best;
}

/// A proposal that misses a mode can look precise, but what others have found may refute it.
double Estimate::error_of(const Tally& tally) const {
  if (tally.sum == kImpossible) return INFINITY;
  double low = interval()[0];
  for (const Source source : {kMiniBuckets, kAnnealing, kSampleSearch}) {
    const Tally& other = best_of(source);
    if (other.sum == kImpossible) continue;
    if (other.mean() - 1.5 * other.error() > tally.mean() + tally.error())
      low = std::max(low, other.mean() + other.error());
  }
  return std::max(0.0, low - tally.mean()) + tally.error();
}

double Estimate::error_of(Source source) const {
  return error_of(best_of(source));
}

double Estimate::relative_error() const {
  const Tally* tally = best_tally();
  return tally != nullptr ? error_of(*tally) * std::numbers::ln10 / 2 : INFINITY;
}

/// The weights of mini-buckets have a long tail, which their own spread understates.
double Estimate::caution_for(const Tally& tally) const {
  constexpr double kOfMiniBuckets = 1.8;
  return &tally == &best_of(kMiniBuckets) ? kOfMiniBuckets : 1;
}

void Estimate::set_marginals(SumResult& result, const Beliefs& beliefs) const {
  const Tally* tally = best_tally();
  const bool is_ample =
      tally != nullptr && !tally->marginals.empty() && tally->effective_count() >= kFewestEffective;
  result.marginals = beliefs.marginals;
  if (result.marginals.empty()) return;
  result.marginals_error = 1;
  if (!is_ample) return;
  const double kept = blend(result.marginals, *tally);
  // Samples that miss a part of the sum may be wrong about all of that part.
  const double missed = 1 - weight_of(tally->error() - error_of(*tally));
  result.marginals_error =
      std::min(1.0, caution_for(*tally) * largest_error(result.marginals, kept, *tally) + missed);
}

SumResult Estimate::result() const {
  SumResult result;
  double samples = samples_;
  for (const Proposal& proposal : current_) samples += proposal.tally.count;
  result.samples = static_cast<std::uint64_t>(samples);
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
  set_marginals(result, beliefs);

  double value = std::clamp(beliefs.log10_z, low, high);
  double error = INFINITY;
  if (const Tally* tally = best_tally()) {
    const double mean = std::clamp(tally->mean(), low, high);
    error = error_of(*tally);
    if (error <= kRoughError || !propagates || std::abs(value - mean) > error) value = mean;
    // An event too rare to have been sampled may still weigh as much as one sample.
    error = std::max({caution_for(*tally) * error, std::abs(value - mean) + error / 2,
                      std::numbers::log10e / tally->count});
  }
  result.log10_z = value;
  error = std::min(error, std::max(value - low, high - value));
  if (error < INFINITY) result.log10_z_error = error;
  return result;
}

}  // namespace costshift
