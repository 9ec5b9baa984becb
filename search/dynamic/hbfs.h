#pragma once

// Branch and bound with a dynamic order and cost shifting at every node, for models on which a
// static heuristic stays weak: dense ones, those with large domains, and hard constraints.
//
// It is hybrid best-first search (Allouche, de Givry, Katsirelos, Schiex and Zytnicki, CP 2015).
// Each thread takes the open subproblem of highest bound, searches it depth first for a while, and
// puts back the branches that it has not taken. Every assignment that reaches the cutoff lies in an
// open subproblem or in one that a thread holds, so the highest of their bounds is a bound. A
// thread that finds none open makes the others put theirs back at once.

#include <atomic>
#include <cmath>
#include <condition_variable>
#include <functional>
#include <map>
#include <memory>
#include <mutex>
#include <optional>
#include <vector>

#include "platform/parallel.h"
#include "platform/task_record.h"
#include "search/dynamic/depth_first_search.h"

namespace costshift {

struct HbfsSettings {
  /// The least score of interest. It may only rise. Both functions are called from any thread.
  std::function<double()> cutoff;
  std::function<void(const Assignment&, double score)> on_solution;
  /// Whether all scores are whole numbers.
  bool has_costs = false;
  /// For the threads' states and trails and the open subproblems, beyond `Network::bytes`.
  double memory = 1 << 28;
  /// Null: TBB.
  Executor* executor = nullptr;
  /// If given, nodes are added to it as they are expanded, for others to watch.
  std::atomic<std::uint64_t>* live_nodes = nullptr;
  DynamicTuning tuning{};
};

/// One thread at a time may call `run`, `take_on` and `hand_over`. Any thread may call the rest.
class Hbfs {
 public:
  /// The stop must outlive it. Throws Interrupted.
  Hbfs(const Problem& problem, HbfsSettings settings, const Stop& stop);

  /// Lets the caller look at a run while its threads work on. To join them instead would idle each
  /// until the slowest node has ended, and make each enter its subproblem anew.
  struct Watch {
    double first_work;
    /// One thread at a time calls it. Returns the work until the next call, or 0 to end the run.
    std::function<double()> look;
  };

  /// Goes on for about this much work or this many nodes, or until a stop. Nothing is lost by that.
  /// If there is a `quota`, it says between dives how many of the threads may work; one always
  /// does.
  void run(double work, double nodes, int threads, const Stop& stop,
           const std::function<int()>& quota = {}, const Watch& watch = {INFINITY, {}});

  /// Whether every assignment that reaches the cutoff has been seen.
  bool is_exhausted() const;
  /// No assignment that reaches the cutoff scores more.
  double bound() const;
  /// The open subproblems that may still reach the cutoff. It looks at each.
  std::size_t count_open() const;
  /// Whether memory keeps it from searching best first, or on all the threads that it was given.
  bool is_short_of_memory() const { return is_full_ || lacks_states_; }
  void add_memory(double bytes);
  double work() const { return work_; }
  std::uint64_t nodes() const { return nodes_; }

  /// All that another search of the same problem needs in order to go on from here.
  struct State {
    Frontier open;
    /// The best that it has found, which it prunes by. May be empty.
    Assignment best;
    double work = 0;
  };
  State state() const;
  void resume(const State& state);

  // Another search of the same problem can take a part of the work, and hand back what is left.
  struct Lease {
    std::uint64_t number = 0;
    Frontier open;
    /// Whether little else is open, so that others will soon want it back.
    bool is_scarce = false;
  };
  /// Of the subproblems that are next, at most this many and this share. They count towards the
  /// bound until they are taken back.
  std::optional<Lease> lend(std::size_t most, double share);
  /// Its solutions must have come first.
  void take_back(std::uint64_t lease, const Frontier& left, std::uint64_t nodes);
  void take_solution(const Assignment& assignment);
  /// In place of whatever is open.
  void take_on(const Frontier& open);
  Frontier hand_over();

 private:
  struct Open : Subproblem {
    Mark origin;
    /// Put back while memory was full. These go first, deepest first, so that no more pile up.
    bool is_urgent = false;
  };

  static bool is_behind(const Open& a, const Open& b);
  double network_cutoff() const;
  void take_leaf(const Assignment& assignment, double score);
  void add_effort(double work, std::uint64_t nodes);
  bool should_yield(bool is_deep_enough) const;
  bool is_halted() const;
  void work_on_open_subproblems();
  // These need the mutex.
  void put_back(std::vector<Subproblem> subproblems);
  /// A subproblem is entered in its new place before it leaves the old one, so that a failed
  /// allocation loses none.
  Open take(std::uint64_t lease);
  void end_lease(std::uint64_t lease, std::vector<Subproblem> left);
  void recruit();
  std::vector<Subproblem> unfinished() const;

  const HbfsSettings settings_;
  const double constant_;
  const Network network_;
  /// How far a sum may be off where it is not exact.
  const double slack_;
  const double state_bytes_;
  SoftArcs root_;
  /// If not, nothing reaches the cutoff, and no dive may start from it.
  bool is_root_open_ = false;
  DiveControl control_;
  std::unique_ptr<Executor> own_executor_;
  Executor& executor_;

  // Of the run under way.
  const Stop* stop_ = nullptr;
  double last_work_ = 0, last_node_ = 0;
  std::function<int()> quota_;
  std::function<double()> look_;
  int most_threads_ = 1, threads_ = 1;
  std::atomic<bool> lacks_states_ = false;

  alignas(64) std::atomic<double> best_score_ = kImpossible;
  std::atomic<bool> has_idle_thread_ = false, is_full_ = false, is_spent_ = false;
  /// Infinite while a thread looks.
  std::atomic<double> next_look_ = INFINITY;
  alignas(64) std::atomic<double> work_ = 0;
  std::atomic<std::uint64_t> nodes_ = 0;

  mutable std::mutex mutex_;  // guards the rest
  std::vector<Open> open_;    // a heap
  /// By threads, and by other searches.
  std::map<std::uint64_t, std::vector<Subproblem>> held_;
  std::uint64_t last_lease_ = 0;
  std::condition_variable taken_back_;
  Assignment best_;
  std::vector<std::unique_ptr<DepthFirstSearch>> idle_searches_;
  int busy_ = 0;
  double memory_ = settings_.memory;
};

}  // namespace costshift
