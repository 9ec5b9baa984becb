#include "constraints/clause_chains.h"

#include <algorithm>

namespace costshift {

std::vector<Literal> literals_of_entry(std::span<const int> scope, std::span<const int> domains,
                                       std::size_t entry) {
  std::vector<Literal> literals(scope.size());
  for (std::size_t position = scope.size(); position-- > 0;) {
    const int variable = scope[position];
    literals[position] = {variable, static_cast<int>(entry % domains[variable])};
    entry /= domains[variable];
  }
  return literals;
}

ClauseChains::ClauseChains(const Model& model)
    : model_(model),
      visible_(model.visible_variable_count()),
      hidden_(model.hidden_variable_count()) {
  for (int factor = 0; factor < model.factor_count() && !hidden_.empty(); ++factor) {
    int highest = -1;
    for (const int variable : model.scope(factor)) {
      highest = std::max(highest, variable);
      if (variable >= visible_) ++hidden_[variable - visible_].factors;
    }
    if (highest >= visible_ && hidden_[highest - visible_].definition < 0) {
      hidden_[highest - visible_].definition = factor;
    }
  }
}

bool ClauseChains::is_definition(int factor) const {
  const std::span<const int> scope = model_.scope(factor);
  return !scope.empty() && scope.back() >= visible_ &&
         hidden_[scope.back() - visible_].definition == factor;
}

std::optional<std::size_t> ClauseChains::only_entry(Literal hidden) {
  const auto [definition, factors, is_absorbed] = hidden_[hidden.variable - visible_];
  if (factors != 2 || model_.domain_sizes()[hidden.variable] != 2) return std::nullopt;
  const auto [known, is_new] =
      only_entries_.try_emplace({model_.stored_table_index(definition), hidden.value});
  if (!is_new) return known->second;
  const Model::StoredTable& table = model_.stored_table(definition);
  std::optional<std::size_t> found;
  for (std::size_t entry = 0; entry < table.potential.size(); ++entry) {
    if (table[entry] == kImpossible) continue;
    const bool gives_value = entry % 2 == hidden.value;
    if (table[entry] != 0 || (gives_value && found)) return std::nullopt;
    if (gives_value) found = entry;
  }
  return known->second = found;
}

void ClauseChains::expand(std::vector<Literal>& nogood) {
  std::vector<Literal> open = nogood;
  std::vector<Literal> visible;
  std::vector<int> replaced;
  while (!open.empty()) {
    const Literal literal = open.back();
    open.pop_back();
    if (literal.variable < visible_) {
      visible.push_back(literal);
      continue;
    }
    const std::optional<std::size_t> entry = only_entry(literal);
    if (!entry) return;
    const std::span<const int> scope =
        model_.scope(hidden_[literal.variable - visible_].definition);
    const std::vector<Literal> inputs = literals_of_entry(scope, model_.domain_sizes(), *entry);
    open.insert(open.end(), inputs.begin(), inputs.end() - 1);
    replaced.push_back(literal.variable);
  }
  std::ranges::sort(visible, {}, &Literal::variable);
  if (std::ranges::adjacent_find(visible, {}, &Literal::variable) != visible.end()) return;
  for (const int variable : replaced) hidden_[variable - visible_].is_absorbed = true;
  nogood = std::move(visible);
}

}  // namespace costshift
