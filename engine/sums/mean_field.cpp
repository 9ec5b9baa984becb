#include "engine/sums/mean_field.h"

#include <cmath>

#include "engine/sums/log_sum.h"
#include "graph/holders.h"

namespace costshift {
namespace {

class MeanField {
 public:
  MeanField(const Problem& problem, const Assignment& start)
      : problem_(problem), holders_(problem) {
    for (int variable = 0; variable < problem.variable_count(); ++variable) {
      chances_.emplace_back(problem.domains[variable], 0)[start[variable]] = 1;
    }
  }

  void update(int variable) {
    scores_.assign(problem_.domains[variable], 0);
    for (const int table : holders_[variable]) {
      for (int value = 0; value < scores_.size(); ++value) {
        scores_[value] += expectation(problem_.tables[table], variable, value);
      }
    }
    if (to_probabilities(scores_)) chances_[variable] = scores_;
  }

  double bound() const {
    long double sum = problem_.constant;
    for (const Table& table : problem_.tables) sum += expectation(table, -1, 0);
    for (const std::vector<double>& chances : chances_) {
      for (const double chance : chances) sum -= chance > 0 ? chance * std::log10(chance) : 0;
    }
    return static_cast<double>(sum);
  }

 private:
  /// Of the table, with the variable `given` at its `value`. Recurses once per axis.
  double expectation(const Table& table, int given, int value, std::size_t axis = 0,
                     std::size_t offset = 0) const {
    if (axis == table.scope.size()) return table.scores[offset];
    const std::vector<double>& chances = chances_[table.scope[axis]];
    offset *= chances.size();
    if (table.scope[axis] == given)
      return expectation(table, given, value, axis + 1, offset + value);
    double sum = 0;
    for (std::size_t i = 0; i < chances.size(); ++i) {
      if (chances[i] > 0)
        sum += chances[i] * expectation(table, given, value, axis + 1, offset + i);
    }
    return sum;
  }

  const Problem& problem_;
  const Holders holders_;
  Marginals chances_;
  std::vector<double> scores_;
};

}  // namespace

double mean_field_bound(const Problem& problem, const Assignment& start, int most_sweeps,
                        const Stop& stop) {
  constexpr double kLeastGain = 1e-4;
  MeanField field(problem, start);
  double bound = field.bound();
  for (int sweep = 0; sweep < most_sweeps; ++sweep) {
    for (int variable = 0; variable < problem.variable_count(); ++variable) {
      stop.throw_if_requested();
      field.update(variable);
    }
    const double before = bound;
    bound = std::max(bound, field.bound());
    if (!(bound - before > kLeastGain)) break;
  }
  return bound;
}

}  // namespace costshift
