#pragma once

#include <vector>

#include "engine/eliminator.h"
#include "tables/spare_buffers.h"

namespace costshift {

/// Mini-bucket elimination that frees each message once it is used, for when no search follows.
///
/// Decoding needs every message, but not all at once. The buckets are cut into segments, the first
/// pass keeps only the messages that cross from one to another, and decoding computes each segment
/// again from those. Twice the time buys about the square root of the memory.
class LeanMbe {
 public:
  /// One bucket is processed at a time, so that the peak is the planned one; the kernels use the
  /// other threads. `kernel` is a seam for measuring the pass on other kernels.
  LeanMbe(const MiniBuckets& buckets, const TableSet& tables, MomentMatching matching,
          const Stop& stop, decltype(&combine) kernel = combine);

  const MiniBuckets& buckets() const { return buckets_; }
  const TableSet& tables() const { return tables_; }

  /// The most bytes that each of the next two holds at once, besides the tables.
  double bytes_to_bound() const;
  double bytes_to_decode() const;

  /// The same bound as that of `eliminate`. Throws Interrupted.
  double bound(bool will_decode, Effort& effort);
  /// After `bound(true)`: the same assignment as that of `MiniBucketHeuristic::decode`. Throws
  /// Interrupted.
  Assignment decode(Effort& effort);

 private:
  /// Segment s holds the variables from `starts[s]` up to `starts[s + 1]`.
  struct Segments {
    std::vector<int> starts;
    double peak_entries = 0;
  };

  Segments cut(double segment_entries) const;
  double message_entries(int node) const;
  double overhead_bytes() const;
  void process(int variable, Effort& effort);
  void release(int node);

  const MiniBuckets& buckets_;
  const TableSet& tables_;
  const Stop& stop_;
  double scratch_entries_;
  Eliminator eliminator_;
  Segments segments_;
  std::vector<Buffer> messages_;
  SpareBuffers spares_;
};

}  // namespace costshift
