#include "presolve/precision/exact_shifts.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "graph/constraints/decompose.h"
#include "graph/order/order_search.h"
#include "graph/precision.h"
#include "presolve/condition.h"
#include "presolve/precision/penalties.h"
#include "presolve/restrict.h"
#include "tables/kernels.h"

namespace costshift {
namespace {

/// Empty where it is impossible.
using ExactEntry = std::optional<ExactScore>;

struct ExactMessage {
  Scope scope;
  std::vector<ExactEntry> scores;
};

struct ExactBucket {
  std::vector<Table> tables;
  std::vector<ExactMessage> messages;

  Scope scope() const {
    Scope all;
    for (const Table& table : tables) all = scope_union(all, table.scope);
    for (const ExactMessage& message : messages) all = scope_union(all, message.scope);
    return all;
  }

  ExactEntry sum(const std::vector<int>& domains, const Assignment& values) const {
    ExactScore total;
    for (const Table& table : tables) {
      const double score = table.scores[entry_offset(table.scope, domains, values)];
      if (score == kImpossible) return std::nullopt;
      total += ExactScore(score);
    }
    for (const ExactMessage& message : messages) {
      const ExactEntry& score = message.scores[entry_offset(message.scope, domains, values)];
      if (!score) return std::nullopt;
      total += *score;
    }
    return total;
  }
};

/// Moves on to the next values of the scope. After the last it returns false, and all are zero.
bool advance(const Scope& scope, const std::vector<int>& domains, Assignment& values) {
  for (auto variable = scope.rbegin(); variable != scope.rend(); ++variable) {
    if (++values[*variable] < domains[*variable]) return true;
    values[*variable] = 0;
  }
  return false;
}

/// Maximises the last variable of `rest`, the bucket's scope, out. Leaves the bucket less the
/// message in `rest`. The `values` are all zero, before and after.
ExactMessage send(const ExactBucket& bucket, const std::vector<int>& domains, Assignment& values,
                  Table& rest, const Stop& stop) {
  ExactMessage message{{rest.scope.begin(), rest.scope.end() - 1}, {}};
  message.scores.reserve(static_cast<std::size_t>(entry_count(message.scope, domains)));
  rest.scores = Potential(static_cast<std::size_t>(entry_count(rest.scope, domains)), 0);
  double* next = rest.scores.edit().data();
  std::vector<ExactEntry> row(domains[rest.scope.back()]);
  int& value = values[rest.scope.back()];
  do {
    stop.throw_if_requested();
    for (value = 0; value < row.size(); ++value) row[value] = bucket.sum(domains, values);
    const ExactEntry& best = message.scores.emplace_back(*std::ranges::max_element(row));
    for (const ExactEntry& sum : row) {
      *next++ = sum && best ? (*sum - *best).nearest() : kImpossible;
    }
  } while (advance(message.scope, domains, values));
  value = 0;
  return message;
}

/// Eliminates the last variable first, and replaces the tables by the buckets. Returns how far the
/// optimum is below the sum of the peaks; none if nothing is possible.
ExactEntry replace_by_buckets(Problem& problem, const Stop& stop) {
  ExactScore loss;
  std::vector<ExactBucket> buckets(problem.domains.size());
  for (Table& table : std::exchange(problem.tables, {})) {
    const double peak = max_entry(table.scores);
    if (peak == kImpossible) return std::nullopt;
    loss += ExactScore(peak);
    const int variable = table.scope.back();
    buckets[variable].tables.push_back(std::move(table));
  }
  Assignment values(problem.domains.size());
  for (; !buckets.empty(); buckets.pop_back()) {
    Scope scope = buckets.back().scope();
    if (scope.empty()) continue;
    Table& rest = problem.tables.emplace_back(Table{std::move(scope), {}});
    ExactMessage message = send(buckets.back(), problem.domains, values, rest, stop);
    if (!message.scope.empty()) {
      const int receiver = message.scope.back();
      buckets[receiver].messages.push_back(std::move(message));
    } else if (const ExactEntry& best = message.scores.front()) {
      loss -= *best;
    } else {
      return std::nullopt;
    }
  }
  return loss;
}

bool has_penalty(const Table& table) {
  return max_entry(table.scores) - lowest_possible(table.scores) > kOrdinaryDepth;
}

void add_tables(std::vector<Table> tables, const std::vector<int>& sources, Model& model) {
  for (Table& table : tables) {
    for (int& variable : table.scope) variable = sources[variable];
    model.add_potential(std::move(table.scope), table.scores);
  }
}

/// The variables, and the zeros of the tables that the evidence makes constant or that may define a
/// hidden variable.
Model outline_of(const Model& model, const Evidence& evidence) {
  Model outline;
  for (const int domain : model.domain_sizes()) outline.add_variable(domain);
  const auto is_hidden = [&](int variable) { return variable >= model.visible_variable_count(); };
  const auto is_fixed = [&](int variable) {
    return model.domain_sizes()[variable] == 1 || evidence.contains(variable);
  };
  for (int index = 0; index < model.factor_count(); ++index) {
    const auto [scope, scores] = model.factor(index);
    if (std::ranges::none_of(scope, is_hidden) && !std::ranges::all_of(scope, is_fixed)) continue;
    std::vector<double> zeros(scores.begin(), scores.end());
    for (double& score : zeros) score = score == kImpossible ? score : 0;
    outline.add_scores({scope.begin(), scope.end()}, std::move(zeros));
  }
  if (model.hidden_variable_count() > 0) outline.hide_variables(model.visible_variable_count());
  return outline;
}

}  // namespace

std::optional<Shifted> shift_exactly(const Model& model, const Evidence& evidence,
                                     double most_entries, double bytes, const Stop& stop) {
  if (!model.constraints().empty()) {
    // As tables, constraints show which penalties they make unavoidable, but a stand-in can have no
    // new variable. Shifts keep every score, so those of the factors alone hold too.
    std::optional<Shifted> shifted;
    std::optional<Model> tables = decompose(model, std::min(most_entries, entries_that_fit(bytes)));
    if (tables && tables->variable_count() == model.variable_count()) {
      shifted = shift_exactly(*tables, evidence, most_entries, bytes, stop);
    }
    if (!shifted) {
      tables.emplace(model).remove_constraints();
      shifted = shift_exactly(*tables, evidence, most_entries, bytes, stop);
    }
    if (!shifted) return std::nullopt;
    for (const Constraint& constraint : model.constraints())
      shifted->model.add_constraint(constraint);
    return shifted;
  }
  Reduced penalised = restrict_model(model, evidence, useful_domains(model, 1), stop);
  Problem& problem = penalised.problem;
  if (std::ranges::none_of(problem.tables, has_penalty)) return std::nullopt;
  const auto harmless =
      std::stable_partition(problem.tables.begin(), problem.tables.end(), [](const Table& table) {
        return has_penalty(table) || std::ranges::count(table.scores, kImpossible) > 0;
      });
  std::vector<Table> others(std::make_move_iterator(harmless),
                            std::make_move_iterator(problem.tables.end()));
  problem.tables.erase(harmless, problem.tables.end());
  const std::vector<int> sources_of_others = penalised.postsolve.source_variables();

  Order order = search_order(problem, {.room = bytes}, stop);
  stop.throw_if_requested();
  const double entries = std::exp2(order.log2_entries);
  if (entries > most_entries || entries * sizeof(ExactEntry) > bytes) return std::nullopt;
  std::ranges::reverse(order.variables);
  penalised.advance(renumber(problem, order.variables, stop));
  const ExactEntry loss = replace_by_buckets(problem, stop);
  // A smaller loss is proved without shifting, with room for what the other tables lose.
  if (!loss || loss->nearest() <= kLargestEntry / 8) return std::nullopt;

  Shifted shifted{outline_of(model, evidence), *loss};
  add_tables(std::move(others), sources_of_others, shifted.model);
  add_tables(std::move(problem.tables), penalised.postsolve.source_variables(), shifted.model);
  return shifted;
}

}  // namespace costshift
