// How workers share a search. A busy worker looks up every few nodes. If a thread is idle, it turns
// an untried value near its root into a task, which that thread steals through the scheduler. No
// thread ever blocks: an owner that must wait for its thieves is resumed by the last of them.
#include <algorithm>
#include <utility>

#include "search/and_or/team.h"
#include "search/and_or/worker.h"

namespace costshift {
namespace {

void note_arrival(Split& split) {
  if (const Mark here = mark(); here.recording != nullptr) split.marks.push_back(here);
}

}  // namespace

void Worker::flush_nodes() {
  team_.add_nodes(counts_.nodes - std::exchange(flushed_nodes_, counts_.nodes));
}

void Worker::poll() {
  constexpr std::uint64_t kPollsPerFlush =
      16;  // the total is one cache line that all threads write
  next_poll_ = counts_.nodes + team_.poll_interval();
  if (counts_.nodes - flushed_nodes_ >= kPollsPerFlush * team_.poll_interval()) {
    flush_nodes();
    keep_pace();
  }
  if (team_.is_halted()) {
    for (const std::uint32_t node : path_) frames_[node].limit = -kInfiniteError;
    return;
  }
  if (const std::uint64_t limit_version = team_.limit_version();
      std::exchange(seen_limit_version_, limit_version) != limit_version) {
    refresh_limits();
  }
  if (team_.has_idle_thread()) offer_work();
}

void Worker::refresh_limits() {
  double limit = home_ != nullptr ? home_->current_limit() : kInfiniteError;
  for (std::size_t depth = 0; depth < path_.size(); ++depth) {
    Frame& frame = frames_[path_[depth]];
    if (depth > 0) limit -= frames_[path_[depth - 1]].sum - frame.known.error;
    frame.limit = std::min(frame.limit, limit);
    if (frame.split) {
      frame.limit = std::min(frame.limit, frame.split->limit.load());
      share_limit(frame);
    }
    limit = frame.limit;
  }
}

void Worker::share_limit(Frame& frame) {
  if (frame.split->lower_limit(frame.limit)) team_.announce_lower_limit();
}

void Worker::offer_work() {
  const auto next_error = [&](std::size_t depth) {
    const SearchSpace::Node& layout = space_.nodes[path_[depth]];
    double* errors = &errors_[layout.first_error];
    return std::min_element(errors, errors + layout.domain);
  };
  // A subproblem grows with its height and with the error that it may still spend. The last frame
  // has no value under way, and keeps its next one.
  const auto slack = [&](std::size_t depth) {
    const double error = *next_error(depth);
    return error < frames_[path_[depth]].limit ? frames_[path_[depth]].limit - error : 0;
  };
  double most_slack = 0;
  for (std::size_t depth = 0; depth + 1 < path_.size(); ++depth) {
    most_slack = std::max(most_slack, slack(depth));
  }
  if (most_slack == 0) return;
  std::size_t depth = 0;
  while (slack(depth) < most_slack / 2) ++depth;

  Worker* thief = team_.recruit();
  if (thief == nullptr) return;
  const std::uint32_t node = path_[depth];
  const SearchSpace::Node& layout = space_.nodes[node];
  double* stolen = next_error(depth);
  thief->reset();
  std::copy_n(values_.begin(), layout.variable, thief->values_.begin());
  std::fill_n(&thief->errors_[layout.first_error], layout.domain, kInfiniteError);
  thief->stolen_error_ = std::exchange(*stolen, kInfiniteError);
  thief->errors_[stolen - errors_.data()] = thief->stolen_error_;
  thief->frames_[node].known = {thief->stolen_error_, false};
  thief->open(node, frames_[node].limit);
  thief->chain_before_ = longest_chain();
  thief->seen_limit_version_ = seen_limit_version_;
  thief->home_ = &split_at(depth);
  {
    const std::lock_guard lock(thief->home_->mutex);
    ++thief->home_->thieves;
  }
  ++counts_.steals;
  team_.launch(thief);
}

Split& Worker::split_at(std::size_t depth) {
  Frame& frame = frames_[path_[depth]];
  if (frame.split) return *frame.split;
  frame.split = std::make_unique<Split>();
  Split& split = *frame.split;
  split.limit = frame.limit;
  for (; depth > 0 && split.above == nullptr; --depth) {
    const Frame& parent = frames_[path_[depth - 1]];
    split.error_from_above += parent.sum - frames_[path_[depth]].known.error;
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
      note_arrival(split);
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
  frame.split.reset();
  return true;
}

Worker* Worker::report_home() {
  Split& split = *std::exchange(home_, nullptr);
  if (!(stolen_error_ < split.current_limit())) counts_.cancelled_nodes += counts_.nodes;
  if (outcome_.exact && split.lower_limit(outcome_.error)) team_.announce_lower_limit();

  const std::lock_guard lock(split.mutex);
  if (!outcome_.exact) {
    split.floor = std::min(split.floor, outcome_.error);
  } else if (outcome_.error < split.best) {
    split.best = outcome_.error;
    split.solution.swap(trail_);
  }
  split.longest_chain = std::max(split.longest_chain, longest_chain());
  note_arrival(split);
  return --split.thieves == 0 ? split.waiting : nullptr;
}

}  // namespace costshift
