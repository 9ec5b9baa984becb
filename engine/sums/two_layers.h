#pragma once

// Exact sums on a network of independent diseases and of noisy-OR findings. An absent finding only
// changes the weights of its parents. For those that are present, one table has the chance of each
// subset to be the ones that the diseases so far have caused. That takes time exponential in their
// number, as Quickscore does (Heckerman, UAI 1989), but subtracts nothing.

#include <optional>

#include "costshift/question.h"
#include "engine/sums/exact.h"
#include "engine/sums/subsets.h"

namespace costshift {

class TwoLayers {
 public:
  /// Empty unless the model is such a network, and no finding has a likelihood.
  /// `wanted` marks the variables whose marginals are.
  static std::optional<TwoLayers> of(const Model& model, const Question& question,
                                     const std::vector<bool>& wanted);

  /// Roughly the nanoseconds and the memory of `sum`.
  double work() const;
  double bytes(int threads) const;

  /// Empty if Z is zero, or too near it. Throws Interrupted.
  std::optional<Sum> sum(int threads, const Stop& stop) const;

 private:
  struct Disease {
    int variable;
    std::vector<double> weights;
    /// To the findings that are present.
    std::vector<Influence> links{};
  };
  struct Unobserved {
    int variable, absent_state;
    Draw leak;
    std::vector<Influence> links;
  };
  /// A disease with other weights.
  struct Change {
    int disease;
    std::vector<double> weights;
  };
  enum class Reweighing { kNone, kSigned, kMagnitudes };

  void add_finding(const NoisyNode& node, const Evidence& evidence,
                   std::span<const int> disease_of);
  std::span<const double> weights_of(int disease, std::span<const Change> changes) const;
  Subsets sum_light_diseases(std::span<const Change> changes, double& factor,
                             const Stop& stop) const;
  double finish(const Subsets& light, std::span<const Change> changes, Reweighing how,
                const Stop& stop) const;
  /// The sum under the changes, over `z`.
  double share_with(std::span<const Change> changes, const Subsets& light, double z,
                    const Stop& stop) const;
  Marginals marginals(const Subsets& light, double z, int threads, const Stop& stop) const;

  double constant_ = 0;
  std::vector<bool> wanted_;
  std::vector<Disease> diseases_;
  /// Of the findings that are present.
  std::vector<Draw> leaks_;
  std::vector<Unobserved> unobserved_;
  Evidence observed_findings_;
};

}  // namespace costshift
