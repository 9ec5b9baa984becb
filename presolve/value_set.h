#pragma once

#include <algorithm>
#include <cstddef>
#include <vector>

namespace costshift {

/// The values that each variable may still take.
class ValueSet {
 public:
  /// Every value of every variable.
  explicit ValueSet(const std::vector<int>& domains) : counts_(domains) {
    std::size_t total = 0;
    starts_.reserve(domains.size());
    for (const int domain : domains) {
      starts_.push_back(total);
      total += domain;
    }
    present_.assign(total, 1);
  }

  bool contains(int variable, int value) const { return present_[starts_[variable] + value] != 0; }
  int count(int variable) const { return counts_[variable]; }
  bool has_empty_domain() const { return std::ranges::count(counts_, 0) > 0; }
  std::size_t removed() const { return removed_; }
  /// The share of all values that has been removed.
  double removed_share() const { return removed_ / (present_.size() + 1e-9); }

  void remove(int variable, int value) {
    if (!contains(variable, value)) return;
    present_[starts_[variable] + value] = 0;
    --counts_[variable];
    ++removed_;
  }

 private:
  std::vector<int> counts_;
  std::vector<std::size_t> starts_;
  std::vector<char> present_;
  std::size_t removed_ = 0;
};

}  // namespace costshift
