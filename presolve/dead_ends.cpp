#include "presolve/dead_ends.h"

#include <algorithm>

namespace costshift {
namespace {

constexpr double kNoContest = 1e200;

/// A table seen from one variable: one column of entries per combination of the others' values.
class Columns {
 public:
  Columns(const Problem& problem, const ValueSet& values) : problem_(problem), values_(values) {}

  /// Calls `visit(first entry, stride)` for each column whose values all remain.
  template <typename Visit>
  void for_each(const Table& table, int variable, Visit visit) {
    starts_.assign(1, 0);
    std::size_t stride = table.scores.size();
    std::size_t column_stride = 1;
    for (const int other : table.scope) {
      stride /= problem_.domains[other];
      if (other == variable) {
        column_stride = stride;
        continue;
      }
      longer_.clear();
      for (const std::size_t start : starts_) {
        for (int value = 0; value < problem_.domains[other]; ++value) {
          if (values_.contains(other, value)) longer_.push_back(start + value * stride);
        }
      }
      starts_.swap(longer_);
    }
    for (const std::size_t start : starts_) visit(&table.scores[start], column_stride);
  }

 private:
  const Problem& problem_;
  const ValueSet& values_;
  std::vector<std::size_t> starts_, longer_;
};

class DeadEnds {
 public:
  DeadEnds(const Problem& problem, ValueSet& values)
      : problem_(problem), values_(values), columns_(problem, values) {}

  /// Compares every value with one champion only, which keeps the test linear in the tables.
  void prune(int variable, const std::vector<int>& tables) {
    live_.clear();
    for (int value = 0; value < problem_.domains[variable]; ++value) {
      if (values_.contains(variable, value)) live_.push_back(value);
    }
    if (live_.size() < 2) return;
    const int champion = live_.size() == 2 ? live_[0] : safest_value(variable, tables);
    remove_beaten_by(champion, variable, tables);
    if (live_.size() == 2 && values_.count(variable) == 2) {
      remove_beaten_by(live_[1], variable, tables);
    }
  }

 private:
  /// The value whose worst case is best, a zero counting as a large but finite loss.
  int safest_value(int variable, const std::vector<int>& tables) {
    static constexpr double kZeroPenalty = -1e18;
    sum_minima(variable, tables, [](const double* column, std::size_t stride, int value) {
      return std::max(column[value * stride], kZeroPenalty);
    });
    return live_[std::max_element(totals_.begin(), totals_.end()) - totals_.begin()];
  }

  void remove_beaten_by(int champion, int variable, const std::vector<int>& tables) {
    // A column in which the value is impossible cannot be one where it wins.
    sum_minima(variable, tables, [=](const double* column, std::size_t stride, int value) {
      const double score = column[value * stride];
      return score == kImpossible ? kNoContest : column[champion * stride] - score;
    });
    for (std::size_t index = 0; index < live_.size(); ++index) {
      if (live_[index] != champion && totals_[index] >= 0) values_.remove(variable, live_[index]);
    }
  }

  /// Sets `totals_`, per live value, to the sum over tables of the least `term` of any column.
  template <typename Term>
  void sum_minima(int variable, const std::vector<int>& tables, Term term) {
    totals_.assign(live_.size(), 0);
    for (const int table : tables) {
      minima_.assign(live_.size(), kNoContest);
      columns_.for_each(
          problem_.tables[table], variable, [&](const double* column, std::size_t stride) {
            for (std::size_t index = 0; index < live_.size(); ++index) {
              minima_[index] = std::min(minima_[index], term(column, stride, live_[index]));
            }
          });
      for (std::size_t index = 0; index < live_.size(); ++index) totals_[index] += minima_[index];
    }
  }

  const Problem& problem_;
  ValueSet& values_;
  Columns columns_;
  std::vector<int> live_;
  std::vector<double> totals_, minima_;
};

}  // namespace

void remove_dead_ends(const Problem& problem, ValueSet& values, const Stop& stop,
                      double most_entries) {
  const auto holders = tables_by_variable(problem);
  const auto is_large = [&](int table) {
    return problem.tables[table].scores.size() > most_entries;
  };
  DeadEnds dead_ends(problem, values);
  for (int variable = 0; variable < problem.variable_count(); ++variable) {
    stop.throw_if_requested();
    if (std::any_of(holders[variable].begin(), holders[variable].end(), is_large)) continue;
    dead_ends.prune(variable, holders[variable]);
  }
}

}  // namespace costshift
