#pragma once

#include <cstddef>
#include <cstdint>
#include <span>
#include <vector>

#include "graph/problem.h"
#include "search/tuning.h"

namespace costshift {

/// How good an assignment, or a part of one, is: fewer impossible entries first, then score.
struct Quality {
  int violations = 0;
  double score = 0;  // of the other entries

  void add(double entry) {
    if (entry == kImpossible) {
      ++violations;
    } else {
      score += entry;
    }
  }
  bool beats(const Quality& other) const {
    return violations != other.violations ? violations < other.violations : score > other.score;
  }
};

struct Rated {
  Assignment values;
  Quality quality;
};

/// A problem as local search sees it: indexed by variable, and with a finite penalty for impossible
/// entries, so that there is a slope from infeasible assignments towards feasible ones.
class Landscape {
 public:
  /// A table that holds some variable, and that variable's stride in it.
  struct Use {
    const Table* table;
    std::size_t stride;
  };

  explicit Landscape(const Problem& problem, const LocalTuning& tuning = {});

  const Problem& problem() const { return problem_; }
  const LocalTuning& tuning() const { return tuning_; }
  int size() const { return problem_.variable_count(); }
  int domain(int variable) const { return problem_.domains[variable]; }
  std::span<const Use> uses(int variable) const {
    return {uses_.data() + starts_[variable], uses_.data() + starts_[variable + 1]};
  }
  std::size_t index(const Table& table) const { return &table - problem_.tables.data(); }
  std::size_t offset(const Table& table, const Assignment& values) const {
    return entry_offset(table.scope, problem_.domains, values);
  }
  /// What an impossible entry counts as: `penalty` less than the worst of the others.
  double floor(const Table& table, double penalty) const { return worst_[index(table)] - penalty; }
  /// More than any two feasible assignments differ by.
  double penalty() const { return penalty_; }
  /// The work of reading one entry of every table.
  std::int64_t pass_work() const { return 50 + 3 * static_cast<std::int64_t>(uses_.size()); }

  /// The tables of two variables that must differ, as in a permutation.
  const std::vector<const Table*>& differences() const { return differences_; }

  Quality quality(const Assignment& values) const;
  /// The penalised score of each value of `variable`, with the others as in `values`.
  void score_values(int variable, const Assignment& values, double penalty,
                    std::vector<double>& scores) const;

  /// Makes a few passes of improving single-variable moves.
  void polish(Assignment& values) const;
  /// The variables on which two assignments differ fall into groups that share no table. Copies
  /// from `donor` each group on which it is better, and returns whether there was one.
  bool fuse(Assignment& values, const Assignment& donor) const;

 private:
  const Problem& problem_;
  LocalTuning tuning_;
  std::vector<std::size_t> starts_;
  std::vector<Use> uses_;
  std::vector<double> worst_;  // by table
  std::vector<const Table*> differences_;
  double penalty_ = 1;
};

}  // namespace costshift
