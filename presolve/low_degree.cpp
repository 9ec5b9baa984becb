#include "presolve/low_degree.h"

#include <algorithm>
#include <array>
#include <iterator>
#include <utility>

#include "platform/check.h"
#include "platform/parallel.h"
#include "presolve/restrict.h"
#include "tables/kernels.h"

namespace costshift {
namespace {

using Eliminations = std::vector<Postsolve::Elimination>;

/// What eliminating has left, with the numbering unchanged.
struct Remains {
  std::vector<Table> tables;
  Eliminations eliminations;
  double constant = 0;
};

/// Works on tables over the variables from `first` up to `end`. A table that has been used up has
/// an empty scope.
class LowDegree {
 public:
  LowDegree(Remains start, const std::vector<int>& domains, int first, int end, const Stop& stop,
            const PresolveLimits& limits)
      : tables_(std::move(start.tables)),
        eliminations_(std::move(start.eliminations)),
        constant_(start.constant),
        domains_(domains),
        first_(first),
        variables_(end - first),
        stop_(stop),
        limits_(limits) {
    for (const Table& table : tables_) {
      for (const int variable : table.scope) ++state(variable).degree;
    }
    for (Variable& variable : variables_) variable.tables.reserve(variable.degree);
    for (int table = 0; table < tables_.size(); ++table) {
      for (const int variable : tables_[table].scope) state(variable).tables.push_back(table);
    }
  }

  /// No variable that `stays` is eliminated. One that `is_done`, and its tables, get a look only if
  /// they change.
  template <class Stays, class IsDone>
  Remains run(const Stays& stays, const IsDone& is_done) {
    for (int variable = first_ + static_cast<int>(variables_.size()); variable-- > first_;) {
      if (!is_done(variable)) put_on_agenda(variable);
    }
    for (int table = 0; table < tables_.size(); ++table) {
      stop_.throw_if_requested();
      if (std::ranges::none_of(tables_[table].scope, is_done)) absorb(table);
    }
    while (!agenda_.empty()) {
      stop_.throw_if_requested();
      const int variable = agenda_.back();
      agenda_.pop_back();
      state(variable).is_waiting = false;
      if (!stays(variable)) try_to_eliminate(variable);
    }
    std::erase_if(tables_, [](const Table& table) { return table.scope.empty(); });
    return {std::move(tables_), std::move(eliminations_), constant_};
  }

 private:
  struct Variable {
    std::vector<int> tables;
    int degree = 0;  // its live tables
    bool is_waiting = false;
  };

  Variable& state(int variable) { return variables_[variable - first_]; }

  void put_on_agenda(int variable) {
    if (!std::exchange(state(variable).is_waiting, true)) agenda_.push_back(variable);
  }

  const std::vector<int>& live_tables(int variable) {
    std::vector<int>& tables = state(variable).tables;
    std::erase_if(tables, [&](int table) { return tables_[table].scope.empty(); });
    check(tables.size() == state(variable).degree, "a variable's degree counts its live tables");
    return tables;
  }

  Table take(int table) {
    for (const int variable : tables_[table].scope) --state(variable).degree;
    return std::exchange(tables_[table], {});
  }

  void absorb(int table) {
    const Scope& scope = tables_[table].scope;
    const int rarest = *std::min_element(scope.begin(), scope.end(), [&](int a, int b) {
      return state(a).degree < state(b).degree;
    });
    // At a hub, used-up tables are cleared away only now and then. They cover no scope.
    const std::vector<int>& candidates = state(rarest).tables;
    if (candidates.size() <= limits_.most_inspected ||
        candidates.size() > 2 * state(rarest).degree) {
      live_tables(rarest);
    }
    for (std::size_t back = 1; back <= std::min<double>(candidates.size(), limits_.most_inspected);
         ++back) {
      const int candidate = candidates[candidates.size() - back];
      Table& host = tables_[candidate];
      if (candidate == table ||
          !std::includes(host.scope.begin(), host.scope.end(), scope.begin(), scope.end())) {
        continue;
      }
      const Table guest = take(table);
      add(Projection(host.scope, guest.scope, domains_), host.scores.edit().data(),
          guest.scores.data());
      return;
    }
  }

  void try_to_eliminate(int variable) {
    if (try_to_substitute(variable) || state(variable).degree > limits_.most_eliminated) return;
    const std::vector<int>& tables = live_tables(variable);
    Scope scope{variable};
    std::size_t widest = 0;
    for (const int table : tables) {
      scope = scope_union(scope, tables_[table].scope);
      widest = std::max(widest, tables_[table].scope.size());
    }
    const bool cheap =
        scope.size() <= 3 && entry_count(scope, domains_) <= limits_.most_extra_entries;
    if (cheap || scope.size() <= std::max<std::size_t>(widest, 1)) eliminate(variable, scope);
  }

  /// Whether the table leaves `variable` at most one value for each value of its one neighbour.
  bool determines(const Table& table, int variable) const {
    if (table.scope.size() != 2) return false;
    const bool is_inner = table.scope[1] == variable;
    const std::size_t own = domains_[variable];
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
    if (state(variable).degree > limits_.most_inspected) return false;
    const std::vector<int> tables = live_tables(variable);
    const auto link = std::find_if(tables.begin(), tables.end(),
                                   [&](int table) { return determines(tables_[table], variable); });
    const auto is_large = [&](int table) {
      return 1.0 * tables_[table].scores.size() * domains_[variable] > limits_.most_substituted;
    };
    if (link == tables.end() || std::any_of(tables.begin(), tables.end(), is_large)) return false;

    Table possible = tables_[*link];
    for (double& score : possible.scores.edit()) score = score == kImpossible ? score : 0;
    std::vector<Table> substituted;
    for (const int table : tables) {
      const std::array<Table, 2> pair{possible, take(table)};
      substituted.push_back(
          maximise_out(variable, scope_union(pair[0].scope, pair[1].scope), pair));
    }
    state(variable).tables = {};
    eliminations_.push_back({variable, {std::move(possible)}});
    for (Table& table : substituted) insert(std::move(table));
    return true;
  }

  Table maximise_out(int variable, const Scope& scope, std::span<const Table> tables) {
    Table message{scope, {}};
    std::erase(message.scope, variable);
    message.scores = Potential(static_cast<std::size_t>(entry_count(message.scope, domains_)), 0);
    operands_.clear();
    for (const Table& table : tables) operands_.push_back({table.scope, table.scores.data()});
    combine(operands_, scope, message.scope, domains_, message.scores.edit().data(), &stop_);
    stop_.throw_if_requested();
    return message;
  }

  void eliminate(int variable, const Scope& scope) {
    Postsolve::Elimination& elimination = eliminations_.emplace_back();
    elimination.variable = variable;
    for (const int table : live_tables(variable)) elimination.tables.push_back(take(table));
    state(variable).tables = {};
    if (!elimination.tables.empty()) insert(maximise_out(variable, scope, elimination.tables));
  }

  void insert(Table message) {
    if (message.scope.empty()) {
      constant_ += message.scores[0];
      return;
    }
    const int index = static_cast<int>(tables_.size());
    for (const int neighbour : message.scope) {
      state(neighbour).tables.push_back(index);
      ++state(neighbour).degree;
      put_on_agenda(neighbour);
    }
    tables_.push_back(std::move(message));
    absorb(index);
  }

  std::vector<Table> tables_;
  Eliminations eliminations_;
  double constant_;
  const std::vector<int>& domains_;
  const int first_;
  std::vector<Variable> variables_;
  std::vector<int> agenda_;
  std::vector<Operand> operands_;
  const Stop& stop_;
  const PresolveLimits& limits_;
};

bool never(int) {
  return false;
}

/// Eliminates within blocks of consecutive variables, on all threads. Returns whether each variable
/// was inner, and so has had its turn. The others share a table with another block, or with a large
/// domain: along a chain, messages in a block have one variable more than they would from its end.
std::vector<char> eliminate_in_blocks(Remains& remains, const std::vector<int>& domains,
                                      const Stop& stop, const PresolveLimits& limits) {
  const auto is_small = [&](int variable) {
    return domains[variable] <= limits.largest_domain_in_block;
  };
  const int count = static_cast<int>(domains.size());
  const int block_size = static_cast<int>(limits.variables_per_block);
  std::vector<Remains> blocks((count - 1) / block_size + 1);
  std::vector<char> is_inner(count, 1);
  for (Table& table : std::exchange(remains.tables, {})) {
    const int block = table.scope.front() / block_size;
    const bool joins =
        table.scope.back() / block_size == block && std::ranges::all_of(table.scope, is_small);
    if (!joins) {
      for (const int variable : table.scope) is_inner[variable] = 0;
    }
    (joins ? blocks[block] : remains).tables.push_back(std::move(table));
  }
  parallel_for(static_cast<int>(blocks.size()), [&](int block) {
    const int first = block * block_size;
    blocks[block] = LowDegree(std::move(blocks[block]), domains, first,
                              first + std::min(block_size, count - first), stop, limits)
                        .run([&](int variable) { return is_inner[variable] == 0; }, never);
  });
  for (Remains& block : blocks) {
    std::ranges::move(block.tables, std::back_inserter(remains.tables));
    std::ranges::move(block.eliminations, std::back_inserter(remains.eliminations));
    remains.constant += std::exchange(block, {}).constant;
  }
  return is_inner;
}

}  // namespace

Reduced eliminate_low_degree(Problem problem, const Stop& stop, const PresolveLimits& limits) {
  const int count = problem.variable_count();
  Remains remains{std::move(problem.tables), {}, problem.constant};
  std::vector<char> is_done(count, 0);
  if (concurrency() > 1 && count >= 4 * limits.variables_per_block) {
    is_done = eliminate_in_blocks(remains, problem.domains, stop, limits);
  }
  remains = LowDegree(std::move(remains), problem.domains, 0, count, stop, limits)
                .run(never, [&](int variable) { return is_done[variable] != 0; });
  problem.tables = std::move(remains.tables);
  problem.constant = remains.constant;
  return drop_eliminated(problem, std::move(remains.eliminations), stop);
}

}  // namespace costshift
