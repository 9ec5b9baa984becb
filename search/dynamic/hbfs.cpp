#include "search/dynamic/hbfs.h"

#include <algorithm>
#include <chrono>
#include <cmath>
#include <tuple>
#include <utility>

namespace costshift {

Hbfs::Hbfs(const Problem& problem, HbfsSettings settings, const Stop& stop)
    : settings_(std::move(settings)),
      constant_(problem.constant),
      network_(problem, stop, settings_.tuning),
      slack_(network_.slack(settings_.has_costs)),
      state_bytes_(Network::state_bytes(problem)),
      root_(network_, stop),
      own_executor_(settings_.executor == nullptr ? make_tbb_executor() : nullptr),
      executor_(settings_.executor == nullptr ? *own_executor_ : *settings_.executor) {
  control_.cutoff = [this] { return network_cutoff(); };
  control_.on_solution = std::bind_front(&Hbfs::take_leaf, this);
  control_.on_effort = std::bind_front(&Hbfs::add_effort, this);
  control_.should_yield = std::bind_front(&Hbfs::should_yield, this);
  control_.least_difference = settings_.has_costs ? 1 - slack_ : problem.quantum;
  if (constant_ == kImpossible) return;
  for (int pass = 0; pass < settings_.tuning.dynamic_root_passes; ++pass) {
    stop.throw_if_requested();
    root_.wake_all();
    if (!root_.propagate(network_cutoff(), settings_.tuning.dynamic_root_patience)) return;
  }
  is_root_open_ = true;
  work_ = root_.work() + 10.0 * problem.entries();
  put_back({{{}, root_.bound()}});
}

double Hbfs::network_cutoff() const {
  // The incumbent may not take what was found here: a limit on the total cost can forbid it.
  const double step = settings_.has_costs ? 1 : 2 * slack_;
  return std::max(settings_.cutoff() - constant_, best_score_ + step) - slack_;
}

void Hbfs::add_memory(double bytes) {
  const std::lock_guard lock(mutex_);
  memory_ += bytes;
}

bool Hbfs::is_exhausted() const {
  const std::lock_guard lock(mutex_);
  return open_.empty() && held_.empty();
}

double Hbfs::bound() const {
  const std::lock_guard lock(mutex_);
  double open = open_.empty() ? kImpossible : open_.front().bound;
  if (!open_.empty() && open_.front().is_urgent)
    open = std::ranges::max(open_, {}, &Open::bound).bound;
  for (const auto& [lease, subproblems] : held_) {
    for (const Subproblem& subproblem : subproblems) open = std::max(open, subproblem.bound);
  }
  return constant_ + std::max(open + slack_, best_score_ + (settings_.has_costs ? 0 : 2 * slack_));
}

std::size_t Hbfs::count_open() const {
  const double cutoff = network_cutoff();
  const std::lock_guard lock(mutex_);
  return std::ranges::count_if(open_, [&](const Open& open) { return open.bound >= cutoff; });
}

void Hbfs::take_leaf(const Assignment& assignment, double score) {
  {
    const std::lock_guard lock(mutex_);
    if (!(score > best_score_)) return;
    best_score_ = score;
    best_ = assignment;
  }
  settings_.on_solution(assignment, constant_ + score);
}

bool Hbfs::is_halted() const {
  return is_spent_ || stop_->requested();
}

void Hbfs::add_effort(double work, std::uint64_t nodes) {
  if (settings_.live_nodes != nullptr) *settings_.live_nodes += nodes;
  const bool is_out_of_nodes = static_cast<double>(nodes_ += nodes) >= last_node_;
  const double done = work_ += work;
  if (done >= last_work_ || is_out_of_nodes) is_spent_ = true;
  if (double due = next_look_; done >= due && next_look_.compare_exchange_strong(due, INFINITY)) {
    const double interval = look_();
    if (interval == 0) is_spent_ = true;
    next_look_ = interval == 0 ? INFINITY : work_ + interval;
  }
}

bool Hbfs::should_yield(bool is_deep_enough) const {
  return is_halted() || OpenWait::is_over() || (!is_full_ && (is_deep_enough || has_idle_thread_));
}

bool Hbfs::is_behind(const Open& a, const Open& b) {
  const auto rank = [](const Open& open) {
    return std::tuple(open.is_urgent, open.is_urgent ? 0 : open.bound, open.depth());
  };
  return rank(a) < rank(b);
}

void Hbfs::put_back(std::vector<Subproblem> subproblems) {
  const Mark origin = subproblems.empty() ? Mark() : mark();
  for (Subproblem& subproblem : subproblems) {
    open_.push_back({std::move(subproblem), origin, is_full_});
    std::ranges::push_heap(open_, is_behind);
  }
  if (!open_.empty() && !open_.front().is_urgent && open_.front().bound < network_cutoff())
    open_.clear();
  const double bytes = 3.0 * open_.size() * sizeof(Open) +
                       DecisionChain::kBytes * static_cast<double>(control_.chain_links);
  is_full_ = bytes > settings_.tuning.dynamic_open_memory * memory_;
}

Hbfs::Open Hbfs::take(std::uint64_t lease) {
  held_[lease].push_back(open_.front());
  std::ranges::pop_heap(open_, is_behind);
  Open subproblem = std::move(open_.back());
  open_.pop_back();
  return subproblem;
}

void Hbfs::end_lease(std::uint64_t lease, std::vector<Subproblem> left) {
  put_back(std::move(left));
  held_.erase(lease);
}

void Hbfs::recruit() {
  for (std::size_t left = open_.size(); left > 0 && busy_ < threads_ && !is_halted(); --left) {
    ++busy_;
    executor_.spawn([this] { work_on_open_subproblems(); });
  }
  has_idle_thread_ = busy_ < threads_;
}

void Hbfs::work_on_open_subproblems() {
  std::unique_lock lock(mutex_);
  std::unique_ptr<DepthFirstSearch> search;
  if (!idle_searches_.empty()) {
    search = std::move(idle_searches_.back());
    idle_searches_.pop_back();
  }
  while (!open_.empty() && !is_halted() && !OpenWait::is_over()) {
    if (quota_) threads_ = std::clamp(quota_(), 1, most_threads_);
    if (busy_ > threads_) break;
    const std::uint64_t lease = ++last_lease_;
    Open subproblem = take(lease);
    recruit();
    lock.unlock();
    if (subproblem.origin.recording != nullptr) follow({&subproblem.origin, 1});
    if (!search) search = std::make_unique<DepthFirstSearch>(network_, root_, control_);
    std::vector<Subproblem> rest = search->dive(std::exchange(subproblem, {}));
    lock.lock();
    end_lease(lease, std::move(rest));
  }
  if (search) idle_searches_.push_back(std::move(search));
  has_idle_thread_ = --busy_ < threads_;
  if (OpenWait::is_over()) recruit();
}

void Hbfs::run(double work, double nodes, int threads, const Stop& stop,
               const std::function<int()>& quota, const Watch& watch) {
  constexpr std::chrono::milliseconds kPatience(1);
  std::unique_lock lock(mutex_);
  const double affordable =
      (1 - settings_.tuning.dynamic_open_memory - settings_.tuning.dynamic_trail_memory) * memory_ /
      state_bytes_;
  quota_ = quota;
  look_ = watch.look;
  next_look_ = work_ + watch.first_work;
  most_threads_ = threads_ = static_cast<int>(std::clamp<double>(affordable, 1, threads));
  lacks_states_ = threads_ < (quota ? quota() : threads);
  control_.trail_bytes = settings_.tuning.dynamic_trail_memory * memory_ / threads_;
  stop_ = &stop;
  last_work_ = work_ + work;
  last_node_ = static_cast<double>(nodes_) + nodes;
  is_spent_ = false;
  put_back({});
  taken_back_.wait_for(lock, kPatience, [this] { return !open_.empty() || held_.empty(); });
  busy_ = 1;
  lock.unlock();
  executor_.run_and_wait([this] { work_on_open_subproblems(); });
}

}  // namespace costshift
