#include "cluster/remote_stealing.h"

#include <algorithm>
#include <utility>

namespace costshift::cluster {
namespace {

constexpr double kSecondsToFindATask = 3e-3;
// Everyone tells everyone, so these are what one rank can take in, from all the others together.
constexpr double kGossipsPerSecond = 500;
constexpr double kEntriesPerSecond = 2e6;
constexpr double kRecordsPerSecond = 5e4;
// Below this, sending an outcome costs more than finding it again.
constexpr std::uint64_t kLeastSharedWork = 16;

template <typename Item, typename Rank>
void keep_first(std::vector<Item>& items, double count, const Rank& rank) {
  if (items.size() <= count + 1) return;
  const auto end = items.begin() + static_cast<std::ptrdiff_t>(count + 1);
  std::ranges::nth_element(items, end, {}, rank);
  items.erase(end, items.end());
}

}  // namespace

RemoteStealing::RemoteStealing(Communicator& communicator, Job job, Team& team,
                               std::function<void()> on_work)
    : communicator_(communicator),
      job_(job),
      team_(team),
      on_work_(std::move(on_work)),
      least_shared_work_(kLeastSharedWork),
      random_(job, communicator.rank()) {
  team.join(*this);
}

void RemoteStealing::decline(Communicator& communicator, int from, const Message& message) {
  if (message.is<StealRequest>()) communicator.send(from, {message.job, StealRefused{}});
}

std::optional<int> RemoteStealing::take_request() {
  const std::lock_guard lock(mutex_);
  if (requests_.empty()) return std::nullopt;
  const int peer = requests_.front().peer;
  requests_.pop_front();
  has_request_ = !requests_.empty();
  return peer;
}

void RemoteStealing::lend(int peer, StolenTask task, Split& home) {
  const std::lock_guard lock(mutex_);
  lent_[++last_number_] = {peer, &home, task.limit};
  communicator_.send(peer, {job_, TaskLent{last_number_, std::move(task)}});
}

void RemoteStealing::ask_for_work() {
  const std::lock_guard lock(mutex_);
  if (std::exchange(is_asking_, true)) return;
  const int step = 1 + static_cast<int>(random_.below(communicator_.size() - 1));
  communicator_.ask((communicator_.rank() + step) % communicator_.size(), {job_, StealRequest{}});
}

void RemoteStealing::send_back(Split& home, Report report) {
  const auto& task = static_cast<Borrowed&>(home);
  const std::lock_guard lock(mutex_);
  tell_of_nodes();
  communicator_.send(task.lender, {job_, TaskReturned{task.number, std::move(report)}});
  borrowed_.erase({task.lender, task.number});
}

void RemoteStealing::expect_solution(Split& home, double error) {
  auto& task = static_cast<Borrowed&>(home);
  const std::lock_guard lock(mutex_);
  if (!(error < task.expected)) return;
  task.expected = error;
  communicator_.send(task.lender, {job_, SolutionExpected{task.number, error}});
}

void RemoteStealing::share(const Knowledge& knowledge) {
  const std::lock_guard lock(mutex_);
  unshared_.entries.insert(unshared_.entries.end(), knowledge.entries.begin(),
                           knowledge.entries.end());
  unshared_.records.insert(unshared_.records.end(), knowledge.records.begin(),
                           knowledge.records.end());
}

void RemoteStealing::receive(int from, Message& message) {
  // The team may call back, so it is never called under the mutex with anything that could.
  if (const auto* news = message.as<Gossip>()) return team_.learn(news->knowledge);
  if (const auto* effort = message.as<NodesExpanded>()) return team_.add_effort(effort->nodes);
  if (const auto* lent = message.as<TaskLent>()) return take_task(from, *lent);
  if (auto* returned = message.as<TaskReturned>()) return take_report(*returned);

  std::unique_lock lock(mutex_);
  if (const auto* expected = message.as<SolutionExpected>()) {
    Split& home = *lent_.at(expected->number).home;
    lock.unlock();
    team_.expect_solution(home, expected->error);
  } else if (const auto* fallen = message.as<LimitFell>()) {
    const auto task = borrowed_.find({from, fallen->number});
    if (task != borrowed_.end()) team_.lower_limit(task->second, fallen->limit);
  } else if (message.is<StealRequest>()) {
    requests_.push_back({from, Stopwatch()});
    has_request_ = true;
  } else if (message.is<StealRefused>()) {
    is_asking_ = false;
  }
}

void RemoteStealing::take_task(int from, const TaskLent& lent) {
  std::unique_lock lock(mutex_);
  Borrowed& home = borrowed_[{from, lent.number}];
  home.is_remote = true;
  home.limit = lent.task.limit;
  home.lender = from;
  home.number = lent.number;
  team_.accept(lent.task, home);
  is_asking_ = false;
  lock.unlock();
  if (on_work_) on_work_();
}

void RemoteStealing::take_report(TaskReturned& returned) {
  std::unique_lock lock(mutex_);
  Split& home = *lent_.at(returned.number).home;
  lent_.erase(returned.number);
  lock.unlock();
  team_.take_report(home, std::move(returned.report));
  if (on_work_) on_work_();
}

void RemoteStealing::tick() {
  {
    const std::lock_guard lock(mutex_);
    refuse_old_requests();
    pass_on_limits();
  }
  if (since_gossip_.seconds() * kGossipsPerSecond >= communicator_.size() - 1) gossip();
}

void RemoteStealing::refuse_old_requests() {
  const bool may_have_work = team_.is_busy() || team_.has_queued();
  while (!requests_.empty() &&
         (!may_have_work || requests_.front().age.seconds() > kSecondsToFindATask)) {
    communicator_.send(requests_.front().peer, {job_, StealRefused{}});
    requests_.pop_front();
    has_request_ = !requests_.empty();
  }
}

void RemoteStealing::pass_on_limits() {
  for (auto& [number, lent] : lent_) {
    const double limit = team_.is_halted() ? -kInfiniteError : lent.home->current_limit();
    if (!(limit < lent.limit)) continue;
    lent.limit = limit;
    communicator_.send(lent.peer, {job_, LimitFell{number, limit}});
  }
}

void RemoteStealing::tell_of_nodes() {
  if (communicator_.rank() == kFirstRank) return;
  const std::uint64_t nodes = team_.statistics().nodes;
  if (nodes > nodes_told_)
    communicator_.send(kFirstRank, {job_, NodesExpanded{nodes - nodes_told_}});
  nodes_told_ = nodes;
}

void RemoteStealing::gossip() {
  const double seconds =
      std::exchange(since_gossip_, Stopwatch()).seconds() / (communicator_.size() - 1);
  std::unique_lock lock(mutex_);
  tell_of_nodes();
  Knowledge news = std::exchange(unshared_, {});
  lock.unlock();
  if (news.empty()) return;
  const std::uint64_t least = least_shared_work_;
  const bool is_too_much = news.entries.size() > seconds * kEntriesPerSecond;
  least_shared_work_ =
      is_too_much ? least + least / 8 + 1 : std::max(kLeastSharedWork, least - least / 16 - 1);
  keep_first(news.entries, 2 * seconds * kEntriesPerSecond,
             [](const CacheEntry& entry) { return UINT64_MAX - entry.work; });
  keep_first(news.records, seconds * kRecordsPerSecond,
             [](const Journal::Record& record) { return record.path.size(); });
  // A record does away with those inside it, so it must come after them.
  std::ranges::stable_sort(news.records, std::greater(),
                           [](const Journal::Record& record) { return record.path.size(); });
  communicator_.send(Communicator::kOthers, {job_, Gossip{std::move(news)}});
}

}  // namespace costshift::cluster
