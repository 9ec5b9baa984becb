#pragma once

#include <iterator>
#include <set>
#include <tuple>
#include <utility>
#include <vector>

#include "costshift/result.h"

namespace costshift {

/// The m best of the distinct solutions added, by their scores on the model. One thread at a time.
class Ranking {
 public:
  explicit Ranking(std::size_t length) : length_(length) {}

  void add(Solution solution) {
    ranked_.insert(std::move(solution));
    if (ranked_.size() > length_) ranked_.erase(std::prev(ranked_.end()));
  }

  std::size_t size() const { return ranked_.size(); }
  /// The score that a solution must beat in order to enter.
  double cutoff() const { return size() < length_ ? kImpossible : ranked_.rbegin()->score; }

  /// Best first.
  std::vector<Solution> take() {
    std::vector<Solution> solutions;
    solutions.reserve(size());
    while (size() > 0) solutions.push_back(std::move(ranked_.extract(ranked_.begin()).value()));
    return solutions;
  }

 private:
  struct IsBefore {
    bool operator()(const Solution& a, const Solution& b) const {
      return std::tie(b.score, a.assignment) < std::tie(a.score, b.assignment);
    }
  };

  std::size_t length_;
  std::set<Solution, IsBefore> ranked_;
};

}  // namespace costshift
