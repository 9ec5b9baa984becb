#include "presolve/twins.h"

#include <algorithm>
#include <iterator>
#include <map>
#include <numeric>
#include <utility>

#include "graph/holders.h"
#include "presolve/restrict.h"
#include "tables/buffer.h"
#include "tables/kernels.h"

namespace costshift {
namespace {

/// The sum of the messages that leave all variables but the first `shared` ones.
Potential sum_of_messages(const Problem& problem, int shared, const Stop& stop) {
  const Holders holders(problem);
  Scope neighbours(shared);
  std::iota(neighbours.begin(), neighbours.end(), 0);
  const Projection whole(neighbours, neighbours, problem.domains);
  Potential sum(whole.table_size(), 0);
  Buffer message(whole.table_size());
  std::vector<Operand> operands;
  for (int variable = shared; variable < problem.variable_count(); ++variable) {
    operands.clear();
    for (const int table : holders[variable]) {
      operands.push_back({problem.tables[table].scope, problem.tables[table].scores.data()});
    }
    combine(operands, scope_union(neighbours, {&variable, 1}), neighbours, problem.domains,
            message.data(), &stop);
    add(whole, sum.edit().data(), message.data(), &stop);
    stop.throw_if_requested();
  }
  return sum;
}

}  // namespace

Twins find_twins(const Problem& problem, double most_entries, const Stop& stop) {
  const Holders holders(problem);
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
  const Holders holders(problem);
  // Twins are not each other's neighbours, so no table holds two of them.
  Problem taken{.domains = problem.domains, .tables = {}};
  for (const int variable : twins.variables) {
    for (const int table : holders[variable])
      taken.tables.push_back(std::exchange(problem.tables[table], {}));
  }
  std::erase_if(problem.tables, [](const Table& table) { return table.scope.empty(); });
  std::vector<int> sequence = twins.neighbours;
  sequence.insert(sequence.end(), twins.variables.begin(), twins.variables.end());
  problem.tables.push_back(
      {twins.neighbours, sum_of_messages(renumber(taken, sequence, stop).problem,
                                         static_cast<int>(twins.neighbours.size()), stop)});

  std::vector<Postsolve::Elimination> eliminations;
  eliminations.reserve(twins.variables.size());
  auto next = std::make_move_iterator(taken.tables.begin());
  for (const int variable : twins.variables) {
    const auto first = std::exchange(next, next + std::ssize(holders[variable]));
    eliminations.push_back({variable, {first, next}});
  }
  return drop_eliminated(problem, std::move(eliminations), stop);
}

}  // namespace costshift
