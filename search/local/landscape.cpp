#include "search/local/landscape.h"

#include <algorithm>
#include <numeric>
#include <utility>

#include "graph/score_range.h"
#include "graph/table_loop.h"

namespace costshift {
namespace {

bool forbids_equal_values(const Table& table, const std::vector<int>& domains) {
  const std::size_t domain = domains[table.scope[0]];
  if (table.scope.size() != 2 || domain < 3 || domains[table.scope[1]] != domain) return false;
  for (std::size_t value = 0; value < domain; ++value) {
    if (table.scores[value * (domain + 1)] != kImpossible) return false;
  }
  return true;
}

}  // namespace

Landscape::Landscape(const Problem& problem, const LocalTuning& tuning)
    : problem_(problem), tuning_(tuning), starts_(size() + 1) {
  worst_.resize(problem.tables.size());
  std::vector<double> peaks(worst_.size());
  for_table_ranges(problem, [&](std::size_t begin, std::size_t end) {
    for (std::size_t table = begin; table < end; ++table) {
      const ScoreRange range(problem.tables[table].scores);
      peaks[table] = range.peak;
      worst_[table] = range.peak == kImpossible ? 0 : range.lowest;
    }
  });
  for (const Table& table : problem.tables) {
    for (const int variable : table.scope) ++starts_[variable];
    penalty_ += 2 * std::max(0.0, peaks[index(table)] - worst_[index(table)]);
    if (forbids_equal_values(table, problem.domains)) differences_.push_back(&table);
  }
  std::partial_sum(starts_.begin(), starts_.end(), starts_.begin());
  uses_.resize(starts_.back());
  for (const Table& table : problem.tables) {
    std::size_t stride = table.scores.size();
    for (const int variable : table.scope) {
      stride /= domain(variable);
      uses_[--starts_[variable]] = {&table, stride};
    }
  }
}

Quality Landscape::quality(const Assignment& values) const {
  Quality total;
  for (const Table& table : problem_.tables) total.add(table.scores[offset(table, values)]);
  return total;
}

void Landscape::score_values(int variable, const Assignment& values, double penalty,
                             std::vector<double>& scores) const {
  scores.assign(domain(variable), 0);
  for (const auto& [table, stride] : uses(variable)) {
    const double* entries = &table->scores[offset(*table, values) - values[variable] * stride];
    const double lowest = floor(*table, penalty);
    for (std::size_t value = 0; value < scores.size(); ++value) {
      scores[value] += std::max(entries[value * stride], lowest);
    }
  }
}

void Landscape::polish(Assignment& values) const {
  std::vector<char> settled(size());
  std::vector<double> scores;
  for (int pass = 0; pass < tuning_.local_polish_passes; ++pass) {
    for (int variable = 0; variable < size(); ++variable) {
      if (settled[variable]) continue;
      score_values(variable, values, penalty_, scores);
      const auto best = std::max_element(scores.begin(), scores.end());
      if (*best > scores[values[variable]]) {
        values[variable] = static_cast<int>(best - scores.begin());
        for (const Use& use : uses(variable)) {
          for (const int other : use.table->scope) settled[other] = 0;
        }
      }
      settled[variable] = 1;
    }
  }
}

bool Landscape::fuse(Assignment& values, const Assignment& donor) const {
  std::vector<char> reached(size());
  std::vector<char> counted(problem_.tables.size());
  std::vector<int> group;
  const auto reach = [&](int variable) {
    if (values[variable] != donor[variable] && !std::exchange(reached[variable], 1)) {
      group.push_back(variable);
    }
  };
  bool changed = false;
  for (int first = 0; first < size(); ++first) {
    group.clear();
    reach(first);
    Quality own;
    Quality offered;
    for (std::size_t next = 0; next != group.size();) {
      for (const Use& use : uses(group[next++])) {
        const Table& table = *use.table;
        if (std::exchange(counted[index(table)], 1)) continue;
        own.add(table.scores[offset(table, values)]);
        offered.add(table.scores[offset(table, donor)]);
        for (const int other : table.scope) reach(other);
      }
    }
    if (!offered.beats(own)) continue;
    for (const int variable : group) values[variable] = donor[variable];
    changed = true;
  }
  return changed;
}

}  // namespace costshift
