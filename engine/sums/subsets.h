#pragma once

#include <span>
#include <vector>

namespace costshift {

/// A distribution over a finding's being absent and present.
struct Draw {
  double miss = 1, hit = 0;
};

/// What a disease draws for a finding, in each of its states.
struct Influence {
  /// The finding or the disease, whichever does not hold the link.
  int other;
  std::vector<Draw> draws;
};

/// A weight for each subset of some findings: that exactly those of them have been caused.
class Subsets {
 public:
  /// Of the findings 0, 1 and so on, each drawn independently.
  explicit Subsets(std::span<const Draw> draws);

  /// Adds a disease, whose states have these weights.
  void add(std::span<const Influence> links, std::span<const double> weights);
  /// Gives new weights to a disease that has been added. This subtracts, and so may lose precision;
  /// `as_magnitudes` it adds instead, which shows how much. It takes time 4^links to set up.
  void reweigh(std::span<const Influence> links, std::span<const double> old_weights,
               std::span<const double> new_weights, bool as_magnitudes);

  /// The subsets of the findings that are still `needed`, where all others have been caused.
  Subsets restricted_to(std::span<const int> needed) const;
  /// The weight of the set of all.
  double of_all() const { return weights_.back(); }

 private:
  Subsets() = default;
  std::size_t bit_of(int finding) const;

  std::vector<int> findings_;
  std::vector<double> weights_, part_, total_;
};

}  // namespace costshift
