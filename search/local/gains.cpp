#include "search/local/gains.h"

#include <algorithm>

namespace costshift {

std::int64_t Gains::start(const Assignment& values, double penalty) {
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

std::int64_t Gains::move(int variable, int value, Assignment& values) {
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
