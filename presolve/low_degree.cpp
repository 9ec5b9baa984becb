#include "presolve/low_degree.h"

#include <algorithm>
#include <array>
#include <utility>

#include "platform/check.h"
#include "presolve/restrict.h"
#include "tables/kernels.h"

namespace costshift {
namespace {

/// A table that has been used up has an empty scope.
class LowDegree {
 public:
  LowDegree(Problem problem, const Stop& stop, const PresolveLimits& limits)
      : problem_(std::move(problem)),
        holders_(tables_by_variable(problem_)),
        degrees_(holders_.size()),
        waiting_(holders_.size(), true),
        stop_(stop),
        limits_(limits) {
    for (int variable = problem_.variable_count() - 1; variable >= 0; --variable) {
      degrees_[variable] = static_cast<int>(holders_[variable].size());
      agenda_.push_back(variable);
    }
  }

  Reduced run() {
    for (int table = 0; table < problem_.tables.size(); ++table) {
      stop_.throw_if_requested();
      absorb(table);
    }
    while (!agenda_.empty()) {
      stop_.throw_if_requested();
      const int variable = agenda_.back();
      agenda_.pop_back();
      waiting_[variable] = false;
      try_to_eliminate(variable);
    }
    std::erase_if(problem_.tables, [](const Table& table) { return table.scope.empty(); });
    return drop_eliminated(problem_, std::move(eliminations_), stop_);
  }

 private:
  const std::vector<int>& live_tables(int variable) {
    std::vector<int>& tables = holders_[variable];
    std::erase_if(tables, [&](int table) { return problem_.tables[table].scope.empty(); });
    check(tables.size() == degrees_[variable], "a variable's degree counts its live tables");
    return tables;
  }

  Table take(int table) {
    for (const int variable : problem_.tables[table].scope) --degrees_[variable];
    return std::exchange(problem_.tables[table], {});
  }

  void absorb(int table) {
    const Scope& scope = problem_.tables[table].scope;
    const int rarest = *std::min_element(scope.begin(), scope.end(),
                                         [&](int a, int b) { return degrees_[a] < degrees_[b]; });
    // At a hub, used-up tables are cleared away only now and then. They cover no scope.
    const std::vector<int>& candidates = holders_[rarest];
    if (candidates.size() <= limits_.most_inspected || candidates.size() > 2 * degrees_[rarest]) {
      live_tables(rarest);
    }
    for (std::size_t back = 1; back <= std::min<double>(candidates.size(), limits_.most_inspected);
         ++back) {
      const int candidate = candidates[candidates.size() - back];
      Table& host = problem_.tables[candidate];
      if (candidate == table ||
          !std::includes(host.scope.begin(), host.scope.end(), scope.begin(), scope.end())) {
        continue;
      }
      const Table guest = take(table);
      add(Projection(host.scope, guest.scope, problem_.domains), host.scores.data(),
          guest.scores.data());
      return;
    }
  }

  void try_to_eliminate(int variable) {
    if (try_to_substitute(variable) || degrees_[variable] > limits_.most_eliminated) return;
    const std::vector<int>& tables = live_tables(variable);
    Scope scope{variable};
    std::size_t widest = 0;
    for (const int table : tables) {
      scope = scope_union(scope, problem_.tables[table].scope);
      widest = std::max(widest, problem_.tables[table].scope.size());
    }
    const bool cheap =
        scope.size() <= 3 && entry_count(scope, problem_.domains) <= limits_.most_extra_entries;
    if (cheap || scope.size() <= std::max<std::size_t>(widest, 1)) eliminate(variable, scope);
  }

  /// Whether the table leaves `variable` at most one value for each value of its one neighbour.
  bool determines(const Table& table, int variable) const {
    if (table.scope.size() != 2) return false;
    const bool is_inner = table.scope[1] == variable;
    const std::size_t own = problem_.domains[variable];
    const std::size_t other = table.scores.size() / own;
    for (std::size_t given = 0; given < other; ++given) {
      int possible = 0;
      for (std::size_t value = 0; value < own; ++value) {
        const std::size_t entry = is_inner ? given * own + value : value * other + given;
        if (table.scores[entry] != kImpossible && ++possible > 1) return false;
      }
    }
    return other <= own;  // so that no table grows
  }

  /// A variable that a neighbour determines hands all its tables over to that neighbour.
  bool try_to_substitute(int variable) {
    if (degrees_[variable] > limits_.most_inspected) return false;
    const std::vector<int> tables = live_tables(variable);
    const auto link = std::find_if(tables.begin(), tables.end(), [&](int table) {
      return determines(problem_.tables[table], variable);
    });
    const auto is_large = [&](int table) {
      return 1.0 * problem_.tables[table].scores.size() * problem_.domains[variable] >
             limits_.most_substituted;
    };
    if (link == tables.end() || std::any_of(tables.begin(), tables.end(), is_large)) return false;

    Table possible = problem_.tables[*link];
    for (double& score : possible.scores) score = score == kImpossible ? score : 0;
    std::vector<Table> substituted;
    for (const int table : tables) {
      const std::array<Table, 2> pair{possible, take(table)};
      substituted.push_back(
          maximise_out(variable, scope_union(pair[0].scope, pair[1].scope), pair));
    }
    holders_[variable] = {};
    eliminations_.push_back({variable, {std::move(possible)}});
    for (Table& table : substituted) insert(std::move(table));
    return true;
  }

  Table maximise_out(int variable, const Scope& scope, std::span<const Table> tables) {
    Table message{scope, {}};
    std::erase(message.scope, variable);
    message.scores.resize(static_cast<std::size_t>(entry_count(message.scope, problem_.domains)));
    operands_.clear();
    for (const Table& table : tables) operands_.push_back({table.scope, table.scores.data()});
    combine(operands_, scope, message.scope, problem_.domains, message.scores.data(), &stop_);
    stop_.throw_if_requested();
    return message;
  }

  void eliminate(int variable, const Scope& scope) {
    Postsolve::Elimination& elimination = eliminations_.emplace_back();
    elimination.variable = variable;
    for (const int table : live_tables(variable)) elimination.tables.push_back(take(table));
    holders_[variable] = {};
    if (!elimination.tables.empty()) insert(maximise_out(variable, scope, elimination.tables));
  }

  void insert(Table message) {
    if (message.scope.empty()) {
      problem_.constant += message.scores[0];
      return;
    }
    const int index = static_cast<int>(problem_.tables.size());
    for (const int neighbour : message.scope) {
      holders_[neighbour].push_back(index);
      ++degrees_[neighbour];
      if (!waiting_[neighbour]) agenda_.push_back(neighbour);
      waiting_[neighbour] = true;
    }
    problem_.tables.push_back(std::move(message));
    absorb(index);
  }

  Problem problem_;
  std::vector<std::vector<int>> holders_;
  std::vector<int> degrees_;  // live tables per variable
  std::vector<bool> waiting_;
  std::vector<int> agenda_;
  std::vector<Postsolve::Elimination> eliminations_;
  std::vector<Operand> operands_;
  const Stop& stop_;
  const PresolveLimits& limits_;
};

}  // namespace

Reduced eliminate_low_degree(Problem problem, const Stop& stop, const PresolveLimits& limits) {
  return LowDegree(std::move(problem), stop, limits).run();
}

}  // namespace costshift
