#include "costshift/model.h"

#include <fmt/core.h>

#include <algorithm>
#include <charconv>
#include <climits>
#include <cmath>
#include <numeric>
#include <utility>

#include "costshift/errors.h"
#include "graph/constraints/properties.h"
#include "graph/exact_score.h"
#include "graph/potentials/noisy_max.h"
#include "graph/precision.h"
#include "graph/problem.h"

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

void check_domain(int variable, int size) {
  if (size >= 1) return;
  throw InputError(fmt::format("variable {} has {} values, expected at least 1", variable, size));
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
  check_domain(index, domain_size);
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
  return add_variables(1, domain_size);
}

int Model::add_variables(int count, int domain_size) {
  const int first = visible_variable_count();
  if (count < 0 || count > INT_MAX - variable_count()) {
    throw InputError(fmt::format("cannot add {} variables to {}", count, variable_count()));
  }
  check_domain(first, domain_size);
  if (!definitions_.empty()) make_room_before_hidden_variables(count);
  domain_sizes_.insert(domain_sizes_.begin() + first, count, domain_size);
  return first;
}

void Model::make_room_before_hidden_variables(int count) {
  const int first = visible_variable_count();
  for (std::vector<int>& block : scope_blocks_) {
    for (auto arity = block.begin(); arity != block.end(); arity += 1 + *arity) {
      for (int& variable : std::span(arity + 1, *arity)) variable += variable >= first ? count : 0;
    }
  }
}

void Model::hide_variables(int first) {
  if (first < std::ssize(names_) || first > variable_count()) {
    throw InputError(fmt::format("cannot hide the variables from {} on, expected {} to {}", first,
                                 names_.size(), variable_count()));
  }
  for (int index = 0; index < std::ssize(constraints_); ++index) {
    const std::vector<int> variables = variables_of(constraints_[index]);
    if (variables.empty() || variables.back() < first) continue;
    throw InputError(
        fmt::format("cannot hide variable {}: constraint {} names it", variables.back(), index));
  }
  constexpr int kNone = -1;
  std::vector<int> definitions(variable_count() - first, kNone);
  for (int index = factor_count() - 1; index >= 0; --index) {
    const int highest = scope(index).empty() ? kNone : std::ranges::max(scope(index));
    if (highest >= first) definitions[highest - first] = index;
  }
  for (int variable = first; variable < variable_count(); ++variable) {
    const int index = definitions[variable - first];
    if (index == kNone || scope(index).back() != variable ||
        !allows_one_value_per_row(potential(index), domain_sizes_[variable])) {
      throw InputError(fmt::format(
          "cannot hide variable {}: no factor makes it a function of earlier ones", variable));
    }
  }
  definitions_ = std::move(definitions);
}

int Model::add_hidden_variable(int domain_size, std::vector<int> inputs,
                               std::span<const int> outputs) {
  const int variable = variable_count();
  check_domain(variable, domain_size);
  check_shape(inputs, outputs.size());
  Potential table(outputs.size() * domain_size, kImpossible);
  const std::span<double> scores = table.edit();
  for (std::size_t row = 0; row < outputs.size(); ++row) {
    if (outputs[row] < 0 || outputs[row] >= domain_size) {
      throw InputError(fmt::format("row {} gives variable {} the value {}, expected 0 to {}", row,
                                   variable, outputs[row], domain_size - 1));
    }
    scores[row * domain_size + outputs[row]] = 0;
  }
  inputs.push_back(variable);
  append_factor(inputs, find_or_store(table, &table));
  domain_sizes_.push_back(domain_size);
  definitions_.push_back(factor_count() - 1);
  return variable;
}

void Model::name_factor(int factor, std::string name) {
  if (factor < 0 || factor >= factor_count()) {
    throw InputError(
        fmt::format("cannot name factor {}: the model has {} factors", factor, factor_count()));
  }
  factor_names_[factor] = std::move(name);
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
  if (broken_constraint(assignment)) return kImpossible;
  double sum = assignment.size() == variable_count() ? sum_of_tables(assignment)
                                                     : sum_of_tables(complete(assignment));
  for (const NoisyNode& node : noisy_nodes_) {
    if (!node.factor) sum += Causes(node, domain_sizes_).score(assignment);
  }
  return sum;
}

std::optional<int> Model::broken_constraint(const Assignment& assignment) const {
  check_fit(assignment);
  for (int index = 0; index < std::ssize(constraints_); ++index) {
    if (!is_satisfied(constraints_[index], assignment)) return index;
  }
  return std::nullopt;
}

Assignment Model::complete(Assignment assignment) const {
  check_fit(assignment);
  if (assignment.size() == variable_count()) return assignment;
  for (const int index : definitions_) {
    int& value = assignment.emplace_back(0);
    const std::size_t row = entry_offset(scope(index), domain_sizes_, assignment);
    while (potential(index)[row + value] == kImpossible) ++value;
  }
  return assignment;
}

double Model::sum_of_tables(const Assignment& of_all_variables) const {
  long double total = 0;  // millions of terms must not drift by anything near the proof's 1e-6
  double largest = 0;
  for (int factor = 0; factor < factor_count(); ++factor) {
    const double entry =
        stored_table(factor)[entry_offset(scope(factor), domain_sizes_, of_all_variables)];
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
  total += tables_.capacity() * (sizeof(StoredTable) + kAllocationOverhead);
  for (const std::vector<int>& block : scope_blocks_) total += block.capacity() * sizeof(int);
  for (const auto& [factor, logarithms] : natural_logarithms_) {
    total += logarithms.capacity() * sizeof(double) + 4 * kAllocationOverhead;
  }
  total += constraints_.capacity() * sizeof(Constraint) + constraint_bytes_;
  for (const NoisyNode& node : noisy_nodes_) {
    total += 2 * (sizeof(NoisyNode) + kAllocationOverhead) + node.parents.capacity() * sizeof(int) +
             node.draws.capacity() * sizeof(double);
  }
  total += factor_names_.size() * (sizeof(std::string) + 4 * kAllocationOverhead);
  for (const Names& names : names_) {
    total += names.states.size() * (sizeof(std::string) + sizeof(int));
  }
  return total;
}

}  // namespace costshift
