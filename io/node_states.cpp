#include "io/node_states.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <utility>

#include "io/cell_names.h"
#include "io/decimal.h"

namespace costshift {

void NodeStates::add_label(const char* place, std::string_view label) {
  if (label.empty()) builder_.context().charge(2 * sizeof(std::string));
  labels_.push_back(label.empty() ? std::string() : builder_.make_name(place, label));
}

void NodeStates::read_number(Scanner& words) {
  const auto number = parse_double(unquote(words.peek()));
  if (!number || std::isnan(*number)) words.fail("a state's number, or a limit of an interval");
  words.word("a number");
  builder_.context().charge(2 * sizeof(double));
  numbers_.push_back(*number + 0.0);  // the sum turns -0 into 0
}

std::vector<std::string> NodeStates::names_from_numbers(const char* place, Numbers meaning) const {
  const bool are_limits = meaning == Numbers::kLimits;
  std::vector<std::string> names;
  for (std::size_t at = are_limits ? 1 : 0; at < numbers_.size(); ++at) {
    names.push_back(
        builder_.make_name(place, are_limits ? fmt::format("{}..{}", numbers_[at - 1], numbers_[at])
                                             : fmt::format("{}", numbers_[at])));
  }
  return names;
}

bool NodeStates::are_distinct(const std::vector<std::string>& names) const {
  builder_.context().require(names.size() * sizeof(std::string_view));
  std::vector<std::string_view> sorted(names.begin(), names.end());
  std::ranges::sort(sorted);
  return !sorted.empty() && !sorted.front().empty() &&
         std::ranges::adjacent_find(sorted) == sorted.end();
}

/// A model keeps one name for each state, so a value beside a label is lost.
void NodeStates::warn_if_indices_are_values(std::string_view name,
                                            const std::vector<std::string>& states) const {
  const auto is_number = [](const std::string& state) { return number_in(state).has_value(); };
  if (std::ranges::any_of(states, is_number)) return;  // then no number is taken as an index
  for (const double value : numbers_) {
    if (!(value >= 0 && value < std::ssize(states)) || value != std::floor(value)) continue;
    const int index = static_cast<int>(value);
    if (numbers_[index] != value) return builder_.warn_of_hidden_value(name, index, states[index]);
  }
}

void NodeStates::add_variable(const char* place, std::string name, Numbers meaning) {
  std::vector<std::string> states = std::exchange(labels_, {});
  if (meaning != Numbers::kUnused && !numbers_.empty()) {
    std::vector<std::string> numbered = names_from_numbers(place, meaning);
    if (!states.empty() && states.size() != numbered.size()) {
      const bool are_limits = meaning == Numbers::kLimits;
      builder_.fail(place,
                    fmt::format("{} {} for the {} states of {}", numbers_.size(),
                                are_limits ? "limits" : "values", states.size(), quote(name)),
                    std::to_string(states.size() + (are_limits ? 1 : 0)));
    }
    const auto is_numeral = [](const std::string& label) {
      return label.empty() || parse_decimal(trim(label)).has_value();
    };
    const bool prefers_values = meaning == Numbers::kValues &&
                                std::ranges::all_of(states, is_numeral) && are_distinct(numbered);
    for (std::size_t state = 0; state < states.size(); ++state) {
      if (states[state].empty()) states[state] = numbered[state];
    }
    if (prefers_values || !are_distinct(states)) states = std::move(numbered);
    if (meaning == Numbers::kValues) warn_if_indices_are_values(name, states);
  }
  const int size = static_cast<int>(states.size());
  if (!are_distinct(states)) states.clear();
  builder_.add_variable(place, size, std::move(name), std::move(states));
}

}  // namespace costshift
