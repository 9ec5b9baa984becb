#include "search/local/annealer.h"

#include <algorithm>
#include <cmath>

namespace costshift {
namespace {

/// A loss of this many temperatures is as good as never accepted.
constexpr double kHopelessLoss = 12;

}  // namespace

std::int64_t Annealer::start(const Assignment& values, double penalty) {
  penalty_ = penalty;
  starts_.clear();
  scores_.clear();
  offsets_.clear();
  std::int64_t work = landscape_.pass_work();
  std::vector<double> scores;
  for (int variable = 0; variable < landscape_.size(); ++variable) {
    landscape_.score_values(variable, values, penalty, scores);
    starts_.push_back(scores_.size());
    scores_.insert(scores_.end(), scores.begin(), scores.end());
    work += landscape_.uses(variable).size() * (8 + 2 * scores.size());
  }
  for (const Table& table : landscape_.problem().tables) {
    offsets_.push_back(landscape_.offset(table, values));
  }
  return work;
}

std::int64_t Annealer::visit(int variable, double temperature, Assignment& values, Random& random) {
  const int domain = landscape_.domain(variable);
  const double* scores = &scores_[starts_[variable]];
  int chosen = values[variable];
  const int first = domain == 2 ? 0 : random.below(domain);
  for (int i = first; i < first + domain; ++i) {
    const int value = i < domain ? i : i - domain;
    const double loss = scores[chosen] - scores[value];
    if (value == values[variable] || loss > kHopelessLoss * temperature) continue;
    // Heat-bath odds: always taking a tie would flip free variables in lockstep.
    if (random.fraction() * (1 + std::exp(loss / temperature)) < 1) chosen = value;
  }
  return 12 + 3 * domain + (chosen == values[variable] ? 0 : move(variable, chosen, values));
}

std::int64_t Annealer::move(int variable, int value, Assignment& values) {
  std::int64_t work = 20;
  for (const auto& [table, own_stride] : landscape_.uses(variable)) {
    std::size_t& offset = offsets_[landscape_.index(*table)];
    const double* before = &table->scores[offset];
    offset += (value - values[variable]) * own_stride;
    const double* after = &table->scores[offset];
    const double lowest = landscape_.floor(*table, penalty_);
    std::ptrdiff_t stride = 1;
    for (auto other = table->scope.rbegin(); other != table->scope.rend(); ++other) {
      const int domain = landscape_.domain(*other);
      if (*other != variable) {
        double* scores = &scores_[starts_[*other]];
        std::ptrdiff_t at = -values[*other] * stride;
        for (int i = 0; i < domain; ++i, at += stride) {
          scores[i] += std::max(after[at], lowest) - std::max(before[at], lowest);
        }
        work += 8 + 3 * domain;
      }
      stride *= domain;
    }
  }
  values[variable] = value;
  return work;
}

}  // namespace costshift
