#include "costshift/model.h"

#include <fmt/core.h>

#include <algorithm>
#include <charconv>
#include <cmath>
#include <numbers>
#include <numeric>
#include <utility>

#include "costshift/errors.h"
#include "graph/exact_score.h"
#include "graph/precision.h"
#include "graph/problem.h"
#include "graph/recent_potentials.h"

namespace costshift {
namespace {

constexpr std::size_t kAllocationOverhead = 24;

std::optional<int> parse_index(std::string_view text, int count) {
  int index = 0;
  const char* end = text.data() + text.size();
  const auto [stop, error] = std::from_chars(text.data(), end, index);
  if (error != std::errc() || stop != end || index < 0 || index >= count) return std::nullopt;
  return index;
}

std::optional<int> find_repeat(const std::vector<int>& items) {
  if (items.size() < 2 || (items.size() == 2 && items[0] != items[1])) return std::nullopt;
  std::vector<int> sorted = items;
  std::sort(sorted.begin(), sorted.end());
  const auto repeat = std::adjacent_find(sorted.begin(), sorted.end());
  return repeat == sorted.end() ? std::nullopt : std::optional(*repeat);
}

bool allows_one_value_per_row(std::span<const double> scores, std::size_t row_size) {
  for (; !scores.empty(); scores = scores.subspan(row_size)) {
    if (std::ranges::count(scores.first(row_size), kImpossible) != row_size - 1) return false;
  }
  return true;
}

}  // namespace

double CostScale::cost(double score) const {
  return (maximise ? score : 0.0 - score) / std::pow(10.0, decimals);
}

int Model::add_variable(int domain_size, std::string name, std::vector<std::string> states) {
  const int index = visible_variable_count();
  if (domain_size < 1) {
    throw InputError(
        fmt::format("variable {} has {} values, expected at least 1", index, domain_size));
  }
  if (!states.empty() && states.size() != domain_size) {
    throw InputError(fmt::format("variable {} has {} state names, expected {}", index,
                                 states.size(), domain_size));
  }
  std::vector<int> by_name(states.size());
  std::iota(by_name.begin(), by_name.end(), 0);
  const auto name_of_value = [&](int value) -> std::string_view { return states[value]; };
  std::ranges::sort(by_name, {}, name_of_value);
  if (const auto repeat = std::ranges::adjacent_find(by_name, {}, name_of_value);
      repeat != by_name.end()) {
    throw InputError(fmt::format("variable {} has two states named '{}'", index, states[*repeat]));
  }
  if (!name.empty() && !variable_by_name_.emplace(name, index).second) {
    throw InputError(fmt::format("two variables are named '{}'", name));
  }
  if (!name.empty() || !states.empty()) {
    names_.resize(index);
    names_.push_back({std::move(name), std::move(states), std::move(by_name)});
  }
  if (!definitions_.empty()) make_room_before_hidden_variables();
  domain_sizes_.insert(domain_sizes_.begin() + index, domain_size);
  return index;
}

void Model::make_room_before_hidden_variables() {
  const int first = visible_variable_count();
  for (StoredFactor& factor : factors_) {
    for (int& variable : factor.scope) variable += variable >= first ? 1 : 0;
  }
}

void Model::hide_variables(int first) {
  if (first < std::ssize(names_) || first > variable_count()) {
    throw InputError(fmt::format("cannot hide the variables from {} on, expected {} to {}", first,
                                 names_.size(), variable_count()));
  }
  constexpr int kNone = -1;
  std::vector<int> definitions(variable_count() - first, kNone);
  for (int index = factor_count() - 1; index >= 0; --index) {
    const std::vector<int>& scope = factors_[index].scope;
    const int highest = scope.empty() ? kNone : std::ranges::max(scope);
    if (highest >= first) definitions[highest - first] = index;
  }
  for (int variable = first; variable < variable_count(); ++variable) {
    const int index = definitions[variable - first];
    if (index == kNone || factors_[index].scope.back() != variable ||
        !allows_one_value_per_row(factors_[index].scores, domain_sizes_[variable])) {
      throw InputError(fmt::format(
          "cannot hide variable {}: no factor makes it a function of earlier ones", variable));
    }
  }
  definitions_ = std::move(definitions);
}

void Model::add_factor(const std::vector<int>& scope, const std::vector<double>& weights) {
  std::vector<double> scores;
  scores.reserve(weights.size());
  for (const double weight : weights) {
    if (!std::isfinite(weight) || weight < 0) {
      throw InputError(fmt::format("factor {} has the entry {}, expected a finite number >= 0",
                                   factor_count(), weight));
    }
    scores.push_back(std::log10(weight));
  }
  add_scores(scope, std::move(scores));
}

// NOLINTNEXTLINE(performance-unnecessary-value-param): the signature is released.
void Model::add_scores(std::vector<int> scope, std::vector<double> scores) {
  add_table(std::move(scope), scores, nullptr);
}

void Model::add_potential(std::vector<int> scope, const Potential& scores) {
  if (shared_by_caller_.contains(scores.data())) {
    check_shape(scope, scores.size());
    factors_.push_back({std::move(scope), scores});
    return;
  }
  // A reader holds a potential twice even if no other table will, and those need no entry.
  const bool is_widely_shared = scores.owners() > 2;
  add_table(std::move(scope), scores, &scores);
  // The factor keeps the address taken, unless it got an equal potential instead.
  if (is_widely_shared && factors_.back().scores.data() == scores.data()) {
    shared_by_caller_.insert(scores.data());
  }
}

/// `holder` is a potential that has these scores already, or null.
void Model::add_table(std::vector<int> scope, std::span<const double> scores,
                      const Potential* holder) {
  check_shape(scope, scores.size());
  Potential& recent = slot_for(scores, recent_potentials_);
  if (!holds(recent, scores)) {
    for (const double score : scores) {
      if (!(score < -kImpossible)) {
        throw InputError(fmt::format("factor {} has the score {}, expected a finite number or -inf",
                                     factor_count(), score));
      }
    }
    recent = holder != nullptr ? *holder : Potential(scores);
    potential_bytes_ += scores.size_bytes() + kAllocationOverhead;
  }
  factors_.push_back({std::move(scope), recent});
}

void Model::add_natural_logarithms(std::vector<int> scope, std::vector<double> logarithms) {
  const auto is_large = [](double logarithm) {
    return std::abs(logarithm * std::numbers::log10e) > kLargestEntry && logarithm != kImpossible;
  };
  std::vector<double> kept;
  if (std::ranges::any_of(logarithms, is_large)) kept = logarithms;
  for (double& logarithm : logarithms) logarithm *= std::numbers::log10e;
  add_scores(std::move(scope), std::move(logarithms));
  if (!kept.empty()) natural_logarithms_[factor_count() - 1] = std::move(kept);
}

std::span<const double> Model::natural_logarithms(int factor) const {
  const auto kept = natural_logarithms_.find(factor);
  return kept == natural_logarithms_.end() ? std::span<const double>() : kept->second;
}

void Model::check_shape(const std::vector<int>& scope, std::size_t entries) const {
  double expected = 1;
  for (const int variable : scope) {
    if (variable < 0 || variable >= variable_count()) {
      throw InputError(fmt::format("factor {} names variable {}, but the model has {} variables",
                                   factor_count(), variable, variable_count()));
    }
    expected *= domain_sizes_[variable];
  }
  if (const auto repeat = find_repeat(scope)) {
    throw InputError(fmt::format("factor {} names variable {} twice", factor_count(), *repeat));
  }
  if (expected != static_cast<double>(entries)) {
    throw InputError(fmt::format("factor {} has {} entries, expected {:.0f}", factor_count(),
                                 entries, expected));
  }
}

bool Model::has_name(int variable) const {
  return variable < names_.size() && !names_[variable].variable.empty();
}

bool Model::has_state_names(int variable) const {
  return variable < names_.size() && !names_[variable].states.empty();
}

std::string Model::variable_name(int variable) const {
  return has_name(variable) ? names_[variable].variable : std::to_string(variable);
}

std::string Model::state_name(int variable, int value) const {
  const bool named = variable < names_.size() && value < names_[variable].states.size();
  return named ? names_[variable].states[value] : std::to_string(value);
}

std::optional<int> Model::find_variable(std::string_view name) const {
  const auto found = variable_by_name_.find(std::string(name));
  if (found != variable_by_name_.end()) return found->second;
  return parse_index(name, visible_variable_count());
}

std::optional<int> Model::find_state(int variable, std::string_view name) const {
  if (variable < names_.size()) {
    const Names& names = names_[variable];
    const auto name_of_value = [&](int value) -> std::string_view { return names.states[value]; };
    const auto found = std::ranges::lower_bound(names.states_by_name, name, {}, name_of_value);
    if (found != names.states_by_name.end() && names.states[*found] == name) return *found;
  }
  return parse_index(name, domain_sizes_.at(variable));
}

void Model::check_fit(const Assignment& assignment) const {
  const int visible = visible_variable_count();
  if (assignment.size() != visible && assignment.size() != variable_count()) {
    throw InputError(
        fmt::format("the assignment has {} values, expected {}", assignment.size(), visible));
  }
  for (int variable = 0; variable < assignment.size(); ++variable) {
    if (assignment[variable] < 0 || assignment[variable] >= domain_sizes_[variable]) {
      throw InputError(
          fmt::format("the assignment gives variable {} the value {}, expected 0 to {}", variable,
                      assignment[variable], domain_sizes_[variable] - 1));
    }
  }
}

double Model::score(const Assignment& assignment) const {
  if (assignment.size() != variable_count()) return sum_of_tables(complete(assignment));
  check_fit(assignment);
  return sum_of_tables(assignment);
}

Assignment Model::complete(Assignment assignment) const {
  check_fit(assignment);
  if (assignment.size() == variable_count()) return assignment;
  for (const int index : definitions_) {
    int& value = assignment.emplace_back(0);
    const std::size_t row = entry_offset(factors_[index].scope, domain_sizes_, assignment);
    while (factors_[index].scores[row + value] == kImpossible) ++value;
  }
  return assignment;
}

double Model::sum_of_tables(const Assignment& of_all_variables) const {
  long double total = 0;  // millions of terms must not drift by anything near the proof's 1e-6
  double largest = 0;
  for (const StoredFactor& factor : factors_) {
    const double entry = factor.scores[entry_offset(factor.scope, domain_sizes_, of_all_variables)];
    if (entry == kImpossible) return kImpossible;
    total += entry;
    largest = std::max(largest, std::abs(entry));
  }
  if (largest <= kLargestEntry || cost_scale_) return static_cast<double>(total);
  return precise_score(*this, of_all_variables).nearest();
}

std::size_t Model::bytes() const {
  std::size_t total =
      potential_bytes_ + (domain_sizes_.capacity() + definitions_.capacity()) * sizeof(int) +
      factors_.capacity() * sizeof(StoredFactor) + names_.size() * 2 * sizeof(Names);
  for (const StoredFactor& factor : factors_) {
    total += factor.scope.capacity() * sizeof(int) + kAllocationOverhead;
  }
  for (const auto& [factor, logarithms] : natural_logarithms_) {
    total += logarithms.capacity() * sizeof(double) + 4 * kAllocationOverhead;
  }
  for (const Names& names : names_) {
    total += names.states.size() * (sizeof(std::string) + sizeof(int));
  }
  return total;
}

}  // namespace costshift
