#include "search/local/perturbation_selector.h"

#include <algorithm>
#include <cmath>

namespace costshift {
namespace {

constexpr int kRemembered = 12;
constexpr int kLossDraws = 16;
constexpr double kFewestEntries = 128;
constexpr double kMostEntries = 8192;
constexpr double kFewestVariables = 50;
constexpr double kMostVariables = 400;
constexpr double kFirstLongestShake = 2;
constexpr double kShareAnnealed = 0.75;
constexpr double kCoolest = 0.1;
constexpr double kHottest = 1.5;
constexpr double kCoolestWhenSlow = 0.15;
constexpr double kHottestWhenSlow = 0.8;
constexpr double kShareSoftened = 0.85;
constexpr double kSoftest = 0.7;
constexpr double kFirmest = 6;
constexpr double kShareSwapped = 0.7;
/// Most problems are done within this many walks, for which dearer perturbations would not pay.
constexpr int kPlainWalks = 12;
constexpr double kLargeDomain = 5;
constexpr double kShareOfNeighbourhoods = 0.3;
constexpr double kFewestFreed = 6;
constexpr double kMostFreed = 24;
/// Each move of tabu search looks at every value.
constexpr double kMostScannedValues = 4000;
constexpr double kShareOfTabu = 0.15;

double log_uniform(double low, double high, Random& random) {
  return low * std::pow(high / low, random.fraction());
}

}  // namespace

PerturbationSelector::PerturbationSelector(const Landscape& landscape) : landscape_(landscape) {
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
  const double passes = work / (kSweepsPerPass * sweep_work);
  if (!suits_slow_cooling_ || passes < 1) return std::nullopt;
  double loss = 0;
  for (int draw = 0; draw < kLossDraws; ++draw) loss += draw_loss(start, random) / kLossDraws;
  return Perturbation{.shake = Perturbation::Shake::kAnneal,
                      .temperature = loss * log_uniform(kCoolestWhenSlow, kHottestWhenSlow, random),
                      .passes = passes,
                      .shape = draw_shape(random)};
}

RegionShape PerturbationSelector::draw_shape(Random& random) const {
  const int entries = static_cast<int>(log_uniform(kFewestEntries, kMostEntries, random));
  const bool few_values = random.below(3) == 0;
  return {.max_variables = static_cast<int>(log_uniform(kFewestVariables, kMostVariables, random)),
          .max_entries = entries,
          .max_values = few_values ? 2 + random.below(3) : static_cast<int>(std::sqrt(entries))};
}

/// The scale of the obstacles: what the best move of some variable loses. Where every such move is
/// a tie or impossible, the gap between two entries of a table stands in.
double PerturbationSelector::draw_loss(const Assignment& start, Random& random) const {
  std::vector<double> scores;
  for (int draw = 0; draw < kLossDraws; ++draw) {
    const int variable = random.below(landscape_.size());
    landscape_.score_values(variable, start, landscape_.penalty(), scores);
    const double own = scores[start[variable]];
    scores[start[variable]] = kImpossible;
    const double loss = own - *std::max_element(scores.begin(), scores.end());
    if (loss > 1e-12 * std::abs(own) && loss < landscape_.penalty() / 2) return loss;
  }
  const std::vector<Table>& tables = landscape_.problem().tables;
  for (int draw = 0; draw < kLossDraws && !tables.empty(); ++draw) {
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
  const double longest =
      kFirstLongestShake * std::sqrt(1.0 + walks);  // slow cooling only once quick has failed
  if (random.below(kRemembered + paid_.size()) < paid_.size()) {
    Perturbation perturbation = paid_[random.below(paid_.size())];
    perturbation.temperature *= log_uniform(0.7, 1.5, random);
    perturbation.passes =
        std::clamp(perturbation.passes * log_uniform(0.5, 2, random), 1.0, longest);
    return perturbation;
  }
  Perturbation perturbation{
      .shake = random.fraction() < kShareAnnealed ? Perturbation::Shake::kAnneal
                                                  : Perturbation::Shake::kNoisyRegions,
      .temperature = draw_loss(start, random) * log_uniform(kCoolest, kHottest, random),
      .firmness = random.fraction() < kShareSoftened ? log_uniform(kSoftest, kFirmest, random)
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
  if (landscape_.differences().size() >= size && random.fraction() < kShareSwapped) {
    perturbation.shake = Perturbation::Shake::kSwap;
    perturbation.firmness = -kImpossible;
    perturbation.temperature =
        draw_gap(start, random) * log_uniform(kCoolest * kCoolest, kHottest, random);
  } else if (walks < kPlainWalks) {
    return;
  } else if (value_count_ > kLargeDomain * size && random.fraction() < kShareOfNeighbourhoods) {
    perturbation.shake = Perturbation::Shake::kNeighbourhoods;
    perturbation.size = static_cast<int>(log_uniform(kFewestFreed, kMostFreed, random));
    perturbation.passes = 1;
  } else if (value_count_ < kMostScannedValues && random.fraction() < kShareOfTabu) {
    perturbation.shake = Perturbation::Shake::kTabu;
    perturbation.size = static_cast<int>(log_uniform(8, 16 + size / 5, random));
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
  if (perturbation.shake == Perturbation::Shake::kNone) return;
  if (paid_.size() == kRemembered) paid_.erase(paid_.begin());
  paid_.push_back(perturbation);
}

}  // namespace costshift
