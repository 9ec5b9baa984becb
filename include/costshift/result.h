#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "costshift/model.h"

namespace costshift {

enum class Status {
  kOptimal,     ///< The assignments are proved best, to 1e-6 in log10 or exactly for costs.
  kFeasible,    ///< There is an assignment, but no proof.
  kInfeasible,  ///< It is proved that every assignment is impossible, or misses the cutoff.
  kUnknown,
};

enum class StopReason {
  kCompleted,
  kTimeLimit,
  kInterrupted,
  kIterationLimit,
  kNodeLimit,
  kMemoryLimit,    ///< Memory ran out after something had been found.
  kInternalError,  ///< See `Result::internal_error`.
  kGapLimit,
};

enum class Phase { kSimplify, kOrder, kTighten, kEliminate, kLocalSearch, kSearch, kSample };

/// In an assignment of marginal MAP, stands for a variable that is summed out.
inline constexpr int kSummed = -1;

/// An assignment of every variable, with its score on the tables of the model.
struct Solution {
  double score = kImpossible;
  Assignment assignment;
};

/// The effort of one phase, summed over the run.
struct PhaseStatistics {
  double seconds = 0;
  /// Table entries covered; for the search, AND nodes.
  double work = 0;
  /// The part of `work` on the longest chain of tasks that depend on each other.
  double critical_path = 0;
};

/// What one technique took and found. Its steps may overlap those of others.
struct SubsolverStatistics {
  std::string name;
  double seconds = 0;
  /// How often it improved the best assignment or estimate, and the bound.
  std::uint64_t solutions = 0;
  std::uint64_t bounds = 0;
};

struct Statistics {
  PhaseStatistics simplify, order, tighten, eliminate, local_search, search;
  std::uint64_t split_buckets = 0;
  std::uint64_t steals = 0;
  /// AND nodes expanded by thieves whose work turned out not to be needed.
  std::uint64_t cancelled_nodes = 0;
  /// Thread-seconds during the search in which a worker had nothing to do.
  double idle_seconds = 0;
  std::uint64_t cache_hits = 0;
  std::uint64_t cache_evictions = 0;
  /// The most bytes of tables that one bounding scheme planned to hold at once.
  std::size_t table_bytes = 0;
  /// Its work is in samples.
  PhaseStatistics sample{};
  /// In the order of their first steps.
  std::vector<SubsolverStatistics> subsolvers{};
};

/// Something in a model that rules assignments out.
struct HardRule {
  enum class Kind {
    kConstraint,  ///< One of `Model::constraints`.
    kFactor,      ///< A factor's impossible entries. For a chain of tables, it is the last of them.
    kCostLimit,   ///< `CostScale::forbidden_score`.
  };
  Kind kind = Kind::kConstraint;
  /// Of the constraint or the factor.
  int index = 0;

  bool operator==(const HardRule&) const = default;
};

/// Scores and bounds are in the model's units: log10, or see `CostScale::cost`.
struct Result {
  Status status = Status::kUnknown;
  StopReason stop_reason = StopReason::kCompleted;
  /// Best first: at most `Options::solutions`, and empty if none was found.
  std::vector<Solution> solutions;
  /// No assignment scores higher. Empty if the model is infeasible or no bound is known.
  std::optional<double> upper_bound;

  double seconds = 0;
  int threads = 1;
  std::uint64_t nodes = 0;
  std::optional<int> z;
  std::optional<int> induced_width;
  std::optional<int> iterations;
  /// The elimination order used, over every variable; empty if the run needed none.
  std::vector<int> order;
  Statistics statistics;
  /// Empty, unless the solver caught itself in a fault. The solutions are then still scored on the
  /// model, but no bound or proof is claimed.
  std::string internal_error{};
  /// If infeasible: variables whose observations cannot all hold, though without any one of them
  /// the rest could. Empty if the model itself is impossible; none if a limit came first.
  std::optional<std::vector<int>> conflict{};
  /// For marginal MAP, where a score is itself a sum: whether that is exact, or only estimated.
  std::optional<bool> value_is_exact{};
  /// For `solve`: whether it read a checkpoint. Times and counts are of this run alone.
  std::optional<bool> resumed{};
  /// Empty, unless the last save of the checkpoint failed.
  std::string checkpoint_error{};
  /// For costshift-mpi: the number of processes.
  std::optional<int> ranks{};
  /// Empty, unless the model's scores are too far apart for a proof: then it says why.
  std::string precision_warning{};
  /// If `conflict` is empty, or the model has constraints: rules that cannot all hold under the
  /// observations in `conflict`, though without any one of them the rest could. None if a limit
  /// came first.
  std::optional<std::vector<HardRule>> conflicting_rules{};
};

enum class SumStatus {
  kExact,        ///< But for rounding.
  kApproximate,  ///< Only the bounds are guaranteed.
  kInfeasible,   ///< It is proved that the sum is zero.
  kUnknown,
};

/// What `partition` and `marginals` have found out about the sum Z.
struct SumResult {
  SumStatus status = SumStatus::kUnknown;
  StopReason stop_reason = StopReason::kCompleted;
  /// The value, or the best estimate.
  std::optional<double> log10_z;
  /// Guaranteed. Empty where none is known, or the sum is zero.
  std::optional<double> log10_z_lower_bound, log10_z_upper_bound;
  /// From sampling: it holds log10 Z with a probability of at least `confidence`. It starts at
  /// `kImpossible` if no sample was possible.
  std::optional<std::array<double, 2>> log10_z_interval;
  std::optional<double> confidence;
  /// By variable, a probability for each value; empty for one that was not asked for. There are
  /// none from `partition`, nor if the status is `kInfeasible` or `kUnknown`.
  std::vector<std::vector<double>> marginals;

  double seconds = 0;
  int threads = 1;
  std::uint64_t samples = 0;
  std::optional<int> z;
  std::optional<int> induced_width;
  /// As in `Result`.
  std::vector<int> order;
  Statistics statistics;
  /// Empty, unless the solver caught itself in a fault. Nothing is then claimed.
  std::string internal_error;
  /// As in `Result`. Likelihoods count as part of the model.
  std::optional<std::vector<int>> conflict;
  /// Empty, unless the model's scores are too far apart for an exact answer: then it says why.
  std::string precision_warning{};
  /// As in `Result`.
  std::optional<std::vector<HardRule>> conflicting_rules{};
  /// An estimate of how far `log10_z` may be off: 0 if it is exact, and never beyond the bounds.
  /// Empty if there is no value, or neither a possible sample nor a lower bound.
  std::optional<double> log10_z_error{};
  /// The same for the probability that is furthest off. It is 1 where nothing is known.
  std::optional<double> marginals_error{};
  /// Z itself, if every weight of the model is 0 or 1, and it is known to the last digit.
  std::optional<std::uint64_t> count{};

  /// With `Options::joint`: the query, and a probability for each combination of its values. The
  /// last variable changes fastest. There are none where there are no `marginals`.
  std::optional<std::vector<int>> joint_variables{};
  std::vector<double> joint{};
  /// With `Options::factor_marginals`: the same for the scope of each factor. It is empty for a
  /// factor that has a hidden variable.
  std::optional<std::vector<std::vector<double>>> factor_marginals{};
};

/// Assignments drawn from the posterior.
struct SampleResult {
  /// With `kExact`, the samples are independent, and follow the posterior exactly. With
  /// `kApproximate` they must be weighted.
  SumResult sums;
  /// Of the query's variables in its order, or else of all. They are fewer than were asked for if a
  /// limit came first, and none is impossible.
  std::vector<Assignment> samples;
  /// One for each sample. They add up to 1.
  std::vector<double> weights;
  /// About how many exact samples would tell as much.
  double effective_samples = 0;
};

}  // namespace costshift
