#pragma once

#include <vector>

#include "engine/eliminator.h"
#include "engine/task_graph.h"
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

  /// Where buckets are whole, and too small for a kernel to use many threads, lets several segments
  /// be processed at once, as far as `room` allows. That changes no result. It raises
  /// `bytes_to_decode`, and applies only to a pass that decodes.
  void spread_over_threads(double room);
  int segments_at_once() const { return at_once_; }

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
    /// Of the messages that cross between segments, and of those of the largest segment.
    double crossing_entries = 0;
    double largest_entries = 0;

    int count() const { return static_cast<int>(starts.size()) - 1; }
    double peak_entries() const { return crossing_entries + largest_entries; }
  };
  struct Message;

  std::vector<Message> list_messages() const;
  Segments cut(const std::vector<Message>& messages, double segment_entries) const;
  double message_entries(int node) const;
  /// The bucket that a message goes to; -1 for a constant.
  int receiver(int node) const;
  double overhead_bytes() const;
  /// The first pass, as a task for each segment from the last.
  std::vector<TaskGraph::Task> plan_first_pass() const;
  std::vector<double> pass_over(int segment, bool will_decode);
  void compute_again(int segment, double* room);
  void assign(int segment, Assignment& assignment);
  /// Puts the bucket's messages at `room`, and returns their end. If that is null, each gets a
  /// buffer of its own.
  double* process(int variable, double* room);
  void release(int node);

  const MiniBuckets& buckets_;
  const TableSet& tables_;
  const Stop& stop_;
  double scratch_entries_;
  Eliminator eliminator_;
  Segments segments_;
  int at_once_ = 1;
  /// Of each segment, once the first pass is planned.
  std::vector<Effort> efforts_;
  std::vector<Buffer> messages_;
  SpareBuffers spares_;
};

}  // namespace costshift
