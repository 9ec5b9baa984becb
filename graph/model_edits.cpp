// How a model shows a factor's table, and takes another in its place.
#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "costshift/errors.h"
#include "costshift/model.h"
#include "graph/cost_units.h"

namespace costshift {
namespace {

/// NaN if no table may have this entry.
double score_of_entry(double entry, const std::optional<CostScale>& scale) {
  if (!scale) return entry < INFINITY ? std::log10(entry) : NAN;
  const double score = entry * score_per_cost(*scale);
  if (std::isinf(entry) && score == kImpossible) return score;
  return std::isfinite(score) && is_nearly_whole(score) ? std::round(score) : NAN;
}

}  // namespace

void Model::check_factor(int factor) const {
  if (factor >= 0 && factor < factor_count()) return;
  throw InputError(
      fmt::format("there is no factor {}: the model has {} factors", factor, factor_count()));
}

std::vector<double> Model::table(int factor) const {
  check_factor(factor);
  const WeightedPotential& scores = stored_table(factor);
  std::vector<double> entries(scores.potential.size());
  for (std::size_t index = 0; index < entries.size(); ++index) {
    entries[index] = cost_scale_ ? cost_scale_->cost(scores[index]) : std::pow(10, scores[index]);
  }
  return entries;
}

void Model::set_table(int factor, std::span<const double> entries) {
  std::vector<double> scores;
  scores.reserve(entries.size());
  for (const double entry : entries) {
    if (!std::isnan(scores.emplace_back(score_of_entry(entry, cost_scale_)))) continue;
    throw InputError(
        fmt::format("the table has the entry {}, expected {}", entry,
                    cost_scale_ ? fmt::format("{} or a cost with {} decimals",
                                              cost_scale_->cost(kImpossible), cost_scale_->decimals)
                                : "a finite number >= 0"));
  }
  set_scores(factor, scores);
}

void Model::set_scores(int factor, const Potential& scores) {
  check_factor(factor);
  StoredTable& old = tables_[factors_[factor].table];
  if (scores.size() != old.potential.size()) {
    throw InputError(
        fmt::format("the table has {} entries, expected {}", scores.size(), old.potential.size()));
  }
  if (std::ranges::count(definitions_, factor) > 0) {
    throw InputError(fmt::format("factor {} defines a hidden variable, so it must stay", factor));
  }
  for (const double score : scores) {
    if (score < INFINITY) continue;
    throw InputError(
        fmt::format("the table has the score {}, expected a finite number or -inf", score));
  }

  if (old.factors > 1) {
    const int shared = factors_[factor].table;
    factors_[factor].table = store({scores});
    tables_.back().factors = 1;
    --tables_[shared].factors;
  } else {
    // In its place, so that a model does not grow in a loop. Its address may now be given to
    // another.
    shared_by_caller_.erase(old.potential.data());
    weighted_by_caller_.erase({old.potential.data(), old.weight, old.is_rounded});
    if (!old.is_plain()) potential_bytes_ += scores.size() * sizeof(double);
    old = {{scores}, 1};
  }
  natural_logarithms_.erase(factor);
  std::erase_if(noisy_nodes_, [&](const NoisyNode& node) { return node.factor == factor; });
  ++revision_;
}

}  // namespace costshift
