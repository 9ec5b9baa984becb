#include "graph/table_set.h"

#include <algorithm>
#include <utility>

namespace costshift {

TableSet::TableSet(const Problem& problem)
    : domains_(problem.domains), constant_(problem.constant), quantum_(problem.quantum) {
  scopes_.reserve(problem.tables.size());
  for (const Table& table : problem.tables) scopes_.push_back(table.scope);
  allocate();
  for (int table = 0; table < count(); ++table) {
    const std::vector<double>& source = problem.tables[table].scores;
    std::copy(source.begin(), source.end(), scores(table).begin());
  }
}

TableSet::TableSet(const TableSet& like, std::vector<Scope> scopes)
    : domains_(like.domains_),
      scopes_(std::move(scopes)),
      constant_(like.constant_),
      quantum_(like.quantum_) {
  allocate();
}

void TableSet::allocate() {
  constexpr std::size_t kLine = 64 / sizeof(double);
  std::size_t end = 0;
  ranges_.reserve(scopes_.size());
  for (const Scope& scope : scopes_) {
    const auto size = static_cast<std::size_t>(entry_count(scope, domains_));
    if (size >= 4 * kLine) end = (end + kLine - 1) / kLine * kLine;
    ranges_.push_back({end, size});
    end += size;
  }
  storage_ = Buffer(end);
}

void TableSet::copy_to(Problem& problem) const {
  for (int table = 0; table < count(); ++table) {
    std::ranges::copy(scores(table), problem.tables[table].scores.begin());
  }
}

double TableSet::score(const Assignment& assignment) const {
  double total = 0;
  for (int table = 0; table < count(); ++table) {
    total += scores(table)[entry_offset(scopes_[table], domains_, assignment)];
  }
  return constant_ + total;
}

}  // namespace costshift
