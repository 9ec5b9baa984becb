#include "search/local/query_annealing.h"

#include <algorithm>
#include <cmath>
#include <utility>

namespace costshift {
namespace {

/// Stands for zero in a table or a message, so that a belief can be divided by it.
constexpr double kLeastWeight = 1e-30;
constexpr double kLeastBelief = 1e-200;

void scale_to_one(std::span<double> weights, double least) {
  const double factor = 1 / std::max(std::ranges::max(weights), kLeastBelief * kLeastWeight);
  for (double& weight : weights) weight = std::max(weight * factor, least);
}

}  // namespace

double QueryAnnealing::bytes(const Problem& problem) {
  return 3.0 * problem.bytes() + 100.0 * problem.variable_count();
}

QueryAnnealing::QueryAnnealing(const MixedProblem& mixed, std::uint64_t seed)
    : mixed_(mixed),
      random_(seed),
      edges_(mixed.problem.domains.size()),
      values_(edges_.size()),
      has_value_(edges_.size()) {
  const std::vector<int>& domains = mixed.problem.domains;
  for (const int domain : domains) {
    starts_.push_back(beliefs_.size());
    beliefs_.resize(beliefs_.size() + domain, 1);
  }
  for (const Table& table : mixed.problem.tables) {
    const std::size_t first_axis = axes_.size();
    auto stride = static_cast<int>(table.scores.size());
    for (const int variable : table.scope) {
      edges_[variable].push_back({static_cast<int>(factors_.size()), axes_.size()});
      axes_.push_back({variable, stride /= domains[variable], messages_.size()});
      messages_.resize(messages_.size() + domains[variable], 1);
    }
    factors_.push_back({entries_.size(), first_axis, axes_.size()});
    for (const double score : table.scores)
      entries_.push_back(std::max(weight_of(score), kLeastWeight));
  }
}

/// Over the table's summed variables from this axis on, but for the edge's own. Each is weighed by
/// its belief without this table. Recurses once for each.
double QueryAnnealing::sum_from(std::size_t axis, const Edge& edge, std::size_t entry) const {
  for (; axis < factors_[edge.factor].end_of_axes; ++axis) {
    const auto [variable, stride, message] = axes_[axis];
    if (axis == edge.axis || has_value_[variable] != 0) continue;
    double sum = 0;
    for (int value = 0; value < mixed_.problem.domains[variable]; ++value, entry += stride) {
      sum += beliefs_[starts_[variable] + value] / messages_[message + value] *
             sum_from(axis + 1, edge, entry);
    }
    return std::min(sum, 1 / kLeastBelief);
  }
  return entries_[entry];
}

/// What the edge's table says of each value of its variable.
void QueryAnnealing::compute_row(const Edge& edge) {
  const Factor& factor = factors_[edge.factor];
  std::size_t entry = factor.first_entry;
  int summed = 1;
  for (std::size_t axis = factor.first_axis; axis < factor.end_of_axes; ++axis) {
    const Axis& other = axes_[axis];
    if (axis == edge.axis) continue;
    if (has_value_[other.variable] != 0) {
      entry += static_cast<std::size_t>(values_[other.variable]) * other.stride;
    } else {
      summed *= mixed_.problem.domains[other.variable];
    }
  }
  const Axis& own = axes_[edge.axis];
  row_.resize(mixed_.problem.domains[own.variable]);
  const bool has_sum = summed > 1;
  work_ += 25 + 4.0 * row_.size() * (has_sum ? 2 * summed : 1);
  for (double& weight : row_) {
    weight = has_sum ? sum_from(factor.first_axis, edge, entry) : entries_[entry];
    entry += own.stride;
  }
  if (has_sum) scale_to_one(row_, kLeastWeight);
}

/// Returns whether the message has changed enough to be passed on.
bool QueryAnnealing::send(const Edge& edge) {
  constexpr double kLeastFactor = 1.2;
  compute_row(edge);
  const Axis& own = axes_[edge.axis];
  const std::span<double> weights = belief(own.variable);
  bool has_changed = false;
  for (std::size_t value = 0; value < row_.size(); ++value) {
    const double factor = row_[value] / std::exchange(messages_[own.message + value], row_[value]);
    weights[value] *= factor;
    has_changed = has_changed || factor > kLeastFactor || factor * kLeastFactor < 1;
  }
  scale_to_one(weights, kLeastBelief);
  return has_changed;
}

/// The next move must see this one's effect, even at the far end of a chain of summed variables.
/// Only chains are followed, since elsewhere messages fade soon, or go round.
void QueryAnnealing::propagate_from(int variable) {
  constexpr std::size_t kMostLinks = 3, kMostVisits = 1000;
  agenda_.assign(1, {variable, -1});
  for (std::size_t next = 0; next < agenda_.size() && next < kMostVisits; ++next) {
    const auto [source, heard_from] = agenda_[next];
    for (const Edge& edge : edges_[source]) {
      const Factor& factor = factors_[edge.factor];
      for (std::size_t axis = factor.first_axis; axis < factor.end_of_axes; ++axis) {
        const int other = axes_[axis].variable;
        if (edge.factor == heard_from || other == source || has_value_[other] != 0) continue;
        if (send({edge.factor, axis}) && edges_[other].size() <= kMostLinks)
          agenda_.emplace_back(other, edge.factor);
      }
    }
  }
}

void QueryAnnealing::update_belief(int variable) {
  const std::span<double> weights = belief(variable);
  const bool is_summed = has_value_[variable] == 0;
  std::ranges::fill(weights, 1);
  for (const Edge& edge : edges_[variable]) {
    compute_row(edge);
    if (is_summed) std::ranges::copy(row_, &messages_[axes_[edge.axis].message]);
    double least = 1;
    for (std::size_t value = 0; value < row_.size(); ++value) {
      least = std::min(least, weights[value] *= row_[value]);
    }
    if (least < kLeastBelief) scale_to_one(weights, kLeastBelief / kLeastWeight);
  }
  scale_to_one(weights, kLeastBelief);
  if (is_summed)
    values_[variable] = static_cast<int>(std::ranges::max_element(weights) - weights.begin());
}

void QueryAnnealing::draw_value(int variable, double temperature) {
  const std::span<double> weights = belief(variable);
  double sum = 0;
  for (double& weight : weights) sum += weight = std::pow(weight, 1 / temperature);
  int value = 0;
  for (double left = sum * random_.fraction();
       value + 1 < std::ssize(weights) && (left -= weights[value]) >= 0;)
    ++value;
  if (has_value_[variable] != 0 && values_[variable] == value) return;
  values_[variable] = value;
  has_value_[variable] = 1;
  propagate_from(variable);
}

/// Without a temperature, it only lets the beliefs catch up with the values.
void QueryAnnealing::sweep(std::optional<double> temperature, const Stop& stop) {
  const int count = mixed_.problem.variable_count();
  is_forwards_ = !is_forwards_;
  for (int at = 0; at < count; ++at) {
    stop.throw_if_requested();
    const int variable = is_forwards_ ? at : count - 1 - at;
    if (has_value_[variable] == 0 || temperature) update_belief(variable);
    if (temperature && mixed_.is_maximised(variable)) {
      draw_value(variable, *temperature);
    } else if (!temperature) {
      propagate_from(variable);
    }
    work_ += 30.0 * belief(variable).size();
  }
}

Assignment QueryAnnealing::anneal(const Assignment& start, double temperature, double work,
                                  const Stop& stop) {
  constexpr double kCooling = 0.02, kFrozen = 1e-6;
  // Without a start, a variable is summed until its first draw.
  if (!start.empty()) values_ = start;
  for (int variable = 0; variable < std::ssize(values_); ++variable) {
    has_value_[variable] = !start.empty() && mixed_.is_maximised(variable) ? 1 : 0;
  }
  work_ = 1;
  sweep({}, stop);
  while (work_ < work && !values_.empty())
    sweep(temperature * std::pow(kCooling, work_ / work), stop);
  sweep(kFrozen, stop);
  sweep(kFrozen, stop);
  return values_;
}

}  // namespace costshift
