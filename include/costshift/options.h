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

/// A distance between a value and its bound: in costs or log10, or in percent of the value.
struct Gap {
  double size = 0;
  bool is_percent = false;

  bool operator==(const Gap&) const = default;
};

/// In `Options::start`, stands for a variable whose value is left to the solver.
inline constexpr int kUnassigned = -1;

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
  /// Default: as time allows. For `sample`: how many to return, by default one.
  std::optional<std::uint64_t> samples{};
  /// A named heuristic, or more than one solution, needs the AND/OR search.
  Search search = Search::kAuto;
  /// A file in which `solve` saves its progress, and from which it resumes if the file exists.
  std::string checkpoint{};
  /// Seconds between saves. A run that stops saves once more.
  double checkpoint_every = 60;

  /// Values of the first variables, or of all, for `solve` to start from. It fills in the rest, and
  /// changes as many as it must if they are impossible.
  std::vector<int> start{};
  /// Stop once the best value is this near its bound.
  std::optional<Gap> gap{};
  /// Seek only assignments that are better than this cost or log10 value. If there is none, the
  /// result is `kInfeasible`, and has the cutoff as its bound.
  std::optional<double> cutoff{};
  /// List every assignment this near the best, in costs or log10. `solutions` caps their number if
  /// it is above 1.
  std::optional<double> within{};
  /// Each solution is the best that differs from all before it in this many variables or more.
  int min_distance = 1;

  /// Lets the sums and `sample` take a model of costs: an assignment weighs exp(-beta cost).
  std::optional<double> beta{};
  /// Have `marginals` also give the joint posterior of the query, and that of each factor's scope.
  bool joint = false;
  bool factor_marginals = false;
};

/// Whether the options ask for more than one solution.
inline bool lists_solutions(const Options& options) {
  return options.solutions > 1 || options.within;
}

/// Throws OptionError, naming the option, if a value is out of range.
void validate(const Options& options);

}  // namespace costshift
