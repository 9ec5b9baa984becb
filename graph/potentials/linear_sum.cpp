#include "graph/potentials/linear_sum.h"

#include <algorithm>
#include <climits>
#include <cstdlib>

namespace costshift {
namespace {

constexpr int kSumHolds = INT_MAX;
constexpr int kSumFails = INT_MIN;

}  // namespace

LinearSum::LinearSum(const Linear& linear, std::span<const int> domains, double broken)
    : allowed_{linear.at_least.value_or(INT64_MIN), linear.at_most.value_or(INT64_MAX)},
      broken_(broken) {
  std::int64_t magnitude = 0;
  for (const auto& [literal, weight] : linear.terms) {
    if (scope_.empty() || scope_.back() != literal.variable) {
      scope_.push_back(literal.variable);
      domains_.push_back(domains[literal.variable]);
      weights_.emplace_back(domains_.back());
    }
    weights_.back()[literal.value] += weight;
    magnitude += std::abs(weight);
  }
  has_small_sums_ = magnitude < kSumHolds;
  rest_.resize(scope_.size() + 1);
  for (std::size_t position = scope_.size(); position-- > 0;) {
    const auto [least, most] = std::ranges::minmax(weights_[position]);
    rest_[position] = {rest_[position + 1].least + least, rest_[position + 1].most + most};
  }
}

int LinearSum::next(int state, int position, int value) const {
  if (state == kSumHolds || state == kSumFails) return state;
  const std::int64_t sum = (has_small_sums_ ? state : sums_[state]) + weights_[position][value];
  const Range& rest = rest_[position + 1];
  if (sum + rest.most < allowed_.least || sum + rest.least > allowed_.most) return kSumFails;
  if (holds_from(sum, position + 1)) return kSumHolds;
  if (has_small_sums_) return static_cast<int>(sum);
  const auto [found, is_new] = numbers_.try_emplace(sum, static_cast<int>(sums_.size()));
  if (is_new) sums_.push_back(sum);
  return found->second;
}

double LinearSum::score(int state) const {
  // The last value decides every sum, so only an empty scope ends in another state.
  return state == kSumHolds || always_holds() ? 0 : broken_;
}

}  // namespace costshift
