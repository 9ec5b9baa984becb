// Nearly all subproblems end within a few nodes, and must cost nothing more. One that lasts is
// looked up again: the journal or a peer may have closed it. When it closes, it is also worth a
// record in the journal.
#include <algorithm>

#include "search/and_or/team.h"
#include "search/and_or/worker.h"

namespace costshift {

void Worker::look_up_again() {
  const SearchSettings& settings = team_.settings();
  for (; long_depth_ < path_.size() && !verdict_; ++long_depth_) {
    const std::uint32_t node = path_[long_depth_];
    Frame& frame = frames_[node];
    if (counts_.nodes - frame.nodes_before <
        settings.tuning.and_or_look_up_polls * settings.poll_interval)
      return;

    Journal::Recollection known;
    if (frames_[path_[long_depth_ - 1]].has_records_below) {
      known = team_.journal().recall(path_to(node));
    }
    frame.has_records_below = known.has_records_below;
    take_verdict(known.outcome);
    if (!verdict_ && space_.nodes[node].key_lanes > 0 && cache_.is_on()) {
      take_verdict(cache_.find(frame.key));
    }
  }
}

/// Starts to unwind to the frame that is being looked at, if what is known of it is enough.
void Worker::take_verdict(const std::optional<Outcome>& known) {
  if (!known || !(known->exact || known->error >= frames_[path_[long_depth_]].limit)) return;
  for (std::size_t depth = long_depth_; depth < path_.size(); ++depth) {
    Frame& frame = frames_[path_[depth]];
    frame.limit = -kInfiniteError;
    if (frame.split) team_.lower_limit(*frame.split, frame.limit);
  }
  verdict_ = known;
  ++counts_.late_hits;
}

Outcome Worker::close_long(std::uint32_t node) {
  Frame& frame = frames_[node];
  if (const std::optional<Outcome> verdict = std::exchange(verdict_, {})) {
    frame.floor = std::max(frame.floor, verdict->error);
    if (verdict->exact && verdict->error < frame.best) {
      frame.best = verdict->error;
      trail_.resize(frame.first_choice);
      trail_.push_back({static_cast<int>(node), Choice::kDeferred, verdict->error});
    }
  }
  const Outcome outcome = close_plainly(node);
  long_depth_ = path_.size();

  const SearchSettings& settings = team_.settings();
  const std::uint64_t work = counts_.nodes - frame.nodes_before;
  const bool ran_to_its_end = !path_.empty() && frame.limit > -kInfiniteError;
  if (ran_to_its_end && work >= settings.tuning.and_or_journal_polls * settings.poll_interval) {
    unwritten_ = {node, values_[space_.nodes[path_.back()].variable], outcome};
  } else {
    write_record();  // before any value above its parent changes
  }
  return outcome;
}

Journal::Path Worker::path_to(std::uint32_t node) const {
  Journal::Path path{node};
  while (node != 0) {
    node = space_.nodes[node].parent;
    path.push_back(values_[space_.nodes[node].variable]);
    path.push_back(node);
  }
  std::ranges::reverse(path);
  return path;
}

void Worker::write_record() {
  if (!unwritten_) return;
  Journal::Record record{path_to(unwritten_->node), unwritten_->outcome};
  record.path.end()[-2] = unwritten_->parent_value;
  unwritten_.reset();
  team_.journal().add(record);
  if (team_.peers() != nullptr) unshared_.records.push_back(std::move(record));
}

}  // namespace costshift
