#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <string>
#include <vector>

namespace costshift {

/// What guides the search of `solve`.
enum class Heuristic { kAuto, kMbe, kMbeMm, kFglpMbe, kJglp, kFglpJglpMbeMm };

/// The scheme that `bound` runs.
enum class Method { kBe, kMbe, kMbeMm, kLp, kFglp, kJglp };

/// How the iterative schemes (LP, FGLP, JGLP) update their tables.
enum class Schedule {
  kAnnealed,  ///< Soft maxima at a falling temperature: tighter bounds in fewer sweeps.
  kPaper,     ///< The paper's plain averaging, under which no update raises the bound.
};

/// Which complete search proves the optimum.
enum class Search {
  kAuto,     ///< Both, each with the share that its progress earns.
  kAndOr,    ///< AND/OR branch and bound under a mini-bucket heuristic.
  kDynamic,  ///< Branch and bound with a dynamic order, and cost shifting at every node.
};

/// The settings of `solve`, `bound` and `describe`. An empty optional leaves the choice to the
/// solver.
struct Options {
  /// Worker threads. Default: the CPUs that the process may use. More than that needs a
  /// `tbb::global_control` of the caller's.
  std::optional<int> threads;
  /// Run in the calling thread's TBB arena, with its concurrency, and ignore `threads`.
  bool use_caller_arena = false;
  /// Wall-clock seconds. Default: none.
  std::optional<double> time_limit;
  /// Bytes, the model included. Default: half of what the process may use.
  std::optional<std::size_t> memory_limit;
  /// Seed of every random choice.
  std::uint64_t seed = 1;

  Heuristic heuristic = Heuristic::kAuto;
  Method method = Method::kJglp;
  /// A mini-bucket holds at most z + 1 variables. Larger is tighter, at exponential cost.
  std::optional<int> z;
  /// How many of the best assignments `solve` returns.
  int solutions = 1;

  /// Every variable once, first eliminated first. Empty: search for an order.
  std::vector<int> order;
  /// Randomised orders to try. More find a lower width, which pays on hard models.
  std::optional<int> order_trials;

  /// Sweeps of an iterative scheme. Default: until converged or out of time.
  std::optional<int> iterations;
  Schedule schedule = Schedule::kAnnealed;
  /// An iterative scheme has converged once a sweep gains less than this, times its whole gain so
  /// far if that is above 1.
  double convergence = 1e-7;

  /// Let `auto`, and the warm-up of JGLP, drop what cannot lead to a better assignment.
  bool simplify = true;
  /// Let `solve`, and the warm-up of JGLP, improve assignments by local search.
  bool local_search = true;
  /// Most bytes for the search's context cache; 0 turns it off. Default: as memory allows.
  std::optional<std::size_t> cache_size;
  /// Stop after about this many AND nodes. Default: none.
  std::optional<std::uint64_t> node_limit;
  /// Changes to the numbers that steer `auto`, each "NAME=VALUE", for tests and tuners. Their names
  /// may change between releases.
  std::vector<std::string> tune{};
  /// For a sum that is not exact: about how many samples to draw from each proposal, or 0 for none.
  /// Default: as time allows.
  std::optional<std::uint64_t> samples{};
  /// A named heuristic, or more than one solution, needs the AND/OR search.
  Search search = Search::kAuto;
  /// A file in which `solve` saves its progress, and from which it resumes if the file exists.
  std::string checkpoint{};
  /// Seconds between saves. A run that stops saves once more.
  double checkpoint_every = 60;
};

/// Throws OptionError, naming the option, if a value is out of range.
void validate(const Options& options);

}  // namespace costshift
