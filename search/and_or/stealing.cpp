// How workers share a search. A busy worker looks up every few nodes. If a thread is idle, it turns
// an untried value near its root into a task, which that thread steals through the scheduler. No
// thread ever blocks: an owner that must wait for its thieves is resumed by the last of them.
#include <algorithm>
#include <utility>

#include "search/and_or/team.h"
#include "search/and_or/worker.h"

namespace costshift {

void Worker::note_wait() {
  if (const Mark here = mark(); here.recording != nullptr) awaited_.push_back(here);
}

void Worker::flush() {
  team_.add_effort(counts_.nodes - std::exchange(flushed_nodes_, counts_.nodes),
                   std::exchange(new_entries_, 0));
  if (Peers* peers = team_.peers()) {
    if (!unshared_.empty()) peers->share(unshared_);
    unshared_.entries.clear();
    unshared_.records.clear();
    least_shared_work_ = peers->least_shared_work();
  }
}

/// Returns false if the worker has left itself to others.
bool Worker::poll() {
  constexpr std::uint64_t kPollsPerFlush = 16;  // the totals share a line that all threads write
  constexpr std::uint64_t kFlushesPerTask = 4;
  const std::uint64_t interval = team_.settings().poll_interval;
  write_record();
  if (counts_.nodes - flushed_nodes_ >= kPollsPerFlush * interval) {
    flush();
    if (team_.settings().threads > 1 || team_.peers() != nullptr) announce_solutions();
    keep_pace();
    if (team_.has_quota() && ++flushes_ % kFlushesPerTask == 0) {
      team_.read_quota();
      team_.queue(this);
      return false;
    }
  }

  if (team_.is_halted()) {
    next_poll_ = counts_.nodes + interval;
    for (const std::uint32_t node : path_) frames_[node].limit = -kInfiniteError;
    return true;
  }
  if (team_.is_cache_crowded()) {
    team_.queue(this);
    return false;
  }
  if (const std::uint64_t limit_version = team_.limit_version();
      std::exchange(seen_limit_version_, limit_version) != limit_version) {
    refresh_limits();
  }
  look_up_again();
  next_poll_ = counts_.nodes + interval;

  const Peers* peers = team_.peers();
  if (team_.has_idle_thread() ? !team_.launch_queued() : peers != nullptr && peers->has_request()) {
    offer_work();
  }
  return true;
}

void Worker::refresh_limits() {
  double limit = home_ != nullptr ? home_->current_limit() : kInfiniteError;
  for (std::size_t depth = 0; depth < path_.size(); ++depth) {
    Frame& frame = frames_[path_[depth]];
    if (depth > 0) limit -= frames_[path_[depth - 1]].sum - frame.known.error;
    frame.limit = std::min(frame.limit, limit);
    if (frame.split) {
      frame.limit = std::min(frame.limit, frame.split->limit.load());
      team_.lower_limit(*frame.split, frame.limit);
    }
    limit = frame.limit;
  }
}

/// A solution reaches a frame only once all below it is searched. Others need not wait for that.
void Worker::announce_solutions() {
  double error = kInfiniteError;
  for (std::size_t depth = path_.size(); depth-- > 0;) {
    Frame& frame = frames_[path_[depth]];
    if (error < kInfiniteError) {
      error = is_at_last_child(path_[depth])
                  ? error + (frame.sum - frames_[path_[depth + 1]].known.error)
                  : kInfiniteError;
    }
    error = std::min(error, frame.best);
    if (frame.split && error < frame.limit)
      team_.lower_limit(*frame.split, budget_admitting(error));
  }
  if (home_ != nullptr && error < kInfiniteError) team_.expect_solution(*home_, error);
}

std::optional<std::size_t> Worker::depth_to_offer() {
  // A subproblem grows with its height and with the error that it may still spend. The last frame
  // has no value under way, and keeps its next one.
  const auto slack = [&](std::size_t depth) {
    const SearchSpace::Node& layout = space_.nodes[path_[depth]];
    const double* errors = &errors_[layout.first_error];
    const double error = *std::min_element(errors, errors + layout.domain);
    return error < frames_[path_[depth]].limit ? frames_[path_[depth]].limit - error : 0;
  };
  double most_slack = 0;
  for (std::size_t depth = 0; depth + 1 < path_.size(); ++depth) {
    most_slack = std::max(most_slack, slack(depth));
  }
  if (most_slack == 0) return std::nullopt;
  std::size_t depth = 0;
  while (slack(depth) < team_.settings().tuning.and_or_steal_slack * most_slack) ++depth;
  return depth;
}

void Worker::offer_work() {
  const std::optional<std::size_t> depth = depth_to_offer();
  if (!depth) return;
  Worker* thief = team_.recruit();
  std::optional<int> peer;
  if (thief == nullptr && team_.peers() != nullptr) peer = team_.peers()->take_request();
  if (thief == nullptr && !peer) return;

  const std::uint32_t node = path_[*depth];
  const SearchSpace::Node& layout = space_.nodes[node];
  double* errors = &errors_[layout.first_error];
  double* stolen = std::min_element(errors, errors + layout.domain);
  StolenTask task{node,
                  static_cast<std::uint32_t>(stolen - errors),
                  std::exchange(*stolen, kInfiniteError),
                  frames_[node].limit,
                  {values_.begin(), values_.begin() + layout.variable},
                  longest_chain()};
  Split& split = split_at(*depth);
  {
    const std::lock_guard lock(split.mutex);
    ++split.thieves;
  }
  ++counts_.steals;
  if (peer) return team_.peers()->lend(*peer, std::move(task), split);
  thief->start(task, split);
  team_.launch(thief);
}

Split& Worker::split_at(std::size_t depth) {
  Frame& frame = frames_[path_[depth]];
  if (frame.split) return *frame.split;
  frame.split = std::make_unique<Split>();
  Split& split = *frame.split;
  split.limit = frame.limit;
  split.completes_above = true;
  for (; depth > 0 && split.above == nullptr; --depth) {
    const Frame& parent = frames_[path_[depth - 1]];
    split.error_from_above += parent.sum - frames_[path_[depth]].known.error;
    split.completes_above = split.completes_above && is_at_last_child(path_[depth - 1]);
    split.above = parent.split.get();
  }
  if (split.above == nullptr) split.above = home_;
  return split;
}

bool Worker::collect_thieves(Frame& frame) {
  Split& split = *frame.split;
  {
    const std::lock_guard lock(split.mutex);
    if (split.thieves > 0) {
      split.waiting = this;
      note_wait();
      return false;
    }
  }
  follow(split.marks);
  frame.floor = std::min(frame.floor, split.floor);
  if (split.best < frame.best) {
    frame.best = split.best;
    trail_.resize(frame.first_choice);
    trail_.insert(trail_.end(), split.solution.begin(), split.solution.end());
  }
  chain_before_ = std::max(longest_chain(), split.longest_chain) - counts_.nodes;
  for (const std::uint32_t node : path_) frames_[node].nodes_before -= split.nodes;
  frame.split.reset();
  return true;
}

Report Worker::report() {
  if (!(stolen_error_ < home_->current_limit())) counts_.cancelled_nodes += counts_.nodes;
  return {outcome_, outcome_.exact ? trail_ : std::vector<Choice>(), outcome_work_,
          longest_chain()};
}

}  // namespace costshift
