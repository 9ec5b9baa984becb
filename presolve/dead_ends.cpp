#include "presolve/dead_ends.h"

#include <algorithm>
#include <span>

#include "graph/holders.h"
#include "platform/parallel.h"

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
  DeadEnds(const Problem& problem, const ValueSet& values)
      : problem_(problem), values_(values), columns_(problem, values) {}

  /// Compares every value with one champion only, which keeps the test linear in the tables.
  const std::vector<int>& find(int variable, std::span<const int> tables) {
    live_.clear();
    dead_.clear();
    for (int value = 0; value < problem_.domains[variable]; ++value) {
      if (values_.contains(variable, value)) live_.push_back(value);
    }
    if (live_.size() < 2) return dead_;
    find_beaten_by(live_.size() == 2 ? live_[0] : safest_value(variable, tables), variable, tables);
    if (live_.size() == 2 && dead_.empty()) find_beaten_by(live_[1], variable, tables);
    return dead_;
  }

 private:
  /// The value whose worst case is best, a zero counting as a large but finite loss.
  int safest_value(int variable, std::span<const int> tables) {
    static constexpr double kZeroPenalty = -1e18;
    sum_minima(variable, tables, [](const double* column, std::size_t stride, int value) {
      return std::max(column[value * stride], kZeroPenalty);
    });
    return live_[std::max_element(totals_.begin(), totals_.end()) - totals_.begin()];
  }

  void find_beaten_by(int champion, int variable, std::span<const int> tables) {
    // A column in which the value is impossible cannot be one where it wins.
    sum_minima(variable, tables, [=](const double* column, std::size_t stride, int value) {
      const double score = column[value * stride];
      return score == kImpossible ? kNoContest : column[champion * stride] - score;
    });
    for (std::size_t index = 0; index < live_.size(); ++index) {
      if (live_[index] != champion && totals_[index] >= 0) dead_.push_back(live_[index]);
    }
  }

  /// Sets `totals_`, per live value, to the sum over tables of the least `term` of any column.
  template <typename Term>
  void sum_minima(int variable, std::span<const int> tables, Term term) {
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
  const ValueSet& values_;
  Columns columns_;
  std::vector<int> live_, dead_;
  std::vector<double> totals_, minima_;
};

}  // namespace

void remove_dead_ends(const Problem& problem, ValueSet& values, const Stop& stop,
                      double most_entries) {
  constexpr std::size_t kEntriesPerTask = 1 << 12;
  constexpr std::size_t kMostColumns = 1 << 12;
  const Holders holders(problem);
  const auto is_large = [&](int table) {
    return problem.tables[table].scores.size() > most_entries;
  };
  const auto find = [&](DeadEnds& dead_ends, int variable) -> std::span<const int> {
    stop.throw_if_requested();
    if (std::ranges::any_of(holders[variable], is_large)) return {};
    return dead_ends.find(variable, holders[variable]);
  };

  // Most variables lose nothing, which all threads can find out at once. The rest take turns, with
  // the neighbours of those that do lose a value, so the result is that of one thread.
  std::vector<char> is_due(holders.size(), 1);
  if (concurrency() > 1) {
    const std::size_t grain = kEntriesPerTask * holders.size() / (problem.entries() + 1);
    parallel_ranges(holders.size(), grain, [&](std::size_t begin, std::size_t end) {
      DeadEnds own(problem, values);
      for (int variable = static_cast<int>(begin); variable < end; ++variable) {
        const auto has_many_columns = [&](int table) {  // which each thread would list
          return problem.tables[table].scores.size() > kMostColumns * problem.domains[variable];
        };
        if (std::ranges::none_of(holders[variable], has_many_columns) &&
            find(own, variable).empty())
          is_due[variable] = 0;
      }
    });
  }
  DeadEnds dead_ends(problem, values);
  for (int variable = 0; variable < problem.variable_count(); ++variable) {
    if (is_due[variable] == 0) continue;
    const std::span<const int> dead = find(dead_ends, variable);
    if (dead.empty()) continue;
    for (const int value : dead) values.remove(variable, value);
    for (const int table : holders[variable]) {
      for (const int neighbour : problem.tables[table].scope) is_due[neighbour] = 1;
    }
  }
}

}  // namespace costshift
