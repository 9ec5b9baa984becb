#pragma once

// Importance sampling from mini-buckets. Variables are drawn from the roots down, each by what its
// bucket holds. A sample's weight, its score over its probability, has the sum itself as its mean.
// Drawn from the mixture of a bound's mini-buckets, no weight exceeds that bound, which gives an
// interval from finitely many samples (Liu, Fisher and Ihler, NeurIPS 2015).

#include <cstdint>
#include <vector>

#include "costshift/result.h"
#include "engine/sums/tally.h"
#include "engine/sums/weighted_mbe.h"
#include "graph/random.h"

namespace costshift {

class Sampler {
 public:
  /// After a possible forward pass of `pass`, which must not change meanwhile. Draws from the
  /// mixture of each bucket's mini-buckets, or else from their product.
  Sampler(const WeightedMbe& pass, bool mixture, bool counts_values, std::uint64_t seed);

  /// Draws at least `count` more samples, in the caller's arena, with the same result at any thread
  /// count. Throws Interrupted, and then adds none.
  void draw(double count, const Stop& stop);

  /// Sets each of `samples` from the next stream of random numbers, with the logarithm of its
  /// weight as its score. The tally does not hear of them. Throws Interrupted.
  void draw_each(std::span<Solution> samples, const Stop& stop);

  const Tally& tally() const { return tally_; }
  /// The sample of highest score. It is empty while none was possible.
  const Solution& best() const { return best_; }
  /// Roughly the nanoseconds of one sample.
  double work_per_sample() const { return work_per_sample_; }

  /// Roughly the memory of a sampler.
  static double bytes(const TableSet& tables, bool counts_values);

 private:
  /// The operands of a mini-bucket or of a whole bucket: first its tables, then the rest.
  struct Component {
    double weight;
    std::size_t first, end_of_tables, end;
  };
  struct Batch;

  void add_component(const WeightedMbe& pass, int first_node, int end_node, bool shifted);
  Batch new_batch() const;
  double draw_one(Batch& batch) const;
  void add_one(Batch& batch) const;
  void merge(const Batch& batch, int index);

  const TableSet& tables_;
  const bool counts_values_;
  const std::uint64_t seed_;
  std::vector<Operand> operands_;
  std::vector<Component> components_;
  std::vector<std::size_t> component_starts_;
  std::vector<std::size_t> value_starts_;
  double work_per_sample_ = 0;
  std::uint64_t streams_ = 0;
  Tally tally_;
  Solution best_;
};

}  // namespace costshift
