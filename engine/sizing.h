#pragma once

#include <functional>
#include <optional>

#include "engine/mbe.h"
#include "graph/mini_buckets.h"
#include "graph/table_set.h"

// Choosing the size of the mini-buckets, before anything is allocated. They are sized for one
// stream, so more threads never make them smaller.
namespace costshift {

/// What a scheme would need on given mini-buckets.
using BytesNeeded = std::function<double(const MiniBuckets&)>;

BytesNeeded bytes_of_clusters(int threads);
BytesNeeded bytes_of_messages(MomentMatching matching, int threads);

struct Allowance {
  BytesNeeded bytes_needed;
  double bytes = 0;
  /// A wish, unlike `bytes`: it caps the clusters' entries, and so the time, where that is
  /// possible.
  double entries = 0;
  /// What the smallest mini-buckets may take if even they exceed `bytes`.
  double last_resort_bytes = 0;
  /// Beyond `bytes`, for the scratch of further streams.
  double bytes_for_streams = 0;
};

/// Gives the mini-buckets as many streams as fit `bytes`. Returns false if not even one does.
bool fit_streams(MiniBuckets& buckets, const BytesNeeded& bytes_needed, double bytes);

/// The mini-buckets at `z`, or else at the largest z within the allowance. Throws MemoryLimitError,
/// with the largest z that would fit, if there is none or the given one is too large.
MiniBuckets plan_by_z(const TableSet& tables, std::optional<int> z, const Allowance& allowance,
                      const Stop& stop);

/// The largest mini-buckets within the allowance, limited by entries rather than by variables,
/// except that none exceeds a given `z`.
MiniBuckets plan_by_entries(const TableSet& tables, std::optional<int> z,
                            const Allowance& allowance, const Stop& stop);

}  // namespace costshift
