#include "presolve/barren.h"

#include <algorithm>
#include <numeric>
#include <optional>
#include <utility>

#include "graph/holders.h"
#include "presolve/restrict.h"
#include "tables/kernels.h"

namespace costshift {
namespace {

/// The score of the sum over `variable`, if it is the same everywhere but for rounding.
std::optional<double> constant_sum(const Table& table, int variable,
                                   const std::vector<int>& domains) {
  constexpr double kRounding = 4e-15;
  Scope rest = table.scope;
  std::erase(rest, variable);
  std::vector<double> sums(table.scores.size() / domains[variable]);
  const Operand operand{table.scope, table.scores.data()};
  power_sum({&operand, 1}, table.scope, rest, domains, 1, sums.data());
  const auto [low, high] = std::ranges::minmax(sums);
  return high - low <= kRounding ? std::optional(std::midpoint(low, high)) : std::nullopt;
}

}  // namespace

Reduced drop_barren(Problem problem, const std::vector<bool>& wanted, const Stop& stop) {
  const Holders holders(problem);
  std::vector<std::size_t> degrees(holders.size());
  std::vector<int> leaves;
  for (int variable = 0; variable < problem.variable_count(); ++variable) {
    degrees[variable] = holders[variable].size();
    if (degrees[variable] == 1) leaves.push_back(variable);
  }
  const auto is_dropped = [](const Table& table) { return table.scope.empty(); };
  std::vector<Postsolve::Elimination> dropped;
  long double constant = problem.constant;
  while (!leaves.empty()) {
    stop.throw_if_requested();
    const int variable = leaves.back();
    leaves.pop_back();
    if (wanted[variable] || degrees[variable] != 1) continue;
    Table& table = problem.tables[*std::ranges::find_if(
        holders[variable], [&](int holder) { return !is_dropped(problem.tables[holder]); })];
    const std::optional<double> sum = constant_sum(table, variable, problem.domains);
    if (!sum) continue;
    constant += *sum;
    dropped.push_back({variable, {}});
    for (const int neighbour : std::exchange(table, {}).scope) {
      if (--degrees[neighbour] == 1) leaves.push_back(neighbour);
    }
  }
  problem.constant = static_cast<double>(constant);
  std::erase_if(problem.tables, is_dropped);
  return drop_eliminated(problem, std::move(dropped), stop);
}

}  // namespace costshift
