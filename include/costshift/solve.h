#pragma once

#include <chrono>
#include <cstddef>
#include <cstdint>
#include <functional>
#include <optional>
#include <stop_token>
#include <string>
#include <string_view>
#include <vector>

#include "costshift/errors.h"
#include "costshift/model.h"
#include "costshift/options.h"
#include "costshift/result.h"

namespace costshift {

/// The state of a run at one event.
struct Progress {
  enum class Event {
    kPhase,      ///< A phase begins.
    kSolution,   ///< The best assignment improved, or a sum has a new estimate.
    kBound,      ///< The upper bound fell.
    kHeartbeat,  ///< Nothing improved; sent several times a second.
  };
  Event event = Event::kHeartbeat;
  Phase phase = Phase::kSimplify;
  double seconds = 0;
  /// The best solution so far, or null. Valid during the callback only.
  const Solution* best = nullptr;
  std::optional<double> upper_bound;
  std::uint64_t nodes = 0;
  std::optional<int> z;
  /// For `partition` and `marginals`: what is known so far, or null. Valid during the callback
  /// only.
  const SumResult* sums = nullptr;
  /// For marginal MAP: whether the score of `best` is exact.
  std::optional<bool> value_is_exact{};
  /// While saving the checkpoint fails: why. The run goes on. Valid during the callback only.
  std::string_view checkpoint_error{};
};

class HelperRanks;
using Crew = HelperRanks;  ///< Its name in release 0.2.

/// Watches and steers a run.
struct Control {
  /// Called from any thread, never from two at once. An exception from it ends the run and
  /// reaches the caller of `solve` or `bound`.
  std::function<void(const Progress&)> on_progress;
  /// A stop request, from any thread, ends the run with its best result.
  std::stop_token stop;
  /// When the clock of `time_limit` and `seconds` started. Default: at the call.
  std::optional<std::chrono::steady_clock::time_point> start;
  /// Other machines that take part in `solve`. Only costshift-mpi has any.
  HelperRanks* crew = nullptr;
  /// What the caller holds besides the model, and counts against `Options::memory_limit`.
  std::size_t bytes_in_use = 0;
};

/// Finds the best assignment that agrees with the evidence, and proves it best.
/// Throws InputError, OptionError or MemoryLimitError. Runs may overlap in one process.
Result solve(const Model& model, const Options& options = {}, const Evidence& evidence = {},
             const Control& control = {});

/// Bounds the best score from above by `Options::method`, and decodes an assignment.
Result bound(const Model& model, const Options& options = {}, const Evidence& evidence = {},
             const Control& control = {});

/// The size and structure of a model, once observed and one-valued variables are fixed.
struct Description {
  struct Memory {
    int z = 0;
    double message_bytes = 0;  ///< An MBE or MBE-MM heuristic.
    double cluster_bytes = 0;  ///< JGLP.
  };
  /// A node of the mini-bucket join graph.
  struct Cluster {
    int bucket = 0;  ///< The variable that it eliminates.
    std::vector<int> scope;
  };
  struct Edge {
    int from = 0;
    int to = 0;
    bool carries_message = false;  ///< Otherwise it joins two mini-buckets of one bucket.
  };
  /// The model's constraints of one kind.
  struct Constraints {
    /// "clause", "at_most_one", "linear", "all_different" or "cardinality".
    std::string kind;
    int count = 0;
    int max_arity = 0;
  };

  int variables = 0;
  int factors = 0;
  int max_domain = 0;
  int max_arity = 0;
  std::size_t table_entries = 0;
  int induced_width = 0;
  int pseudo_tree_height = 0;
  /// Every variable once, first eliminated first.
  std::vector<int> order;
  /// Each variable's parent in the pseudo tree; -1 for a root or a fixed variable.
  std::vector<int> parents;
  /// By rising z, up to the induced width or to sizes that no machine holds.
  std::vector<Memory> memory;
  /// The join graph at `Options::z`, or else at the largest z whose clusters fit in memory.
  int z = 0;
  std::vector<Cluster> clusters;
  std::vector<Edge> edges;
  std::vector<Constraints> constraints{};
  /// The structure is that of the model with its constraints as tables. If those are too large for
  /// the memory, it is that of the factors alone, and this is set.
  bool leaves_out_constraints = false;
};

Description describe(const Model& model, const Options& options = {}, const Evidence& evidence = {},
                     const Control& control = {});

/// The library's version, such as "0.1.0".
std::string version();

/// The instruction set that the table kernels use on this machine, such as "AVX2".
std::string simd_target();

}  // namespace costshift
