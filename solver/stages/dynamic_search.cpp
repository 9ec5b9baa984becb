#include "solver/stages/dynamic_search.h"

#include <algorithm>
#include <cmath>

#include "solver/checkpointer.h"
#include "solver/stages/forecast.h"

namespace costshift {
namespace {

HbfsSettings hbfs_settings(Run& run, const IncumbentView& incumbent, double memory) {
  return {.cutoff = [&incumbent] { return incumbent.cutoff(); },
          .on_solution =
              [&](const Assignment& found, double score) {
                const RunLog::Credit credit(run.log(), "dynamic_search");
                incumbent.offer(found, score);
              },
          .has_costs = run.model().cost_scale().has_value(),
          .memory = memory,
          .live_nodes = &run.log().nodes(),
          .tuning = run.tuning()};
}

}  // namespace

double DynamicSearch::bytes(const Problem& problem) {
  constexpr double kStatesAndTrail = 12;
  return Network::bytes(problem) + kStatesAndTrail * Network::state_bytes(problem);
}

DynamicSearch::DynamicSearch(Run& run, const Problem& problem, const IncumbentView& incumbent,
                             double bytes, const DynamicProgress* saved)
    : run_(run),
      incumbent_(incumbent.after_pruning()),
      search_(problem, hbfs_settings(run, incumbent_, bytes - Network::bytes(problem)),
              run.stop()) {
  if (saved != nullptr) {
    search_.resume(saved->search);
    milestones_ = saved->milestones;
  }
  offer_bound();
  if (HelperRanks* helper_ranks = run.helper_ranks()) {
    participation_ = helper_ranks->join(
        search_, problem, hbfs_settings(run, incumbent_, bytes - Network::bytes(problem)));
  }
  if (Checkpointer* checkpointer = run.checkpointer()) {
    const auto start = std::make_shared<const Reduced>(Reduced{problem, incumbent_.to_base()});
    checkpointer->follow_dynamic([this, start] {
      const std::lock_guard lock(mutex_);
      return DynamicProgress{start, search_.state(), milestones_};
    });
  }
}

DynamicSearch::~DynamicSearch() {
  participation_.reset();
  if (Checkpointer* checkpointer = run_.checkpointer()) checkpointer->let_go_of_dynamic();
}

void DynamicSearch::offer_bound() {
  is_exhausted_ = search_.is_exhausted();
  bound_ = search_.bound();
  incumbent_.offer_bound(bound_);
}

void DynamicSearch::add_milestone() {
  const std::lock_guard lock(mutex_);
  costshift::add_milestone(milestones_, {work_done(), bound()});
}

DynamicSearch::Census DynamicSearch::census() const {
  return {work_done(), incumbent_.cutoff(), static_cast<double>(search_.count_open())};
}

double DynamicSearch::work_to_drain() const {
  const Census now = census();
  const auto earlier = std::find_if(censuses_.rbegin(), censuses_.rend(), [&](const Census& then) {
    return then.work * run_.tuning().dynamic_drain_look_back <= now.work;
  });
  // What a better assignment has closed tells nothing of the rest.
  if (earlier == censuses_.rend() || earlier->cutoff != now.cutoff || earlier->open <= now.open)
    return INFINITY;
  return now.open * (now.work - earlier->work) / (earlier->open - now.open);
}

bool DynamicSearch::is_finished() const {
  return is_exhausted_ || incumbent_.is_settled();
}

/// Slices grow with the work done. Each ends with a bound, from which the forecast follows.
double DynamicSearch::slice(int threads) const {
  return std::clamp(work_done() / 2, run_.tuning().dynamic_least_slice * threads,
                    run_.tuning().dynamic_most_slice * threads);
}

void DynamicSearch::advance(double work, const std::function<int()>& threads_now,
                            const Monitor& monitor) {
  const RunLog::PhaseScope phase(monitor.log, Phase::kSearch);
  const HelperRanks::ActiveScope active(participation_);
  const double last_work = work_done() + work;
  const auto end_slice = [&] {
    const RunLog::Credit credit(run_.log(), "dynamic_search");
    offer_bound();
    add_milestone();
    constexpr double kCensusStep = 1.1;
    if (censuses_.empty() || work_done() >= kCensusStep * censuses_.back().work)
      censuses_.push_back(census());
    return is_finished() || run_.nodes_left() <= 0 ? 0 : slice(threads_now());
  };
  while (work_done() < last_work && !is_finished()) {
    if (run_.nodes_left() <= 0) run_.watchdog().give_up(StopReason::kNodeLimit);
    const int threads = threads_now();
    if (threads == 0) return;
    const auto nodes_before = static_cast<double>(search_.nodes());
    // One thread has nobody to wait for, so it ends its dive with each slice, for a fresher bound.
    const bool is_alone = run_.threads() == 1;
    const double left = last_work - work_done();
    search_.run(is_alone ? std::min(slice(threads), left) : left, run_.nodes_left(), run_.threads(),
                monitor.stop, threads_now, {is_alone ? INFINITY : slice(threads), end_slice});
    const double nodes = static_cast<double>(search_.nodes()) - nodes_before;
    monitor.log.record_effort(Phase::kSearch, {nodes, nodes / threads});
    end_slice();
    if (!is_finished()) monitor.stop.throw_if_requested();
  }
}

double DynamicSearch::forecast() const {
  return forecast_end(milestones_, incumbent_.cutoff(), run_.tuning().dynamic_look_back);
}

}  // namespace costshift
