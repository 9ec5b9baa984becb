#include "graph/constraints/wording.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "graph/constraints/properties.h"

namespace costshift {

std::string list_variables(const Model& model, std::span<const int> variables) {
  constexpr std::size_t kMostListed = 8;
  if (variables.empty()) return "no variable";
  const std::size_t listed = variables.size() > kMostListed ? kMostListed - 2 : variables.size();
  std::string text;
  for (const int variable : variables.first(listed)) {
    text += (text.empty() ? "" : ", ") + model.variable_name(variable);
  }
  if (listed < variables.size()) text += fmt::format(" and {} more", variables.size() - listed);
  return text;
}

std::string describe_constraint(const Model& model, int index) {
  const Constraint& constraint = model.constraints()[index];
  std::string kind(kind_of(constraint));
  std::ranges::replace(kind, '_', '-');
  return fmt::format(
      "{} constraint {} over {}", kind,
      constraint.name.empty() ? std::to_string(index) : fmt::format("'{}'", constraint.name),
      list_variables(model, variables_of(constraint)));
}

std::string too_large_as_tables(const Model& model) {
  int largest = 0;
  double most_bits = 0;
  for (int index = 0; index < std::ssize(model.constraints()); ++index) {
    double bits = 0;
    for (const int variable : variables_of(model.constraints()[index])) {
      bits += std::log2(model.domain_sizes()[variable]);
    }
    if (bits <= most_bits) continue;
    most_bits = bits;
    largest = index;
  }
  return fmt::format(
      "this command or option needs the model's constraints as tables, and they are too large for "
      "that within the memory limit; the largest is the {}",
      describe_constraint(model, largest));
}

}  // namespace costshift
