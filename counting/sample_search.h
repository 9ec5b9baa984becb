#pragma once

// Importance sampling that never meets a zero (SampleSearch: Gogate and Dechter, AIJ 2011). A
// sample follows one path of the counter's search, and chooses at random only where both branches
// have a solution. Small components are counted exactly. The chances of the choices are learnt from
// the samples' weights, as in the cross-entropy method.

#include <deque>
#include <functional>

#include "counting/counter.h"
#include "engine/sums/tally.h"
#include "graph/random.h"

namespace costshift::counting {

class SampleSearch {
 public:
  /// Hears of a sample's log weight and its marginals, under which the variables are independent.
  using Listener = std::function<void(double, const Marginals&)>;

  /// The formula is the problem's, and has a solution. At most this many threads work at once.
  SampleSearch(const Problem& problem, Shared& shared, bool wants_marginals, int threads,
               std::uint64_t seed);

  /// Adds a sample to each batch of the tally, or none if they need more than `most_work`.
  /// Returns the work. Throws Interrupted.
  double draw(Tally& tally, double most_work, const Stop& stop, const Listener& on_sample = {});

  /// Of the problem's sum: the most that the exact counts of one sample have come to.
  double lower_bound() const { return lower_bound_; }

 private:
  struct Choice {
    Lit literal;
    double chance;
    /// How many more variables its propagation fixed than that of its negation.
    double more_fixed;
  };
  struct Sample {
    bool is_whole = false;
    Product product;
    double log10_chance = 0;
    double exact_work = 0;
    std::vector<Choice> choices;
  };
  /// A term of the log odds of a choice, with the curvature of the likelihood so far.
  struct Parameter {
    double value = 0, curvature = 0;
    double new_slope = 0, new_curvature = 0;
  };
  class Walk;

  void learn(std::span<const Sample> samples);

  const Problem& problem_;
  Shared& shared_;
  const Task whole_;
  const bool wants_marginals_;
  const std::uint64_t seed_;
  std::deque<Worker> workers_;
  std::uint64_t drawn_ = 0;
  /// By variable. The constant's place has the factor on `Choice::more_fixed`.
  std::vector<Parameter> parameters_;
  /// Components of up to so many variables are counted, for at most so much work.
  double exact_variables_ = 16, exact_work_ = 1e6;
  double lower_bound_ = kImpossible;
};

}  // namespace costshift::counting
