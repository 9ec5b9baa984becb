#include "engine/sums/joints.h"

#include <algorithm>
#include <numeric>
#include <set>
#include <utility>

#include "platform/check.h"

namespace costshift {
namespace {

constexpr int kGone = -1;

/// For each variable of the model, its number in the reduced problem.
std::vector<int> reduced_numbers(const Postsolve& to_model, std::size_t model_variables) {
  std::vector<int> numbers(model_variables, kGone);
  const std::vector<int> sources = to_model.source_variables();
  for (int variable = 0; variable < std::ssize(sources); ++variable)
    numbers[sources[variable]] = variable;
  return numbers;
}

Scope what_is_left(const Scope& scope, const std::vector<int>& numbers) {
  Scope left;
  for (const int variable : scope) {
    if (numbers[variable] != kGone) left.push_back(numbers[variable]);
  }
  std::ranges::sort(left);
  return left;
}

/// For each variable of the model, the values that it still has.
std::vector<std::vector<int>> values_left(const Postsolve& to_model, const MiniBuckets& buckets) {
  Marginals ranks(buckets.variable_count());
  for (int variable = 0; variable < buckets.variable_count(); ++variable) {
    ranks[variable].resize(buckets.domain(variable));
    std::iota(ranks[variable].begin(), ranks[variable].end(), 1);
  }
  std::vector<std::vector<int>> values;
  for (const std::vector<double>& rank : to_model.restore_marginals(std::move(ranks))) {
    std::vector<int>& own = values.emplace_back(static_cast<std::size_t>(std::ranges::max(rank)));
    for (int value = 0; value < std::ssize(rank); ++value) {
      if (rank[value] > 0) own[static_cast<std::size_t>(rank[value]) - 1] = value;
    }
  }
  return values;
}

}  // namespace

void cover_scopes(Reduced& posed, std::span<const Scope> scopes, int model_variables) {
  if (scopes.empty() || posed.problem.constant == kImpossible) return;
  const std::vector<int> numbers = reduced_numbers(posed.postsolve, model_variables);
  std::set<Scope> covered;
  for (const Table& table : posed.problem.tables) covered.insert(table.scope);
  for (const Scope& scope : scopes) {
    Scope left = what_is_left(scope, numbers);
    if (left.size() < 2 || !covered.insert(left).second) continue;
    const auto entries = static_cast<std::size_t>(entry_count(left, posed.problem.domains));
    posed.problem.tables.push_back({std::move(left), Potential(entries, 0)});
  }
}

JointReader::JointReader(const MiniBuckets& buckets, const Postsolve& to_model,
                         std::span<const int> domains, std::span<const Scope> scopes)
    : buckets_(buckets), joints_by_node_(buckets.count()) {
  const std::vector<int> numbers = reduced_numbers(to_model, domains.size());
  const std::vector<std::vector<int>> values = values_left(to_model, buckets);
  for (const Scope& scope : scopes) {
    Joint joint{what_is_left(scope, numbers), {0}};
    // The model's variables with their strides, the slowest in the tree first.
    std::vector<std::pair<int, std::size_t>> axes;
    for (auto variable = scope.rbegin(); variable != scope.rend(); ++variable) {
      axes.emplace_back(*variable, std::exchange(joint.size, joint.size * domains[*variable]));
    }
    std::ranges::sort(axes, {}, [&](const auto& axis) { return numbers[axis.first]; });
    for (const auto& [variable, stride] : axes) {
      for (const std::size_t place : std::exchange(joint.places, {})) {
        for (const int value : values[variable]) joint.places.push_back(place + value * stride);
      }
    }
    if (!joint.scope.empty()) {
      const int node = buckets.first_of(joint.scope.back());
      check(std::ranges::includes(buckets[node].scope, joint.scope),
            "a cluster holds each covered scope");
      joints_by_node_[node].push_back(static_cast<int>(joints_.size()));
    }
    joints_.push_back(std::move(joint));
  }
}

Joints JointReader::read(WeightedMbe& pass, Marginals& marginals, const Stop& stop) const {
  Joints tables;
  tables.reserve(joints_.size());
  for (const Joint& joint : joints_) {
    tables.emplace_back(joint.size)[joint.places[0]] =
        1;  // it stays if all its variables are fixed
  }
  marginals = pass.backward(stop, [&](int node, std::span<const Operand> cluster) {
    std::vector<double> chances;
    for (const int index : joints_by_node_[node]) {
      const Joint& joint = joints_[index];
      chances.resize(joint.places.size());
      power_sum(cluster, buckets_[node].scope, joint.scope, pass.tables().domains(), 1,
                chances.data(), &stop);
      if (stop.requested()) return;
      to_probabilities(chances);
      for (std::size_t entry = 0; entry < chances.size(); ++entry)
        tables[index][joint.places[entry]] = chances[entry];
    }
  });
  return tables;
}

}  // namespace costshift
