#include "io/model_builder.h"

#include <fmt/core.h>

#include <algorithm>
#include <functional>

#include "graph/constraints/properties.h"
#include "graph/recent_potentials.h"
#include "io/encoding.h"
#include "io/limits.h"

namespace costshift {
namespace {

/// What malloc takes for a block.
std::size_t block_bytes(std::size_t bytes) {
  return std::max<std::size_t>(32, bytes + 16);
}

}  // namespace

Model ModelBuilder::finish() {
  if (hidden_count_ > 0) model_.hide_variables(model_.variable_count() - hidden_count_);
  return std::move(model_);
}

std::string ModelBuilder::make_name(const char* place, std::string_view name) {
  if (name.empty()) scanner_.fail(place, "an empty name", "at least one character");
  if (is_windows_name(name)) {
    const std::string converted = from_windows_1252(name);
    if (!std::exchange(has_windows_names_, true)) {
      context().warn(fmt::format("some names are not UTF-8, and are read as Windows-1252, as in {}",
                                 quote(converted)));
    }
    return make_name(place, converted);
  }
  if (!is_utf8(name)) scanner_.fail(place, quote(name), "a name in UTF-8 (save the file as UTF-8)");
  constexpr std::size_t kWorkPerName = 64;
  context().count_work(kWorkPerName);
  constexpr std::size_t kHeldInline = 15;
  // Twice: a list of names grows by doubling, and the model indexes variables by a copy.
  scanner_.context().charge(
      2 * (sizeof(std::string) + (name.size() > kHeldInline ? block_bytes(name.size()) : 0)));
  return std::string(name);
}

void ModelBuilder::add_variable(const char* place, int domain_size, std::string name,
                                std::vector<std::string> states) {
  if (model_.variable_count() == kMaxVariables) {
    scanner_.fail(place, "another variable", fmt::format("at most {}", kMaxVariables));
  }
  if (domain_size < 1) scanner_.fail(place, "a variable with no states", "at least one");
  if (const auto other = name.empty() ? std::nullopt : model_.find_variable(name);
      other && model_.variable_name(*other) == name) {
    scanner_.fail(place, "a second variable named " + quote(name), "distinct names");
  }
  // Both this check and the model's own sort a copy of the names.
  context().require(states.size() * (sizeof(std::string_view) + sizeof(std::string)));
  std::vector<std::string_view> sorted(states.begin(), states.end());
  std::sort(sorted.begin(), sorted.end());
  if (const auto repeat = std::adjacent_find(sorted.begin(), sorted.end());
      repeat != sorted.end()) {
    scanner_.fail(place, "a second state named " + quote(*repeat), "distinct names");
  }
  constexpr std::size_t kNameTableBytes = 160;
  const bool is_named = !name.empty() || !states.empty() || model_.has_names();
  scanner_.context().charge(2 * sizeof(int) + (is_named ? kNameTableBytes : 0));
  model_.add_variable(domain_size, std::move(name), std::move(states));
}

void ModelBuilder::warn_of_hidden_value(std::string_view variable, int index,
                                        std::string_view label) {
  if (std::exchange(has_hidden_values_, true)) return;
  context().warn(fmt::format(
      "states that have both labels and values go by their labels: observing {} as {} selects the "
      "state {} by its index, and not the state with that value",
      quote(variable), index, quote(label)));
}

void ModelBuilder::add_binary_variables(const char* place, std::int64_t count) {
  context().require(count * 2 * sizeof(int));
  for (std::int64_t variable = 0; variable < count; ++variable) {
    context().count_work(1);
    add_variable(place, 2);
  }
}

int ModelBuilder::add_hidden_variable(const char* place, int domain_size, std::vector<int> inputs,
                                      std::span<const int> outputs) {
  const int variable = model_.variable_count();
  add_variable(place, domain_size);
  ++hidden_count_;
  inputs.push_back(variable);
  std::vector<double> scores = filled_table(inputs.size(), table_size(place, inputs), kImpossible);
  for (std::size_t row = 0; row < outputs.size(); ++row)
    scores[row * domain_size + outputs[row]] = 0;
  add_factor(std::move(inputs), std::move(scores));
  return variable;
}

std::vector<int> ModelBuilder::domain_sizes(std::span<const int> scope) const {
  std::vector<int> sizes(scope.size());
  std::ranges::transform(scope, sizes.begin(), [&](int variable) { return domain_size(variable); });
  return sizes;
}

void ModelBuilder::add_diagram(const char* place, std::span<const int> scope,
                               DecisionDiagram diagram) {
  std::vector<int> inputs =
      diagram.add_links(scope, std::bind_front(&ModelBuilder::add_hidden_variable, this, place));
  context().charge(factor_bytes(inputs.size(), diagram.scores.size()));
  add_factor(std::move(inputs), std::move(diagram.scores));
}

void ModelBuilder::add_constraint(Constraint constraint) {
  context().charge(2 * sizeof(Constraint) + heap_bytes(constraint));
  model_.add_constraint(std::move(constraint));
}

void ModelBuilder::read_domains() {
  const std::int64_t count = scanner_.integer("the number of variables", 0, kMaxVariables);
  scanner_.require_room(count, "domain sizes");
  scanner_.context().charge(count * 2 * sizeof(int));
  for (std::int64_t variable = 0; variable < count; ++variable) {
    model_.add_variable(static_cast<int>(scanner_.integer("a domain size", 1, kMaxDomainSize)));
  }
}

int ModelBuilder::variable_named(const char* place, std::string_view name) const {
  if (is_windows_name(name)) return variable_named(place, from_windows_1252(name));
  const auto variable = model_.find_variable(name);
  if (!variable || model_.variable_name(*variable) != name) {
    scanner_.fail(place, quote(name), "the name of a declared variable");
  }
  return *variable;
}

std::optional<int> ModelBuilder::state_named(int variable, std::string_view name) const {
  if (is_windows_name(name)) return state_named(variable, from_windows_1252(name));
  const auto value = model_.find_state(variable, name);
  if (!value || model_.state_name(variable, *value) != name) return std::nullopt;
  return value;
}

void ModelBuilder::require_distinct(const char* place, std::span<const int> scope) {
  if (in_scope_.size() != model_.variable_count()) in_scope_.resize(model_.variable_count());
  for (const int variable : scope) {
    if (in_scope_[variable]) {
      scanner_.fail(place, fmt::format("variable {} twice in a scope", quoted_name(variable)),
                    "distinct variables");
    }
    in_scope_[variable] = true;
  }
  for (const int variable : scope) in_scope_[variable] = false;
}

void ModelBuilder::require_table_limit(const char* place, std::int64_t entries) const {
  if (entries <= kMaxTableEntries) return;
  scanner_.fail(place, fmt::format("a scope whose table has {} entries or more", entries),
                fmt::format("at most {}", kMaxTableEntries));
}

std::size_t ModelBuilder::table_size(const char* place, std::span<const int> scope) {
  require_distinct(place, scope);
  return size_within_limit(place, scope);
}

std::size_t ModelBuilder::size_within_limit(const char* place, std::span<const int> scope) const {
  std::int64_t entries = 1;
  for (const int variable : scope) {
    entries *= domain_size(variable);
    require_table_limit(place, entries);
  }
  return entries;
}

// NOLINTNEXTLINE(performance-unnecessary-value-param): the list's memory must be freed here.
Potential ModelBuilder::share(std::vector<double> scores) {
  Potential& recent = slot_for(
      scores, recent_potentials_, [&](const Potential& one) { return holds(one, scores); },
      std::mem_fn(&Potential::owners));
  if (holds(recent, scores)) {
    context().release(block_bytes(scores.size() * sizeof(double)));
  } else {
    context().require(scores.size() * sizeof(double));
    recent = scores;
  }
  return recent;
}

void ModelBuilder::add_factor(std::vector<int> scope, std::vector<double> scores) {
  if (!takes_natural_logarithms_) return add_potential(std::move(scope), share(std::move(scores)));
  context().require(scores.size() * sizeof(double));
  model_.add_natural_logarithms(std::move(scope), std::move(scores));
  const std::size_t kept = model_.natural_logarithms(model_.factor_count() - 1).size();
  if (kept > 0) context().charge(factor_bytes(0, kept));
}

std::size_t ModelBuilder::factor_bytes(std::size_t arity, std::size_t entries) {
  constexpr std::size_t kRecordBytes = sizeof(std::vector<int>) + sizeof(Potential);
  return 2 * kRecordBytes + block_bytes(arity * sizeof(int)) +
         block_bytes((entries + 1) * sizeof(double));
}

std::vector<double> ModelBuilder::reserve_table(std::size_t arity, std::size_t entries) {
  scanner_.context().charge(factor_bytes(arity, entries));
  std::vector<double> scores;
  scores.reserve(entries);
  return scores;
}

std::vector<double> ModelBuilder::filled_table(std::size_t arity, std::size_t entries,
                                               double score) {
  std::vector<double> scores = reserve_table(arity, entries);
  while (scores.size() < entries) {
    const std::size_t stretch = std::min(entries - scores.size(), ReadContext::kWorkPerPoll);
    scanner_.context().count_work(stretch);
    scores.insert(scores.end(), stretch, score);
  }
  return scores;
}

std::vector<double> ModelBuilder::copied_table(std::size_t arity, std::span<const double> scores) {
  std::vector<double> copy = reserve_table(arity, scores.size());
  while (!scores.empty()) {
    const auto stretch = scores.first(std::min(scores.size(), ReadContext::kWorkPerPoll));
    scanner_.context().count_work(stretch.size());
    copy.insert(copy.end(), stretch.begin(), stretch.end());
    scores = scores.subspan(stretch.size());
  }
  return copy;
}

std::size_t ModelBuilder::read_table_size(std::span<const int> scope) {
  std::int64_t entries = 1;
  for (const int variable : scope) entries *= domain_size(variable);
  return scanner_.integer("the size of the next table", entries, entries);
}

std::vector<double> ModelBuilder::read_table(std::size_t arity, std::size_t entries,
                                             EntryReader read_entries) {
  scanner_.require_room(static_cast<std::int64_t>(entries), "table entries");
  std::vector<double> scores = reserve_table(arity, entries);
  while (scores.size() < entries) {  // in stretches: clearing a huge table would delay a stop
    const std::size_t stretch = std::min(entries - scores.size(), ReadContext::kWorkPerPoll);
    scores.resize(scores.size() + stretch);
    (scanner_.*read_entries)(std::span(scores).last(stretch));
  }
  return scores;
}

}  // namespace costshift
