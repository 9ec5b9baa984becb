#include "checkpoint/fingerprint.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <functional>
#include <numeric>

#include "platform/checksum.h"

namespace costshift {
namespace {

constexpr std::size_t kScoresPerSum = 256;
/// No logarithm of a double is larger.
constexpr double kLargestLogarithm = 512;
/// Even if each of a block's scores is that large, and wrong in its last bit.
constexpr double kToleranceOfSum = 1e-10;

void add_rule(const Linear& rule, Checksum& sum) {
  sum.add(std::ssize(rule.terms));
  for (const auto& [literal, weight] : rule.terms) {
    sum.add(std::array{literal.variable, literal.value});
    sum.add(weight);
  }
  sum.add(rule.at_least.value_or(INT64_MIN));
  sum.add(rule.at_most.value_or(INT64_MAX));
}

void add_rule(const AllDifferent& rule, Checksum& sum) {
  sum.add(rule.variables);
  sum.add(rule.excepted_values);
}

void add_rule(const Cardinality& rule, Checksum& sum) {
  sum.add(rule.variables);
  sum.add(std::ssize(rule.counts));
  for (const auto& [value, at_least, at_most] : rule.counts) {
    sum.add(std::array{value, at_least, at_most});
  }
}

/// The table of a wide noisy node is written last, but in release 0.2 it had the node's place.
std::vector<int> factors_in_order_of_adding(const Model& model) {
  std::vector<double> places(model.factor_count());
  std::iota(places.begin(), places.end(), 0);
  std::vector<int> factors(places.begin(), places.end());
  for (const NoisyNode& node : model.noisy_nodes()) {
    if (node.factor && node.place) places[*node.factor] = *node.place - 0.5;
  }
  if (!model.noisy_nodes().empty())
    std::ranges::stable_sort(factors, {}, [&](int factor) { return places[factor]; });
  return factors;
}

std::uint64_t checksum_of(const Model& model, const Evidence& evidence,
                          const std::function<void(std::span<const double>, Checksum&)>& add) {
  Checksum sum;
  std::vector<double> scratch;
  sum.add(model.domain_sizes());
  sum.add(model.factor_count());
  for (const int index : factors_in_order_of_adding(model)) {
    sum.add(model.scope(index));
    add(model.stored_table(index).scores(scratch), sum);
  }
  for (const Constraint& constraint : model.constraints()) {
    sum.add(static_cast<std::int64_t>(constraint.rule.index()));
    std::visit([&](const auto& rule) { add_rule(rule, sum); }, constraint.rule);
  }
  if (const auto& scale = model.cost_scale()) sum.add(std::array{scale->forbidden_score});
  for (const auto& [variable, value] : evidence) sum.add(std::array{variable, value});
  return sum.value();
}

/// From 1 to 2, and different for every position, so that moving a score changes the sum.
double weight_at(std::uint64_t position) {
  std::uint64_t bits = (position + 1) * 0x9e3779b97f4a7c15;
  bits = (bits ^ (bits >> 32)) * 0x9e3779b97f4a7c15;
  return 1 + static_cast<double>(bits >> 11) * 0x1p-53;
}

}  // namespace

bool Fingerprint::matches(const Fingerprint& other) const {
  const auto are_close = [](double a, double b) { return std::abs(a - b) <= kToleranceOfSum; };
  return checksum == other.checksum && std::ranges::equal(sums, other.sums, are_close);
}

Fingerprint fingerprint(const Model& model, const Evidence& evidence) {
  if (model.cost_scale()) return {fingerprint_of_version_1(model, evidence), {}};
  Fingerprint print;
  std::uint64_t position = 0;
  long double sum = 0;
  print.checksum =
      checksum_of(model, evidence, [&](std::span<const double> scores, Checksum& exact) {
        for (const double score : scores) {
          if (std::abs(score) <= kLargestLogarithm) {
            sum += static_cast<long double>(weight_at(position)) * score;
          } else {
            exact.add(std::array{static_cast<double>(position), score});
          }
          if (++position % kScoresPerSum != 0) continue;
          print.sums.push_back(static_cast<double>(sum));
          sum = 0;
        }
      });
  print.sums.push_back(static_cast<double>(sum));
  return print;
}

std::uint64_t fingerprint_of_version_1(const Model& model, const Evidence& evidence) {
  return checksum_of(model, evidence,
                     [](std::span<const double> scores, Checksum& sum) { sum.add(scores); });
}

}  // namespace costshift
