#include "engine/beliefs.h"

#include <algorithm>

#include "graph/holders.h"
#include "tables/kernels.h"

namespace costshift {
namespace {

/// The table's max-marginal on each of its variables, one after another. Halving the scope each
/// time costs two passes over the table, however many variables it has.
void single_marginals(std::span<const int> scope, const double* scores,
                      const std::vector<int>& domains, const Stop& stop, std::vector<double>& out) {
  if (scope.size() == 1) {
    out.insert(out.end(), scores, scores + domains[scope[0]]);
    return;
  }
  for (const auto half : {scope.first(scope.size() / 2), scope.subspan(scope.size() / 2)}) {
    const Projection projection(scope, half, domains);
    std::vector<double> marginal(projection.sub_size());
    max_marginal(projection, scores, marginal.data(), &stop);
    single_marginals(half, marginal.data(), domains, stop, out);
  }
}

}  // namespace

Assignment decode(const TableStore& tables, const Stop& stop) {
  // A zero counts as a large finite loss, so that a dead end still leaves the least bad choice.
  constexpr double kZeroPenalty = -1e18;
  const std::vector<int>& domains = tables.domains();
  const Holders& holders = tables.holders();
  // The assigned variables lead each scope, so what remains of a table is one range.
  struct Range {
    std::size_t start, size;
  };
  std::vector<Range> remaining(tables.count());
  for (int table = 0; table < tables.count(); ++table) remaining[table] = {0, tables.size(table)};

  Assignment assignment(domains.size());
  std::vector<double> beliefs, scratch;
  for (int variable = 0; variable < domains.size(); ++variable) {
    stop.throw_if_requested();
    beliefs.assign(domains[variable], 0);
    for (const int table : holders[variable]) {
      const std::span<const double> scores = tables.read(table, scratch);
      auto& [start, size] = remaining[table];
      size /= domains[variable];
      for (int value = 0; value < domains[variable]; ++value) {
        beliefs[value] +=
            std::max(max_entry(scores.subspan(start + value * size, size)), kZeroPenalty);
      }
    }
    assignment[variable] = std::max_element(beliefs.begin(), beliefs.end()) - beliefs.begin();
    for (const int table : holders[variable]) {
      remaining[table].start += assignment[variable] * remaining[table].size;
    }
  }
  return assignment;
}

void remove_hopeless_values(const TableSet& tables, double cutoff, ValueSet& values,
                            const Stop& stop) {
  const std::vector<int>& domains = tables.domains();
  std::vector<std::vector<double>> groups(tables.group_count());
  std::vector<const double*> marginals(tables.count());
  tables.for_groups([&](int group, int first, int end) {
    std::size_t size = 0;
    for (int table = first; table < end; ++table) {
      for (const int variable : tables.scope(table)) size += domains[variable];
    }
    groups[group].reserve(size);  // so that it stays in place
    for (int table = first; table < end && !stop.requested(); ++table) {
      marginals[table] = groups[group].data() + groups[group].size();
      single_marginals(tables.scope(table), tables.scores(table).data(), domains, stop,
                       groups[group]);
    }
  });
  stop.throw_if_requested();

  std::vector<std::size_t> starts(domains.size() + 1, 0);
  for (std::size_t variable = 0; variable < domains.size(); ++variable) {
    starts[variable + 1] = starts[variable] + domains[variable];
  }
  std::vector<double> losses(starts.back(), 0);
  double maxima = 0;
  for (int table = 0; table < tables.count(); ++table) {
    const double* marginal = marginals[table];
    const double peak = *std::max_element(marginal, marginal + domains[tables.scope(table)[0]]);
    maxima += peak;
    if (peak == kImpossible) break;
    for (const int variable : tables.scope(table)) {
      for (int value = 0; value < domains[variable]; ++value) {
        losses[starts[variable] + value] += peak - *marginal++;
      }
    }
  }
  for (int variable = 0; variable < domains.size(); ++variable) {
    for (int value = 0; value < domains[variable]; ++value) {
      const double best = tables.constant() + (maxima - losses[starts[variable] + value]);
      if (best < cutoff || best == kImpossible) values.remove(variable, value);
    }
  }
}

}  // namespace costshift
