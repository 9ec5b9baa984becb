#include "presolve/twins.h"

#include <map>
#include <utility>

#include "presolve/restrict.h"
#include "tables/buffer.h"
#include "tables/kernels.h"

namespace costshift {

Twins find_twins(const Problem& problem, double most_entries, const Stop& stop) {
  const auto holders = tables_by_variable(problem);
  std::map<Scope, std::vector<int>> groups;
  for (int variable = 0; variable < problem.variable_count(); ++variable) {
    stop.throw_if_requested();
    Scope neighbours;
    bool fits = true;
    for (auto table = holders[variable].begin(); fits && table != holders[variable].end();
         ++table) {
      neighbours = scope_union(neighbours, problem.tables[*table].scope);
      std::erase(neighbours, variable);
      fits = entry_count(neighbours, problem.domains) <= most_entries;
    }
    if (fits && !neighbours.empty()) groups[std::move(neighbours)].push_back(variable);
  }
  Twins twins;
  for (const auto& [neighbours, variables] : groups) {
    if (variables.size() > twins.variables.size()) twins = {neighbours, variables};
  }
  for (const int variable : twins.variables) {
    twins.work += entry_count(twins.neighbours, problem.domains) * problem.domains[variable];
  }
  return twins;
}

Reduced eliminate_twins(Problem problem, const Twins& twins, const Stop& stop) {
  const auto holders = tables_by_variable(problem);
  const Projection whole(twins.neighbours, twins.neighbours, problem.domains);
  Table sum{twins.neighbours, std::vector<double>(whole.table_size(), 0)};
  Buffer message(whole.table_size());
  std::vector<Postsolve::Elimination> eliminations;
  for (const int variable : twins.variables) {
    // Twins are not each other's neighbours, so no table holds two of them.
    std::vector<Table> tables;
    std::vector<Operand> operands;
    for (const int table : holders[variable])
      tables.push_back(std::exchange(problem.tables[table], {}));
    operands.reserve(tables.size());
    for (const Table& table : tables) operands.push_back({table.scope, table.scores.data()});
    combine(operands, scope_union(twins.neighbours, {&variable, 1}), twins.neighbours,
            problem.domains, message.data(), &stop);
    add(whole, sum.scores.data(), message.data(), &stop);
    stop.throw_if_requested();
    eliminations.push_back({variable, std::move(tables)});
  }
  std::erase_if(problem.tables, [](const Table& table) { return table.scope.empty(); });
  problem.tables.push_back(std::move(sum));
  return drop_eliminated(problem, std::move(eliminations), stop);
}

}  // namespace costshift
