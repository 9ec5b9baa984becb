#include "engine/sums/exact.h"

#include <algorithm>
#include <numeric>
#include <utility>

#include "engine/sums/question.h"
#include "engine/sums/work.h"

namespace costshift {
namespace {

/// The variable that the most entries depend on; of equals, that with the fewest values.
int variable_to_condition(const MiniBuckets& buckets) {
  std::vector<double> shares(buckets.variable_count());
  for (int node = 0; node < buckets.count(); ++node) {
    for (const int variable : buckets[node].scope) shares[variable] += buckets[node].entries;
  }
  for (int variable = 0; variable < shares.size(); ++variable) {
    shares[variable] *= 1 + 0.01 / buckets.domain(variable);
  }
  return static_cast<int>(std::ranges::max_element(shares) - shares.begin());
}

void add_part(Sum& sum, Sum part) {
  if (sum.log10_z == kImpossible) {
    sum = std::move(part);
    return;
  }
  const double total = log_sum(sum.log10_z, part.log10_z);
  std::array shares = {sum.log10_z, part.log10_z};
  to_probabilities(shares);
  for (std::size_t variable = 0; variable < part.marginals.size(); ++variable) {
    std::vector<double>& chances = sum.marginals[variable];
    for (std::size_t value = 0; value < chances.size(); ++value) {
      chances[value] = shares[0] * chances[value] + shares[1] * part.marginals[variable][value];
    }
  }
  sum.log10_z = total;
}

}  // namespace

MiniBuckets whole_buckets(const Problem& problem, const Stop& stop) {
  std::vector<Scope> scopes;
  scopes.reserve(problem.tables.size());
  for (const Table& table : problem.tables) scopes.push_back(table.scope);
  constexpr int kBeyondAnyMemory = 62;
  return {problem.domains, scopes, {.z = kBeyondAnyMemory}, stop};
}

std::optional<WeightedMbe::Setup> ExactSum::fit(const MiniBuckets& buckets) const {
  using Keep = WeightedMbe::Keep;
  if (buckets.split_buckets() > 0) return std::nullopt;
  for (const int streams : {streams_for(buckets, threads_), 1}) {
    const WeightedMbe::Setup setup{.keep = wants_marginals_ ? Keep::kForward : Keep::kNothing,
                                   .streams = streams};
    if (buckets.count() == 0 || WeightedMbe::bytes(buckets, setup) <= room_) return setup;
  }
  return std::nullopt;
}

ExactSum ExactSum::for_branches_of(const Problem& problem) const {
  return {wants_marginals_, room_ - 2.0 * problem.bytes(), threads_, monitor_};
}

Reduced ExactSum::branch(const Problem& problem, int variable, int value) const {
  ValueSet values(problem.domains);
  fix_value(problem, variable, value, values);
  const Reduced rest = restrict_and_propagate(problem, std::move(values), monitor_.stop);
  std::vector<int> order(rest.problem.domains.size());
  std::iota(order.rbegin(), order.rend(), 0);
  return arrange_further(rest, order, monitor_.stop);
}

ExactSum::Forecast ExactSum::forecast(const Problem& problem, double most_work) const {
  // Propagation in the branches seldom saves more than this.
  constexpr double kMostSaving = 64;
  constexpr double kSetUpWorkPerByte = 20;
  if (problem.constant == kImpossible) return {0, false};
  int variable = 0;
  {
    const MiniBuckets buckets = whole_buckets(problem, monitor_.stop);
    const double work = pass_work(buckets, wants_marginals_) + kSetUpWorkPerByte * problem.bytes();
    if (fit(buckets)) return {work, false};
    if (work > kMostSaving * most_work || room_ < 0) return {INFINITY, true};
    variable = variable_to_condition(buckets);
  }
  constexpr int kMostInspected = 4;
  double possible = 0;
  int tried = 0;
  Problem largest;
  for (; tried < problem.domains[variable] && possible < kMostInspected; ++tried) {
    Problem part = branch(problem, variable, tried).problem;
    if (part.constant == kImpossible) continue;
    if (possible++ == 0 || part.entries() > largest.entries()) largest = std::move(part);
  }
  if (possible == 0) return {0, true};
  possible *= static_cast<double>(problem.domains[variable]) / tried;
  return {possible * for_branches_of(problem).forecast(largest, most_work / possible).work, true};
}

Sum ExactSum::compute(const Problem& problem, const std::function<void(double)>& on_part) const {
  Sum sum;
  if (problem.constant == kImpossible) return sum;
  int variable = 0;
  {
    const MiniBuckets buckets = whole_buckets(problem, monitor_.stop);
    if (const auto setup = fit(buckets)) {
      const TableSet tables(problem);
      WeightedMbe pass(buckets, tables, *setup);
      monitor_.log.record([&](Statistics& statistics) {
        const auto bytes = static_cast<std::size_t>(WeightedMbe::bytes(buckets, *setup));
        statistics.table_bytes = std::max(statistics.table_bytes, bytes);
      });
      sum.log10_z = pass.forward(monitor_.stop);
      monitor_.log.record_effort(Phase::kEliminate, pass.effort());
      if (!wants_marginals_ || sum.log10_z == kImpossible) return sum;
      if (on_part) on_part(sum.log10_z);
      sum.marginals = pass.backward(monitor_.stop);
      monitor_.log.record_effort(Phase::kEliminate, pass.effort());
      return sum;
    }
    if (room_ < 0) throw MemoryLimitError("the memory limit leaves no room for an exact sum");
    variable = variable_to_condition(buckets);
  }
  const auto on_inner_part = [&](double inner) {
    if (on_part) on_part(log_sum(sum.log10_z, inner));
  };
  for (int value = 0; value < problem.domains[variable]; ++value) {
    const Reduced rest = branch(problem, variable, value);
    Sum part = for_branches_of(problem).compute(rest.problem, on_inner_part);
    if (part.log10_z == kImpossible) continue;
    if (wants_marginals_)
      part.marginals = rest.postsolve.restore_marginals(std::move(part.marginals));
    add_part(sum, std::move(part));
    on_inner_part(kImpossible);
  }
  return sum;
}

SumResult exact_result(double log10_z, Marginals marginals) {
  SumResult result;
  result.status = log10_z == kImpossible ? SumStatus::kInfeasible : SumStatus::kExact;
  if (log10_z == kImpossible) return result;
  result.log10_z = result.log10_z_lower_bound = result.log10_z_upper_bound = log10_z;
  result.log10_z_error = 0;
  if (!marginals.empty()) result.marginals_error = 0;
  result.marginals = std::move(marginals);
  return result;
}

}  // namespace costshift
