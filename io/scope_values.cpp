#include "io/scope_values.h"

#include <algorithm>
#include <string>
#include <unordered_map>

namespace costshift {

ScopeValues::ScopeValues(const ModelBuilder& builder, std::span<const int> scope)
    : builder_(builder), scope_(scope) {
  const Model& model = builder.model();
  std::size_t literals = 0;
  for (const int variable : scope) {
    count_ = std::max(count_, builder.domain_size(variable));
    literals += builder.domain_size(variable);
  }
  const auto is_named = [&](int variable) { return model.has_state_names(variable); };
  if (std::ranges::none_of(scope, is_named)) return;

  constexpr std::size_t kBytesPerName = 128;
  builder.context().require(2 * sizeof(Linear::Term) * literals + kBytesPerName * count_);
  std::unordered_map<std::string, int> numbers;
  bool keeps_indices = true;
  for (const int variable : scope) {
    builder.context().count_work(builder.domain_size(variable));
    for (int value = 0; value < builder.domain_size(variable); ++value) {
      const std::string name = (is_named(variable) ? "" : "v") + model.state_name(variable, value);
      const auto [entry, is_new] = numbers.try_emplace(name, static_cast<int>(numbers.size()));
      if (is_new) by_name_.emplace_back();
      by_name_[entry->second].push_back({{variable, value}});
      keeps_indices = keeps_indices && entry->second == value;
    }
  }
  count_ = static_cast<int>(by_name_.size());
  if (keeps_indices) by_name_.clear();
}

std::vector<Linear::Term> ScopeValues::terms(int value) const {
  if (!are_indices()) return by_name_[value];
  builder_.context().count_work(scope_.size());
  std::vector<Linear::Term> terms;
  for (const int variable : scope_) {
    if (value < builder_.domain_size(variable)) terms.push_back({{variable, value}});
  }
  return terms;
}

}  // namespace costshift
