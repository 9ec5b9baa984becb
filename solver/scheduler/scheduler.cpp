#include "solver/scheduler/scheduler.h"

#include <algorithm>
#include <atomic>
#include <utility>

#include "platform/stopwatch.h"

namespace costshift {

Scheduler::Scheduler(Run& run, Settings settings)
    : run_(run),
      tuning_(run.tuning()),
      settings_(std::move(settings)),
      budget_(settings_.first_budget) {}

void Scheduler::add(Turn turn, std::unique_ptr<Subsolver> subsolver) {
  const double share = subsolver->traits().shares.first;
  entries_.push_back({std::move(subsolver), turn, share});
}

void Scheduler::add(std::string_view name, std::function<StepEnd(double)> step) {
  add(Turn::kFirst, make_subsolver({name}, [step = std::move(step)](const Grant& grant) {
        return step(grant.work);
      }));
}

void Scheduler::run(const std::function<void()>& on_round) {
  constexpr double kLargestBudget = 1e18;
  while (true) {
    const Stopwatch watch;
    for (Entry& entry : entries_) entry.subsolver->begin_round();
    if (on_round) on_round();
    const StepEnd end = run_round();
    if (end == StepEnd::kFinished) return;
    review(end != StepEnd::kRestart);
    if (end != StepEnd::kGoOn) continue;

    // A run with a checkpoint can go on later, so it need not wind up before its time limit.
    const double rounds_left = run_.checkpointer() != nullptr
                                   ? INFINITY
                                   : run_.watchdog().seconds_left() / watch.seconds();
    // Without an assignment, even a round that is cut short does best by its SAT solver.
    if (rounds_left <= tuning_.scheduler_last_round && run_.incumbent().has_solution() &&
        use_time_left(rounds_left) == StepEnd::kFinished) {
      return;
    }
    budget_ =
        std::min(kLargestBudget, budget_ * std::clamp(rounds_left, 1.0, tuning_.scheduler_growth));
  }
}

StepEnd Scheduler::run_round() {
  StepEnd end = StepEnd::kGoOn;
  for (Entry& entry : entries_) entry.has_stepped = false;
  for (Entry& entry : entries_) {
    if (entry.turn != Turn::kFirst) continue;
    const Grant grant = grant_for(entry);
    if (entry.subsolver->prepare(grant)) end = std::max(end, take_step(entry, grant));
    if (end >= StepEnd::kRestart) return end;
  }
  // Sequences run at once only where threads would otherwise be idle. The first may end the proof,
  // and what another had done beside it would then be wasted.
  std::vector<Sequence> sequences = plan_sequences();
  for (auto first = sequences.begin(); first != sequences.end() && end < StepEnd::kRestart;) {
    auto last = first + 1;
    int room = run_.threads() * 3 / 2 - first->busy_threads;
    while (last != sequences.end() && (room -= last->busy_threads) >= 0) ++last;
    end = std::max(end, run_sequences({std::exchange(first, last), last}));
  }
  return end;
}

/// Those that lead go before the pipeline, since they may spare it its work.
std::vector<Scheduler::Sequence> Scheduler::plan_sequences() {
  const int busy = std::clamp(static_cast<int>(tuning_.scheduler_busy_threads), 1, run_.threads());
  std::vector<Sequence> leading, following;
  Sequence pipeline{.batches = {}, .busy_threads = busy};
  for (Entry& entry : entries_) {
    if (entry.turn == Turn::kFirst) continue;
    if (entry.turn == Turn::kNext) pipeline.batches.emplace_back();
    if (!entry.subsolver->prepare(grant_for(entry))) {
      entry.leads = false;
      entry.report = {};
    } else if (entry.turn == Turn::kAnyTime) {
      const bool is_behind = entry.share < entry.subsolver->traits().shares.usual;
      (entry.leads ? leading : following)
          .push_back({{{&entry}}, work_of(entry), is_behind ? 1 : busy});
    } else {
      pipeline.batches.back().push_back(&entry);
      pipeline.work += work_of(entry);
    }
  }
  std::erase_if(pipeline.batches, [](const auto& batch) { return batch.empty(); });
  if (!pipeline.batches.empty()) leading.push_back(std::move(pipeline));
  std::ranges::stable_sort(following, {}, &Sequence::busy_threads);
  leading.insert(leading.end(), following.begin(), following.end());
  return leading;
}

/// They divide the threads in proportion to their work.
StepEnd Scheduler::run_sequences(std::span<Sequence> sequences) {
  struct State {
    StepEnd end = StepEnd::kGoOn;
    std::atomic<double> work = 0;
  };
  std::vector<State> states(sequences.size());
  Stop stop(&run_.stop());
  std::vector<std::function<void()>> tasks;
  for (std::size_t index = 0; index < sequences.size(); ++index) {
    State& own = states[index];
    own.work = sequences[index].work;
    const auto threads = [this, &states, &own] {
      double others = 0;
      for (const State& state : states) others += &state == &own ? 0 : state.work.load();
      if (others == 0) return run_.threads();
      return std::max(1, static_cast<int>(run_.threads() * own.work / (own.work + others)));
    };
    tasks.emplace_back([this, &sequence = sequences[index], &own, &stop, threads] {
      for (const std::vector<Entry*>& batch : sequence.batches) {
        if (stop.requested()) break;
        own.end = std::max(own.end, run_batch(batch, threads, stop));
        if (own.end >= StepEnd::kRestart) stop.request();
      }
      own.work = 0;
    });
  }
  run_side_by_side(run_, tasks, settings_.run_at_once);
  StepEnd end = StepEnd::kGoOn;
  for (const State& state : states) end = std::max(end, state.end);
  return end;
}

StepEnd Scheduler::run_batch(const std::vector<Entry*>& batch, const Threads& threads,
                             const Stop& stop) {
  const auto share_of_threads = [&] { return std::max<int>(1, threads() / std::ssize(batch)); };
  std::vector<StepEnd> ends(batch.size(), StepEnd::kGoOn);
  std::vector<std::function<void()>> steps;
  for (std::size_t index = 0; index < batch.size(); ++index) {
    batch[index]->subsolver->enter_batch();
    steps.emplace_back([&, index] {
      ends[index] = take_step(*batch[index], grant_for(*batch[index], share_of_threads, stop));
    });
  }
  run_side_by_side(run_, steps, settings_.run_at_once);
  for (Entry* entry : batch) {
    const auto scope = scope_of(*entry);
    entry->subsolver->leave_batch();
  }
  return run_.is_answered() ? StepEnd::kFinished : std::ranges::max(ends);
}

std::optional<RunLog::SubsolverScope> Scheduler::scope_of(const Entry& entry) const {
  if (settings_.is_nested) return std::nullopt;
  return std::make_optional<RunLog::SubsolverScope>(run_.log(), entry.subsolver->traits().name);
}

StepEnd Scheduler::take_step(Entry& entry, const Grant& grant) {
  const auto scope = scope_of(entry);
  entry.has_stepped = true;
  const StepEnd end = entry.subsolver->step(grant);
  return run_.is_answered() ? StepEnd::kFinished : end;
}

Grant Scheduler::grant_for(const Entry& entry, Threads threads, const Stop& stop) const {
  return {.work = work_of(entry),
          .budget = budget_,
          .bytes = bytes_of(entry),
          .is_first_round = is_first_round_,
          .rival_bound = best_of(entry.role(), &entry).bound,
          .search_end = best_of(Role::kSearch, &entry).end,
          .threads = std::move(threads),
          .monitor = {stop, run_.log()}};
}

Grant Scheduler::grant_for(const Entry& entry) const {
  return grant_for(
      entry, [this] { return run_.threads(); }, run_.stop());
}

SchedulerProgress Scheduler::save() const {
  SchedulerProgress saved{budget_, is_proof_out_of_reach_, {}};
  for (const Entry& entry : entries_) {
    saved.parts.push_back({std::string(entry.subsolver->traits().name), entry.share, entry.leads,
                           entry.subsolver->save()});
  }
  return saved;
}

void Scheduler::load(const SchedulerProgress& saved) {
  budget_ = saved.budget;
  is_proof_out_of_reach_ = saved.is_proof_out_of_reach;
  is_first_round_ = false;
  for (Entry& entry : entries_) {
    const auto& [name, shares, role, memory] = entry.subsolver->traits();
    const auto part = std::ranges::find(saved.parts, name, &SchedulerProgress::Part::name);
    if (part == saved.parts.end()) continue;
    entry.share = std::max(shares.least, std::min(part->share, shares.most));
    entry.leads = part->leads;
    entry.subsolver->load(part->state);
  }
}

}  // namespace costshift
