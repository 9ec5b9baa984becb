#include "engine/sizing.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <utility>

#include "engine/jglp.h"
#include "platform/parallel.h"
#include "platform/resources.h"

namespace costshift {
namespace {

// The search indexes a table with 32 bits.
constexpr double kLargestCluster = 0x1p32;

MiniBuckets plan(const TableSet& tables, SizeLimit limit, const Stop& stop) {
  MiniBuckets buckets(tables.domains(), tables.scopes(), limit, stop);
  buckets.set_streams(1);
  return buckets;
}

MiniBuckets with_streams(MiniBuckets buckets, const Allowance& allowance) {
  fit_streams(buckets, allowance.bytes_needed, allowance.bytes + allowance.bytes_for_streams);
  return buckets;
}

bool fits(const MiniBuckets& buckets, const Allowance& allowance) {
  return allowance.bytes_needed(buckets) <= allowance.bytes;
}

bool is_within(const MiniBuckets& buckets, const Allowance& allowance) {
  return buckets.cluster_entries() <= allowance.entries && fits(buckets, allowance) &&
         buckets.largest_cluster() <= kLargestCluster;
}

[[noreturn]] void refuse(const TableSet& tables, const MiniBuckets& buckets, int z,
                         const Allowance& allowance, const Stop& stop) {
  constexpr int kBeyondAnyMachine = 48;
  const std::string need =
      fmt::format("z = {} needs {} for its tables, but the memory limit leaves {}", z,
                  size_text(allowance.bytes_needed(buckets)), size_text(allowance.bytes));
  for (int smaller = std::min(z - 1, kBeyondAnyMachine); smaller >= 0; --smaller) {
    if (fits(plan(tables, {.z = smaller}, stop), allowance)) {
      throw MemoryLimitError(fmt::format("{}; the largest z that fits is {}", need, smaller),
                             smaller);
    }
  }
  throw MemoryLimitError(need + "; no z fits");
}

}  // namespace

BytesNeeded bytes_of_clusters(int threads) {
  return [=](const MiniBuckets& buckets) { return cluster_bytes(buckets, threads); };
}

BytesNeeded bytes_of_messages(MomentMatching matching, int threads) {
  return [=](const MiniBuckets& buckets) { return elimination_bytes(buckets, matching, threads); };
}

bool fit_streams(MiniBuckets& buckets, const BytesNeeded& bytes_needed, double bytes) {
  buckets.set_streams(kAnyStreams);
  for (int streams = concurrency(); bytes_needed(buckets) > bytes;) {
    if (streams == 1) return false;
    buckets.set_streams(streams = streams * 3 / 4);
  }
  return true;
}

MiniBuckets plan_by_z(const TableSet& tables, std::optional<int> z, const Allowance& allowance,
                      const Stop& stop) {
  MiniBuckets best = plan(tables, {.z = std::min(z.value_or(1), SizeLimit{}.z)}, stop);
  if (!fits(best, allowance)) {
    refuse(tables, best, std::min(z.value_or(1), best.z()), allowance, stop);
  }
  if (z) return with_streams(std::move(best), allowance);
  // Sizes all but always grow with z, so bisect. A cluster has at least 2^(z + 1) entries.
  int low = 1;
  int high = static_cast<int>(std::log2(std::clamp(allowance.entries, 2.0, kLargestCluster)));
  while (low + 1 < high && best.split_buckets() > 0) {
    const int middle = (low + high) / 2;
    MiniBuckets candidate = plan(tables, {.z = middle}, stop);
    if (is_within(candidate, allowance)) {
      best = std::move(candidate);
      low = middle;
    } else {
      high = middle;
    }
  }
  return with_streams(std::move(best), allowance);
}

MiniBuckets plan_by_entries(const TableSet& tables, std::optional<int> z,
                            const Allowance& allowance, const Stop& stop) {
  constexpr int kAttempts = 4;
  constexpr double kNearEnough = 0.4;
  const double target = std::min(allowance.entries, allowance.bytes / sizeof(double));
  // The total is roughly proportional to the limit, so each attempt rescales the last.
  double limit = target / (tables.domains().size() + 1);
  std::optional<MiniBuckets> best;
  for (int attempt = 0; (attempt < kAttempts || !best) && limit >= 2; ++attempt) {
    MiniBuckets candidate = plan(tables, {z.value_or(SizeLimit{}.z), limit}, stop);
    const double share = std::max(candidate.cluster_entries() / allowance.entries,
                                  allowance.bytes_needed(candidate) / allowance.bytes);
    const bool within = is_within(candidate, allowance);
    if (within && (share >= kNearEnough || candidate.split_buckets() == 0))
      return with_streams(std::move(candidate), allowance);
    if (within && (!best || candidate.cluster_entries() > best->cluster_entries())) {
      best = std::move(candidate);
    }
    limit = std::min(kLargestCluster, limit * (attempt < kAttempts ? 0.9 : 0.5) / share);
  }
  if (best) return with_streams(std::move(*best), allowance);
  return plan_by_z(tables, 0,
                   {allowance.bytes_needed, std::max(allowance.bytes, allowance.last_resort_bytes)},
                   stop);
}

}  // namespace costshift
