#include "graph/holders.h"

#include <numeric>

namespace costshift {

template <class ScopeOf>
void Holders::list(int table_count, const ScopeOf& scope_of) {
  for (int table = 0; table < table_count; ++table) {
    for (const int variable : scope_of(table)) ++starts_[variable];
  }
  std::partial_sum(starts_.begin(), starts_.end(), starts_.begin());
  tables_.resize(starts_.back());
  for (int table = table_count - 1; table >= 0; --table) {
    for (const int variable : scope_of(table)) tables_[--starts_[variable]] = table;
  }
}

Holders::Holders(const Problem& problem) : starts_(problem.domains.size() + 1, 0) {
  list(static_cast<int>(problem.tables.size()),
       [&](int table) -> const Scope& { return problem.tables[table].scope; });
}

Holders::Holders(int variable_count, std::span<const Scope> scopes)
    : starts_(variable_count + 1, 0) {
  list(static_cast<int>(scopes.size()), [&](int table) -> const Scope& { return scopes[table]; });
}

}  // namespace costshift
