#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <vector>

#include "search/and_or/context_cache.h"
#include "search/and_or/journal.h"
#include "search/and_or/search_space.h"
#include "search/and_or/split.h"

namespace costshift {

class Team;

struct SearchCounts {
  std::uint64_t nodes = 0;
  std::uint64_t steals = 0;
  std::uint64_t cancelled_nodes = 0;
  std::uint64_t cache_hits = 0;
  std::uint64_t cache_evictions = 0;
  /// Long subproblems that the journal, or a peer, turned out to have closed.
  std::uint64_t late_hits = 0;

  SearchCounts& operator+=(const SearchCounts& other);
};

/// Depth-first AND/OR branch and bound on one subproblem: find its least error, or show that this
/// is not below a budget.
///
/// A node keeps the best error that it has achieved, and a floor under all the values that it has
/// given up on. It is solved exactly if the best is no higher than the floor; otherwise the floor
/// is a lower bound. This holds whatever made it give up, so a budget may fall at any moment: that
/// is all there is to cancelling a thief or to stopping the search.
///
/// A worker is a state, not a thread. One thread runs it at a time, but not always the same one.
class Worker {
 public:
  Worker(const SearchSpace& space, Team& team);

  /// By variable. The ancestors of a subproblem must have their values before it starts.
  std::vector<int>& values() { return values_; }

  /// Takes on the subproblem below `node`, without asking the cache about the node itself.
  void start(int node, double budget);
  /// Takes on a task, as a thief.
  void start(const StolenTask& task, Split& home);

  /// Returns true when finished, or false after leaving itself where another will resume it.
  bool run();

  Outcome outcome() const { return outcome_; }
  /// If the outcome is exact.
  const std::vector<Choice>& solution() const { return trail_; }
  /// Nodes on the longest chain of work that led to the outcome.
  std::uint64_t longest_chain() const { return chain_before_ + counts_.nodes; }
  const SearchCounts& counts() const { return counts_; }

  /// Null unless it is a thief.
  Split* home() const { return home_; }
  /// Of a finished thief.
  Report report();
  /// Passes on what it has done and found out since it last did.
  void flush();
  /// For a recorded run: it goes on only after what the calling thread has done.
  void note_wait();

  static std::size_t bytes(const SearchSpace& space);

 private:
  /// A node is on the path at most once, so its frame has a fixed place.
  struct Frame {
    /// Only an error below this matters.
    double limit;
    double best, floor;
    /// Of the value being tried: its own error plus what is known of each child's.
    double sum;
    /// From the look ahead by the parent.
    Outcome known;
    ContextKey key;
    std::uint64_t hash;
    std::uint64_t nodes_before;
    /// The trail holds the best solution in [first, end), and then the attempt under way.
    std::uint32_t first_choice, best_end;
    std::uint32_t next_child;
    /// Set when it is looked up again.
    bool has_records_below;
    std::unique_ptr<Split> split;
  };

  // The search itself: worker.cpp.
  void reset();
  double look_ahead(std::uint32_t node);
  double recall(std::uint32_t node);
  void open(std::uint32_t node, double budget);
  bool try_next_value(std::uint32_t node);
  void next_child(std::uint32_t node);
  void accept(std::uint32_t node);
  void abandon(Frame& frame);
  Outcome close(std::uint32_t node);
  Outcome close_plainly(std::uint32_t node);

  // Working with others: stealing.cpp.
  bool poll();
  void refresh_limits();
  void announce_solutions();
  bool is_at_last_child(std::uint32_t node) const {
    return frames_[node].next_child == space_.nodes[node].child_end;
  }
  std::optional<std::size_t> depth_to_offer();
  void offer_work();
  Split& split_at(std::size_t depth);
  bool collect_thieves(Frame& frame);

  // Subproblems that last: long_subproblems.cpp.
  void look_up_again();
  void take_verdict(const std::optional<Outcome>& known);
  Outcome close_long(std::uint32_t node);
  Journal::Path path_to(std::uint32_t node) const;
  void write_record();

  const SearchSpace& space_;
  Team& team_;
  ContextCache& cache_;
  const std::uint64_t least_cached_work_;
  std::vector<int> values_;
  std::vector<Frame> frames_;
  /// Per node and value; infinite once the value has been tried or stolen.
  std::vector<double> errors_;
  std::vector<std::uint32_t> offsets_;
  std::vector<std::uint32_t> path_;
  std::vector<Choice> trail_;
  Outcome outcome_;
  std::uint64_t outcome_work_ = 0;

  /// The frames above this depth have been looked up again, or are the first.
  std::size_t long_depth_ = 0;
  /// What the deepest of them turned out to be, while the search unwinds to it.
  std::optional<Outcome> verdict_;
  /// Frames often close in a row, and only the last of them is worth a record.
  struct Unwritten {
    std::uint32_t node;
    int parent_value;
    Outcome outcome;
  };
  std::optional<Unwritten> unwritten_;
  Knowledge unshared_;
  std::uint64_t least_shared_work_ = UINT64_MAX;

  Split* home_ = nullptr;
  double stolen_error_ = 0;
  std::uint64_t seen_limit_version_ = 0;
  std::uint64_t next_poll_ = 0;
  std::uint64_t flushes_ = 0, flushed_nodes_ = 0, new_entries_ = 0;
  std::uint64_t chain_before_ = 0;
  SearchCounts counts_;
  std::vector<Mark> awaited_;
};

}  // namespace costshift
