#include "cluster/errand_exchange.h"

#include <algorithm>
#include <utility>

namespace costshift::cluster {
namespace {

constexpr double kSecondsToFindAnErrand = 3e-3;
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

ErrandExchange::ErrandExchange(Post& post, Job job, Team& team, std::function<void()> on_work)
    : post_(post),
      job_(job),
      team_(team),
      on_work_(std::move(on_work)),
      least_shared_work_(kLeastSharedWork),
      random_(job, post.rank()) {
  team.join(*this);
}

void ErrandExchange::decline(Post& post, int from, const Message& message) {
  if (message.is<ErrandWanted>()) post.send(from, {message.job, ErrandRefused{}});
}

std::optional<int> ErrandExchange::take_request() {
  const std::lock_guard lock(mutex_);
  if (requests_.empty()) return std::nullopt;
  const int peer = requests_.front().peer;
  requests_.pop_front();
  has_request_ = !requests_.empty();
  return peer;
}

void ErrandExchange::lend(int peer, Errand errand, Split& home) {
  const std::lock_guard lock(mutex_);
  lent_[++last_number_] = {peer, &home, errand.limit};
  post_.send(peer, {job_, ErrandLent{last_number_, std::move(errand)}});
}

void ErrandExchange::ask_for_work() {
  const std::lock_guard lock(mutex_);
  if (std::exchange(is_asking_, true)) return;
  const int step = 1 + static_cast<int>(random_.below(post_.size() - 1));
  post_.ask((post_.rank() + step) % post_.size(), {job_, ErrandWanted{}});
}

void ErrandExchange::send_back(Split& home, Report report) {
  const auto& errand = static_cast<Borrowed&>(home);
  const std::lock_guard lock(mutex_);
  tell_of_nodes();
  post_.send(errand.lender, {job_, ErrandReturned{errand.number, std::move(report)}});
  borrowed_.erase({errand.lender, errand.number});
}

void ErrandExchange::expect_solution(Split& home, double error) {
  auto& errand = static_cast<Borrowed&>(home);
  const std::lock_guard lock(mutex_);
  if (!(error < errand.expected)) return;
  errand.expected = error;
  post_.send(errand.lender, {job_, SolutionExpected{errand.number, error}});
}

void ErrandExchange::share(const Knowledge& knowledge) {
  const std::lock_guard lock(mutex_);
  unshared_.entries.insert(unshared_.entries.end(), knowledge.entries.begin(),
                           knowledge.entries.end());
  unshared_.records.insert(unshared_.records.end(), knowledge.records.begin(),
                           knowledge.records.end());
}

void ErrandExchange::receive(int from, Message& message) {
  // The team may call back, so it is never called under the mutex with anything that could.
  if (const auto* news = message.as<Gossip>()) return team_.learn(news->knowledge);
  if (const auto* effort = message.as<NodesExpanded>()) return team_.add_effort(effort->nodes);
  if (const auto* lent = message.as<ErrandLent>()) return take_errand(from, *lent);
  if (auto* returned = message.as<ErrandReturned>()) return take_report(*returned);

  std::unique_lock lock(mutex_);
  if (const auto* expected = message.as<SolutionExpected>()) {
    Split& home = *lent_.at(expected->number).home;
    lock.unlock();
    team_.expect_solution(home, expected->error);
  } else if (const auto* fallen = message.as<LimitFell>()) {
    const auto errand = borrowed_.find({from, fallen->number});
    if (errand != borrowed_.end()) team_.lower_limit(errand->second, fallen->limit);
  } else if (message.is<ErrandWanted>()) {
    requests_.push_back({from, Stopwatch()});
    has_request_ = true;
  } else if (message.is<ErrandRefused>()) {
    is_asking_ = false;
  }
}

void ErrandExchange::take_errand(int from, const ErrandLent& lent) {
  std::unique_lock lock(mutex_);
  Borrowed& home = borrowed_[{from, lent.number}];
  home.is_remote = true;
  home.limit = lent.errand.limit;
  home.lender = from;
  home.number = lent.number;
  team_.accept(lent.errand, home);
  is_asking_ = false;
  lock.unlock();
  if (on_work_) on_work_();
}

void ErrandExchange::take_report(ErrandReturned& returned) {
  std::unique_lock lock(mutex_);
  Split& home = *lent_.at(returned.number).home;
  lent_.erase(returned.number);
  lock.unlock();
  team_.take_report(home, std::move(returned.report));
  if (on_work_) on_work_();
}

void ErrandExchange::tick() {
  {
    const std::lock_guard lock(mutex_);
    refuse_old_requests();
    pass_on_limits();
  }
  if (since_gossip_.seconds() * kGossipsPerSecond >= post_.size() - 1) gossip();
}

void ErrandExchange::refuse_old_requests() {
  const bool may_have_work = team_.is_busy() || team_.has_queued();
  while (!requests_.empty() &&
         (!may_have_work || requests_.front().age.seconds() > kSecondsToFindAnErrand)) {
    post_.send(requests_.front().peer, {job_, ErrandRefused{}});
    requests_.pop_front();
    has_request_ = !requests_.empty();
  }
}

void ErrandExchange::pass_on_limits() {
  for (auto& [number, lent] : lent_) {
    const double limit = team_.is_halted() ? -kInfiniteError : lent.home->current_limit();
    if (!(limit < lent.limit)) continue;
    lent.limit = limit;
    post_.send(lent.peer, {job_, LimitFell{number, limit}});
  }
}

void ErrandExchange::tell_of_nodes() {
  if (post_.rank() == kFirstRank) return;
  const std::uint64_t nodes = team_.statistics().nodes;
  if (nodes > nodes_told_) post_.send(kFirstRank, {job_, NodesExpanded{nodes - nodes_told_}});
  nodes_told_ = nodes;
}

void ErrandExchange::gossip() {
  const double seconds = std::exchange(since_gossip_, Stopwatch()).seconds() / (post_.size() - 1);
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
  post_.send(Post::kOthers, {job_, Gossip{std::move(news)}});
}

}  // namespace costshift::cluster
