#pragma once

#include <functional>
#include <mutex>
#include <string>
#include <thread>

#include "checkpoint/checkpoint.h"
#include "checkpoint/fingerprint.h"
#include "platform/stopwatch.h"

namespace costshift {

class Run;

/// Keeps a run's checkpoint. Strategies and searches tell it where they stand, and it saves that on
/// a thread of its own. Any thread may call any method but `finish`.
class Checkpointer {
 public:
  /// Reads the file if it exists, and gives the run the incumbent and the bound from it. Throws
  /// InputError if it is not this question's, and OutputError if it could not be saved. The run is
  /// on the `original`, or on its stand-in under this `rescaling`.
  Checkpointer(Run& run, const Model& original, const Evidence& evidence, Rescaling rescaling);

  /// Saves for the last time. No search may be followed any more.
  void finish(bool trusts_searches);

  bool has_resumed() const { return has_resumed_; }
  /// Until the time limit, or until the run is as old as the longest before it, since whatever
  /// stopped that one is likely to stop this one.
  double seconds_expected() const;
  /// Whether progress that has gone unsaved for so long is worth copying into the checkpoint.
  bool is_stale(const Stopwatch& unsaved) const;
  /// Of the context cache, to save. A short run has no time for many.
  std::size_t most_entries() const;

  /// As last set, with the searches as they were when last let go of.
  Checkpoint saved() const;
  /// A new base problem ends all that was about the last.
  void set_base(std::shared_ptr<const Reduced> base);
  void set_rounds(RoundsProgress rounds);
  /// In the middle of that round.
  void update_rounds(ProblemProgress problem, HeuristicState heuristic);
  void update_subsolver(std::string_view name, std::string state);

  /// Until it is let go of, a search is asked for its progress at each save.
  void follow_and_or(std::function<AndOrProgress()> progress);
  void follow_dynamic(std::function<DynamicProgress()> progress);
  void let_go_of_and_or() noexcept;
  void let_go_of_dynamic() noexcept;
  void forget_and_or();

 private:
  void save_periodically(const std::stop_token& done);
  void save();

  Run& run_;
  const Fingerprint fingerprint_;
  std::size_t most_entries_ = 0;
  bool has_resumed_ = false;

  mutable std::mutex mutex_;  // guards the next three
  Checkpoint checkpoint_;
  std::function<AndOrProgress()> and_or_;
  std::function<DynamicProgress()> dynamic_;

  std::jthread thread_;
};

}  // namespace costshift
