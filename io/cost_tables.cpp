#include "io/cost_tables.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <limits>
#include <numeric>
#include <utility>

#include "graph/problem.h"
#include "io/clauses.h"
#include "io/limits.h"

namespace costshift {
namespace {

constexpr double kUnset = std::numeric_limits<double>::quiet_NaN();

/// A bound beyond 2^53 has no exact double, but no total comes near it either.
double forbidden_score(Int128 bound) {
  constexpr Int128 kExactInDouble = Int128{1} << 53;
  if (bound > kExactInDouble) return kImpossible;
  return static_cast<double>(-std::max(bound, -kExactInDouble));
}

}  // namespace

CostTables::CostTables(Scanner& scanner, ModelBuilder& builder, std::string_view bound,
                       bool maximise)
    : scanner_(scanner), builder_(builder) {
  const auto number = parse_decimal(bound);
  const bool is_valid = number && number->written_decimals <= kMaxCostDecimals;
  const int decimals = is_valid ? static_cast<int>(number->written_decimals) : 0;
  const auto units = is_valid ? number->scaled(decimals) : std::nullopt;
  if (!units || *units >= Decimal::kHuge || *units <= -Decimal::kHuge) {
    scanner_.fail(bound.data(), quote(bound),
                  fmt::format("a bound on the total, with at most 28 digits and {} decimals",
                              kMaxCostDecimals));
  }
  bound_ = maximise ? -*units : *units;
  scale_ = {decimals, maximise, forbidden_score(bound_)};
}

Cost CostTables::read_cost() {
  if (scale_.decimals == 0) {
    const char* const place = scanner_.place();
    if (const auto units = scanner_.plain_integer())
      return {scale_.maximise ? -*units : *units, place};
  }
  const std::string_view word = scanner_.peek_number();
  const std::string_view text = unquote(word);
  Cost cost{Cost::kInfinite, word.data()};
  if (const auto number = parse_decimal(text)) {
    const auto units = number->scaled(scale_.decimals);
    if (!units) {
      scanner_.fail(fmt::format("a cost with at most {} decimals, as many as the bound has",
                                scale_.decimals));
    }
    cost.units = scale_.maximise ? -*units : *units;
  } else {
    // "inf" forbids in either direction, as it does in toulbar2.
    const std::string_view name =
        text.substr(text.starts_with(scale_.maximise ? '-' : '+') ? 1 : 0);
    if (!equal_ignoring_case(name, "inf") && !equal_ignoring_case(name, "infinity")) {
      scanner_.fail("a cost");
    }
  }
  scanner_.move_to(word.end());
  return cost;
}

std::size_t CostTables::add(const char* place, std::vector<int> scope) {
  builder_.require_distinct(place, scope);
  const double entries = entry_count(scope, builder_.model().domain_sizes());
  scanner_.context().charge(2 * sizeof(Table));
  tables_.push_back({place, std::move(scope), entries});
  return tables_.size() - 1;
}

double CostTables::to_score(Table& table, Cost cost) const {
  if (cost.units < -kMaxExactCost) fail_as_inexact(cost.place, "a cost too large to add exactly");
  table.least = std::min(table.least, cost.units);
  if (cost.units <= kMaxExactCost) {
    const auto score = static_cast<double>(static_cast<std::int64_t>(-cost.units));
    table.largest_magnitude = std::max(table.largest_magnitude, std::abs(score));
    return score;
  }
  if (cost.units < table.least_inexact.units) table.least_inexact = cost;
  return kImpossible;
}

void CostTables::read_dense(std::size_t function) {
  Table& table = tables_[function];
  const std::size_t entries = builder_.size_within_limit(table.place, table.scope);
  scanner_.require_room(static_cast<std::int64_t>(entries), "costs");
  scores_ = builder_.reserve_table(table.scope.size(), entries);
  while (scores_.size() < entries) scores_.push_back(to_score(table, read_cost()));
  table.scores = builder_.share(std::move(scores_));
}

void CostTables::begin_sparse(std::size_t function) {
  // A smaller table takes less memory than the trie of a good part of its tuples.
  constexpr double kFewestEntries = 1 << 12;
  Table& table = tables_[function];
  if (table.scope.size() > 2 && table.entries >= kFewestEntries) {
    table.tuples = std::make_shared<TupleTrie>();
  }
  const std::size_t size = table.tuples ? 1 : builder_.size_within_limit(table.place, table.scope);
  scores_ = builder_.filled_table(table.scope.size(), size, kUnset);
}

void CostTables::set_tuple(std::size_t function, std::span<const int> tuple, Cost cost) {
  Table& table = tables_[function];
  std::size_t offset = 0;
  if (table.tuples) {
    const std::size_t states = table.tuples->states();
    offset = table.tuples->add(tuple);
    scanner_.context().charge((table.tuples->states() - states) * TupleTrie::kBytesPerState);
    if (offset == scores_.size()) {
      scanner_.context().charge(sizeof(double));
      scores_.push_back(kUnset);
    }
  } else {
    for (std::size_t at = 0; at < tuple.size(); ++at) {
      offset = offset * builder_.domain_size(table.scope[at]) + tuple[at];
    }
  }
  const double score = to_score(table, cost);
  if (!std::isnan(scores_[offset]) && scores_[offset] != score) {
    scanner_.fail(cost.place, "a second, different cost for a tuple", "one cost for each");
  }
  scores_[offset] = score;
}

void CostTables::end_sparse(std::size_t function, Cost default_cost) {
  Table& table = tables_[function];
  if (table.tuples && scores_.size() > table.entries) scores_[0] = scores_[1];
  double default_score = kUnset;  // a default that no entry takes has no bearing on the limits
  for (double& score : scores_) {
    scanner_.context().count_work(1);
    if (!std::isnan(score)) continue;
    if (std::isnan(default_score)) default_score = to_score(table, default_cost);
    score = default_score;
  }
  table.scores = builder_.share(std::move(scores_));
}

bool CostTables::have_one_shape(std::size_t function, std::size_t other) const {
  return std::ranges::equal(scope(function), scope(other), [this](int a, int b) {
    return builder_.domain_size(a) == builder_.domain_size(b);
  });
}

void CostTables::share(const char* place, std::size_t function, std::size_t source) {
  Table& table = tables_[function];
  const Table& shared = tables_[source];
  if (!have_one_shape(function, source)) {
    scanner_.fail(place, "a shared table of another shape", "the domain sizes of this scope");
  }
  scanner_.context().charge(ModelBuilder::factor_bytes(table.scope.size(), 0));
  table.scores = shared.scores;
  table.tuples = shared.tuples;
  table.largest_magnitude = shared.largest_magnitude;
  table.least = shared.least;
  table.least_inexact = shared.least_inexact;
}

void CostTables::name(std::size_t function, std::string name) {
  names_.resize(function);
  names_.push_back(std::move(name));
}

void CostTables::add_constant(Cost cost) {
  if (cost.units == 0) return;
  const std::size_t function = add(cost.place, {});
  begin_sparse(function);
  end_sparse(function, cost);
}

void CostTables::add_clause(std::vector<int> scope, int value, Cost cost) {
  scanner_.context().charge(ModelBuilder::factor_bytes(scope.size(), 2));
  Table& table = tables_[add(cost.place, std::move(scope))];
  table.entries = 0;  // it is never expanded
  table.clause_value = value;
  table.scores = {to_score(table, {0, cost.place}), to_score(table, cost)};
}

Int128 CostTables::least_total() const {
  Int128 total = 0;
  for (const Table& table : tables_) total += table.least;
  return total;
}

Int128 CostTables::least_forbidding_cost() const {
  return bound_ - std::min<Int128>(least_total(), 0);
}

/// Forbids the entries at or above the bound that no other table can make up for.
/// Returns the largest magnitude that remains.
double CostTables::forbid_hopeless_entries(Table& table, Int128 least_of_others) {
  const Cost inexact = table.least_inexact;
  if (inexact.units != Cost::kInfinite &&
      std::min(inexact.units, Decimal::kHuge) + least_of_others < bound_) {
    fail_as_inexact(inexact.place,
                    "a cost too large to add exactly, which the bound does not forbid");
  }
  const double hopeless = forbidden_score(bound_ - std::min<Int128>(least_of_others, 0));
  if (-table.largest_magnitude > hopeless) return table.largest_magnitude;
  double largest = 0;
  bool has_hopeless = false;
  scanner_.context().count_work(table.scores.size());
  for (const double score : table.scores) {
    if (score > hopeless) largest = std::max(largest, std::abs(score));
    has_hopeless = has_hopeless || (score <= hopeless && score != kImpossible);
  }
  if (has_hopeless) {
    table.scores = forbidden_.get(table.scores, hopeless, [&] {
      Potential own = std::move(table.scores);
      if (own.is_shared()) scanner_.context().charge(own.size() * sizeof(double));
      std::ranges::replace_if(
          own.edit(), [=](double score) { return score <= hopeless; }, kImpossible);
      return own;
    });
  }
  return largest;
}

/// Dense tables are quicker to solve, so they are used if the solver could hold its copies of them.
bool CostTables::is_worth_expanding() const {
  constexpr double kCopies = 5;
  double entries = 0;
  for (const Table& table : tables_) {
    if (table.entries > kMaxTableEntries) return false;
    entries += table.entries;
  }
  return kCopies * sizeof(double) * entries <= scanner_.context().memory_limit().value_or(SIZE_MAX);
}

void CostTables::add_sparse(Table& table, bool expands) {
  const SparseTable sparse(*table.tuples, table.scores);
  const std::vector<int> domains = builder_.domain_sizes(table.scope);
  if (!expands) {
    const double values = std::accumulate(domains.begin(), domains.end(), 0.0);
    scanner_.context().require(sizeof(double) * values * table.scores.size());
    DecisionDiagram diagram(sparse, domains);
    if (diagram.entries() < table.entries) {
      return builder_.add_diagram(table.place, table.scope, std::move(diagram));
    }
  }
  auto& [listed, dense] = expanded_[table.tuples.get()];
  if (!std::ranges::equal(listed, table.scores)) {
    const std::size_t entries = builder_.size_within_limit(table.place, table.scope);
    scanner_.context().charge(entries * sizeof(double));
    scanner_.context().count_work(entries);
    listed = table.scores;
    dense = Potential(entries, 0);
    write_entries(sparse, domains, dense.edit());
  }
  builder_.add_potential(std::move(table.scope), dense);
}

Model CostTables::finish() {
  builder_.forget_potentials();  // so that a table which shares with no other is changed in place
  const Int128 least = least_total();
  const bool expands = is_worth_expanding();
  double magnitude = 0;
  for (std::size_t function = 0; function < tables_.size(); ++function) {
    Table& table = tables_[function];
    magnitude += forbid_hopeless_entries(table, least - table.least);
    if (magnitude > kMaxExactCost) fail_as_inexact(table.place, "costs too large to add exactly");
    const bool keeps_name = function < names_.size() && !names_[function].empty() &&
                            std::ranges::find(table.scores, kImpossible) != table.scores.end();
    if (table.clause_value) {
      std::vector<Literal> literals;
      literals.reserve(table.scope.size());
      for (const int variable : table.scope) literals.push_back({variable, *table.clause_value});
      costshift::add_clause(builder_, table.place, std::move(literals), table.scores[1]);
    } else if (table.tuples) {
      add_sparse(table, expands);
    } else {
      builder_.add_potential(std::move(table.scope), std::exchange(table.scores, {}));
    }
    if (keeps_name) builder_.name_last_factor(std::move(names_[function]));
  }
  Model model = builder_.finish();
  model.set_cost_scale(scale_);
  return model;
}

void CostTables::fail_as_inexact(const char* place, std::string_view found) const {
  scanner_.fail(place, found,
                fmt::format("the functions' largest costs to sum to at most 2^50 units of 1e-{}",
                            scale_.decimals));
}

}  // namespace costshift
