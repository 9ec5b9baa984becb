#pragma once

#include <limits>
#include <memory>
#include <memory_resource>
#include <span>
#include <vector>

#include "graph/problem.h"
#include "platform/stop.h"

namespace costshift {

/// No limit on the tasks that run at once.
inline constexpr int kAnyStreams = std::numeric_limits<int>::max();

/// How large a mini-bucket may grow. With mixed domains, entries are the better measure.
struct SizeLimit {
  int z = std::numeric_limits<int>::max() - 1;
  double entries = std::numeric_limits<double>::infinity();
};

/// Its lists belong to the `MiniBuckets`.
struct MiniBucket {
  /// Ends with the variable that it eliminates.
  std::span<const int> scope;
  double entries = 0;
  std::span<const int> tables;
  /// The mini-buckets whose messages it receives.
  std::span<const int> children;

  int variable() const { return scope.back(); }
  Scope message_scope() const { return {scope.begin(), scope.end() - 1}; }
};

/// The structure of mini-bucket elimination (the paper's Algorithm 1), without any table. It tells
/// what a scheme would cost before anything is allocated.
class MiniBuckets {
 public:
  /// Partitions the buckets of tables over `scopes`, from the last variable to the first.
  MiniBuckets(const std::vector<int>& domains, std::span<const Scope> scopes, SizeLimit limit,
              const Stop& stop);

  /// Mini-buckets are numbered in the order of elimination: children before parents.
  int count() const { return static_cast<int>(nodes_.size()); }
  const MiniBucket& operator[](int index) const { return nodes_[index]; }

  int variable_count() const { return static_cast<int>(bucket_ends_.size()) - 1; }
  int domain(int variable) const { return domains_[variable]; }
  /// The range of a variable's mini-buckets; empty if no table holds it.
  int first_of(int variable) const { return bucket_ends_[variable + 1]; }
  int end_of(int variable) const { return bucket_ends_[variable]; }
  bool is_split(int variable) const { return end_of(variable) - first_of(variable) > 1; }
  /// The variables that all mini-buckets of this variable hold.
  Scope common_scope(int variable) const;

  /// How many tasks of a pass or sweep may run at once. Each needs scratch, so a tight memory limit
  /// lowers this rather than z.
  int streams() const { return streams_; }
  void set_streams(int streams) { streams_ = streams; }

  SizeLimit limit() const { return limit_; }
  int split_buckets() const { return split_buckets_; }
  /// The variables of the widest mini-bucket, less one.
  int z() const { return z_; }
  double cluster_entries() const { return cluster_entries_; }
  double message_entries() const { return message_entries_; }
  double largest_cluster() const { return largest_cluster_; }
  /// The most entries in the marginals of one bucket's mini-buckets on their common scope.
  double matching_entries() const { return matching_entries_; }
  /// Roughly the memory of this structure itself.
  double bytes() const { return count() * (sizeof(MiniBucket) + 128.0 + z_ * sizeof(int)); }

 private:
  SizeLimit limit_;
  std::vector<int> domains_;
  /// Allocating and freeing each list by itself would take longer than the planning.
  std::shared_ptr<std::pmr::monotonic_buffer_resource> lists_;
  std::vector<MiniBucket> nodes_;
  std::vector<int> bucket_ends_;
  int streams_ = kAnyStreams;
  int split_buckets_ = 0;
  int z_ = 0;
  double cluster_entries_ = 0;
  double message_entries_ = 0;
  double largest_cluster_ = 0;
  double matching_entries_ = 0;
};

}  // namespace costshift
