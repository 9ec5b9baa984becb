#include "presolve/twins.h"

#include <algorithm>
#include <iterator>
#include <map>
#include <numeric>
#include <utility>

#include "graph/holders.h"
#include "platform/parallel.h"
#include "presolve/restrict.h"
#include "tables/buffer.h"
#include "tables/kernels.h"

namespace costshift {
namespace {

/// The sum of the messages that leave all variables but the first `shared` ones. It is made slice
/// by slice, so that each slice stays in one thread's cache while every message is added to it.
std::vector<double> sum_of_messages(const Problem& problem, int shared, const Stop& stop) {
  constexpr double kMostSliceEntries = 1 << 14;
  const std::vector<int>& domains = problem.domains;
  const Holders holders(problem);
  Scope inner(shared);
  std::iota(inner.begin(), inner.end(), 0);
  std::vector<double> sum(static_cast<std::size_t>(entry_count(inner, domains)), 0);
  while (inner.size() > 1 && entry_count(inner, domains) > kMostSliceEntries)
    inner.erase(inner.begin());
  const Projection whole(inner, inner, domains);
  const std::size_t size = whole.table_size();

  parallel_for(static_cast<int>(sum.size() / size), [&](int slice) {
    Assignment outer(inner.front());
    for (int variable = inner.front() - 1, rest = slice; variable >= 0; --variable) {
      outer[variable] = rest % domains[variable];
      rest /= domains[variable];
    }
    const auto slice_of = [&](int index) {
      const Table& table = problem.tables[index];
      const auto first_inner = std::ranges::lower_bound(table.scope, inner.front());
      const std::span rest(first_inner, table.scope.end());
      const std::size_t row = entry_offset({table.scope.begin(), first_inner}, domains, outer);
      return Operand{rest,
                     &table.scores[row * static_cast<std::size_t>(entry_count(rest, domains))]};
    };
    Buffer message(size);
    std::vector<Operand> operands;
    for (int variable = shared; variable < problem.variable_count(); ++variable) {
      stop.throw_if_requested();
      operands.clear();
      std::ranges::transform(holders[variable], std::back_inserter(operands), slice_of);
      combine(operands, scope_union(inner, {&variable, 1}), inner, domains, message.data());
      add(whole, &sum[slice * size], message.data());
    }
  });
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
