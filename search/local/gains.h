#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "search/local/landscape.h"

namespace costshift {

/// The score of every value given the other variables, kept up to date, so that a move which is
/// only considered costs next to nothing. Methods that change it return the work done.
class Gains {
 public:
  explicit Gains(const Landscape& landscape) : landscape_(landscape) {}

  /// Call whenever anything else has changed `values`.
  std::int64_t start(const Assignment& values, double penalty);
  std::int64_t move(int variable, int value, Assignment& values);

  const Landscape& landscape() const { return landscape_; }
  double penalty() const { return penalty_; }
  /// The values of all variables are numbered one after another.
  std::size_t first_value(int variable) const { return starts_[variable]; }
  std::size_t value_count() const { return scores_.size(); }
  const double* scores(int variable) const { return &scores_[starts_[variable]]; }

 private:
  const Landscape& landscape_;
  double penalty_ = 0;
  std::vector<std::size_t> starts_;
  std::vector<double> scores_;
  std::vector<std::size_t> offsets_;  // of each table's present entry
};

}  // namespace costshift
