#include "search/local/perturbation_selector.h"

#include <algorithm>
#include <cmath>

namespace costshift {
namespace {

double log_uniform(double low, double high, Random& random) {
  return low * std::pow(high / low, random.fraction());
}

}  // namespace

PerturbationSelector::PerturbationSelector(const Landscape& landscape)
    : landscape_(landscape), tuning_(landscape.tuning()) {
  for (const int domain : landscape.problem().domains) value_count_ += domain;
  const auto is_hard = [](const Table& table) {
    return std::ranges::find(table.scores, kImpossible) != table.scores.end();
  };
  suits_slow_cooling_ = value_count_ <= 2 * landscape.size() &&
                        std::ranges::none_of(landscape.problem().tables, is_hard);
}

std::optional<Perturbation> PerturbationSelector::slow_cooling(const Assignment& start, double work,
                                                               Random& random) const {
  const double sweep_work = 20.0 * landscape_.size() + landscape_.pass_work() / 3.0;
  const double passes = work / (tuning_.local_sweeps_per_pass * sweep_work);
  if (!suits_slow_cooling_ || passes < 1) return std::nullopt;
  double loss = 0;
  for (int draw = 0; draw < tuning_.local_loss_samples; ++draw)
    loss += draw_loss(start, random) / tuning_.local_loss_samples;
  return Perturbation{
      .kind = Perturbation::Kind::kAnneal,
      .temperature = loss * log_uniform(tuning_.local_slow_least_temperature,
                                        tuning_.local_slow_most_temperature, random),
      .passes = passes,
      .shape = draw_shape(random)};
}

RegionShape PerturbationSelector::draw_shape(Random& random) const {
  const int entries = static_cast<int>(
      log_uniform(tuning_.local_region_fewest_entries, tuning_.local_region_most_entries, random));
  const bool few_values = random.below(3) == 0;
  return {.max_variables = static_cast<int>(log_uniform(
              tuning_.local_region_fewest_variables, tuning_.local_region_most_variables, random)),
          .max_entries = entries,
          .max_values = few_values ? 2 + random.below(3) : static_cast<int>(std::sqrt(entries))};
}

/// The scale of the obstacles: what the best move of some variable loses. Where every such move is
/// a tie or impossible, the gap between two entries of a table stands in.
double PerturbationSelector::draw_loss(const Assignment& start, Random& random) const {
  std::vector<double> scores;
  for (int draw = 0; draw < tuning_.local_loss_samples; ++draw) {
    const int variable = random.below(landscape_.size());
    landscape_.score_values(variable, start, landscape_.penalty(), scores);
    const double own = scores[start[variable]];
    scores[start[variable]] = kImpossible;
    const double loss = own - *std::max_element(scores.begin(), scores.end());
    if (loss > 1e-12 * std::abs(own) && loss < landscape_.penalty() / 2) return loss;
  }
  const std::vector<Table>& tables = landscape_.problem().tables;
  for (int draw = 0; draw < tuning_.local_loss_samples && !tables.empty(); ++draw) {
    const Potential& entries = tables[random.below(tables.size())].scores;
    const double one = entries[random.below(entries.size())];
    const double gap = std::abs(one - entries[random.below(entries.size())]);
    if (gap > 0 && std::isfinite(gap)) return gap;
  }
  return landscape_.penalty();
}

Perturbation PerturbationSelector::descent(Random& random) const {
  return {.shape = draw_shape(random)};
}

Perturbation PerturbationSelector::escape(const Assignment& start, std::int64_t walks,
                                          Random& random) const {
  const double longest = tuning_.local_first_length *
                         std::sqrt(1.0 + walks);  // slow cooling only once quick has failed
  if (random.below(static_cast<int>(tuning_.local_remembered) + paid_.size()) < paid_.size()) {
    Perturbation perturbation = paid_[random.below(paid_.size())];
    perturbation.temperature *= log_uniform(0.7, 1.5, random);
    perturbation.passes =
        std::clamp(perturbation.passes * log_uniform(0.5, 2, random), 1.0, longest);
    return perturbation;
  }
  Perturbation perturbation{
      .kind = random.fraction() < tuning_.local_anneal_share ? Perturbation::Kind::kAnneal
                                                             : Perturbation::Kind::kNoisyRegions,
      .temperature = draw_loss(start, random) * log_uniform(tuning_.local_least_temperature,
                                                            tuning_.local_most_temperature, random),
      .penalty = random.fraction() < tuning_.local_penalty_share
                     ? log_uniform(tuning_.local_least_penalty, tuning_.local_most_penalty, random)
                     : -kImpossible,
      .passes = log_uniform(1, longest, random),
      .shape = draw_shape(random)};
  specialise(perturbation, start, walks, random);
  return perturbation;
}

/// Now and then turns the perturbation into one that suits this kind of problem only.
void PerturbationSelector::specialise(Perturbation& perturbation, const Assignment& start,
                                      std::int64_t walks, Random& random) const {
  const double size = landscape_.size();
  if (landscape_.differences().size() >= size && random.fraction() < tuning_.local_swap_share) {
    perturbation.kind = Perturbation::Kind::kSwap;
    perturbation.penalty = -kImpossible;
    perturbation.temperature =
        draw_gap(start, random) *
        log_uniform(tuning_.local_least_temperature * tuning_.local_least_temperature,
                    tuning_.local_most_temperature, random);
  } else if (walks < tuning_.local_plain_walks) {
    return;
  } else if (value_count_ > tuning_.local_neighbourhood_domain * size &&
             random.fraction() < tuning_.local_neighbourhood_share) {
    perturbation.kind = Perturbation::Kind::kNeighbourhoods;
    perturbation.size = static_cast<int>(
        log_uniform(tuning_.local_neighbourhood_fewest, tuning_.local_neighbourhood_most, random));
    perturbation.passes = 1;
  }
}

/// The scale of a swap: how far apart two values of a variable score, if no clash counts.
double PerturbationSelector::draw_gap(const Assignment& start, Random& random) const {
  std::vector<double> scores;
  const int variable = random.below(landscape_.size());
  landscape_.score_values(variable, start, 0, scores);
  const double gap = std::abs(scores[start[variable]] - scores[random.below(scores.size())]);
  return gap > 0 ? gap : draw_loss(start, random);
}

void PerturbationSelector::reward(const Perturbation& perturbation) {
  if (perturbation.kind == Perturbation::Kind::kNone) return;
  if (paid_.size() == static_cast<int>(tuning_.local_remembered)) paid_.erase(paid_.begin());
  paid_.push_back(perturbation);
}

}  // namespace costshift
