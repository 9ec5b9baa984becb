#include "solver/scheduler/scheduler.h"

#include <algorithm>
#include <atomic>
#include <utility>

#include "platform/allocator.h"
#include "platform/stopwatch.h"
#include "platform/task_record.h"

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

void Scheduler::run(const std::function<void()>& on_round, double last_budget) {
  constexpr double kLargestBudget = 1e18;
  while (budget_ <= last_budget) {
    if (last_budget < INFINITY) run_.stop().throw_if_requested();  // perhaps none takes a step
    const Stopwatch watch;
    for (Entry& entry : entries_) entry.subsolver->begin_round();
    if (on_round) on_round();
    const StepEnd end = run_round();
    is_restart_ = end == StepEnd::kRestart;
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
    budget_ = std::min(kLargestBudget, budget_ * std::clamp(rounds_left, 1.0, growth()));
  }
}

StepEnd Scheduler::run_round() {
  for (Entry& entry : entries_) {
    entry.has_stepped = false;
    entry.goes_first =
        entry.turn == Turn::kFirst ||
        (entry.turn == Turn::kBackground &&
         (run_.threads() == 1 || is_first_round_ || std::exchange(entry.is_owed, false)));
  }
  const std::vector<Sequence> start =
      with_continuations({{.steps = std::bind_front(&Scheduler::run_first_steps, this),
                           .work = budget_,
                           .usable_threads = usable_threads(tuning_.scheduler_busy_threads)}});
  StepEnd end = start.size() == 1 ? run_first_steps(all_threads())
                                  : divide_threads(run_, start, settings_.run_at_once);
  if (end >= StepEnd::kRestart) return end;
  // Sequences run at once only where threads would otherwise be idle. The first may end the proof,
  // and what another had done beside it would then be wasted.
  std::vector<Sequence> sequences = plan_sequences();
  for (auto first = sequences.begin(); first != sequences.end() && end < StepEnd::kRestart;) {
    auto last = first + 1;
    int room = run_.threads() * 3 / 2 - first->busy_threads;
    while (last != sequences.end() && (room -= last->busy_threads) >= 0) ++last;
    end = std::max(end, divide_threads(run_, with_continuations({std::exchange(first, last), last}),
                                       settings_.run_at_once));
    for (Entry& entry : entries_) {
      if (entry.has_stepped && end != StepEnd::kFinished) entry.subsolver->pass_on();
    }
  }
  return end;
}

StepEnd Scheduler::run_first_steps(const Allotment& allotment) {
  StepEnd end = StepEnd::kGoOn;
  for (Entry& entry : entries_) {
    if (!entry.goes_first || end >= StepEnd::kRestart) continue;
    const Grant grant = grant_for(entry, allotment);
    if (entry.emphasis > 0 && entry.subsolver->prepare(grant))
      end = std::max(end, take_step(entry, grant));
  }
  return end;
}

/// Those that lead go before the pipeline, since they may spare it its work. So does one whose
/// results the pipeline builds on.
std::vector<Sequence> Scheduler::plan_sequences() {
  const int busy = std::clamp(static_cast<int>(tuning_.scheduler_busy_threads), 1, run_.threads());
  std::vector<Sequence> leading, following;
  std::vector<std::vector<Entry*>> batches;
  double work = 0;
  for (Entry& entry : entries_) {
    if (entry.goes_first) continue;
    if (entry.turn == Turn::kNext) batches.emplace_back();
    if (entry.emphasis == 0) continue;
    if (!entry.subsolver->prepare(grant_for(entry))) {
      entry.leads = false;
      entry.report = {};
    } else if (entry.turn == Turn::kBackground) {
      entry.is_owed = true;
    } else if (entry.turn == Turn::kAnyTime) {
      (entry.leads || entry.report.is_passed_on ? leading : following)
          .push_back(sequence_of(entry, busy));
    } else {
      batches.back().push_back(&entry);
      work += work_of(entry);
    }
  }
  std::erase_if(batches, [](const auto& batch) { return batch.empty(); });
  const auto run_pipeline = [this, batches](const Allotment& allotment) {
    StepEnd end = StepEnd::kGoOn;
    for (const std::vector<Entry*>& batch : batches) {
      if (end < StepEnd::kRestart && !allotment.stop.requested())
        end = std::max(end, run_batch(batch, allotment));
    }
    return end;
  };
  if (!batches.empty()) {
    leading.push_back({.steps = run_pipeline,
                       .go_on = continuation_of(*batches.back().front()).go_on,
                       .work = work,
                       .busy_threads = busy,
                       .usable_threads = usable_threads(tuning_.scheduler_step_threads)});
  }
  std::ranges::stable_sort(following, {}, &Sequence::busy_threads);
  leading.insert(leading.end(), following.begin(), following.end());
  return leading;
}

Sequence Scheduler::sequence_of(Entry& entry, int busy_threads) {
  const Subsolver::Traits& traits = entry.subsolver->traits();
  const bool has_spare = tuning_.has_spare_threads(run_.threads());
  Sequence own = continuation_of(entry);
  own.steps = [this, &entry](const Allotment& allotment) { return run_batch({&entry}, allotment); };
  const int usable = traits.can_pause ? entry.subsolver->usable_threads() : usable_threads(1);
  const bool is_behind = entry.share < traits.shares.usual;
  // Nothing runs beside one that expects to end the proof and leaves no thread idle, nor beside one
  // that is likely to replace the problem on which the others would work.
  const bool fills_machine = entry.leads && entry.share > traits.shares.usual &&
                             entry.role() != Role::kPrimal && usable >= run_.threads();
  const bool goes_alone = has_spare && (fills_machine || entry.report.is_passed_on);
  if (traits.can_pause) {
    // Other work crowds out its short tasks. That is a loss if it leads, and can itself use a good
    // part of the machine.
    own.gives_way = has_spare && !goes_alone &&
                    !(entry.leads && usable >= tuning_.scheduler_wide_step * run_.threads());
    own.usable_threads = own.gives_way ? usable : run_.threads();
  } else if (entry.role() != Role::kSearch) {
    own.usable_threads = usable_threads(tuning_.scheduler_step_threads);
  } else if (has_spare && is_behind && entry.subsolver->can_go_on()) {
    // It has few threads, on which even its small share may outlast the pipeline.
    own.gives_way = true;
    own.usable_threads = run_.threads();
  }
  // The first step of a search is mostly the work of one thread, on its set-up and its root.
  const bool is_narrow = is_behind || !(entry.has_begun || traits.can_pause);
  own.busy_threads = goes_alone ? 2 * run_.threads() : is_narrow ? 1 : busy_threads;
  return own;
}

Sequence Scheduler::continuation_of(Entry& entry) {
  Sequence sequence{.work = work_of(entry),
                    .keeps_share = entry.leads && entry.turn == Turn::kAnyTime,
                    .is_background = entry.turn == Turn::kBackground,
                    .owner = &entry};
  if (!sequence.is_background && !tuning_.has_spare_threads(run_.threads())) return sequence;
  sequence.go_on = [this, &entry](const Allotment& allotment) {
    entry.is_owed = false;
    if (!entry.subsolver->can_go_on()) return StepEnd::kGoOn;
    const auto scope = scope_of(entry);
    return note_end(entry, entry.subsolver->go_on(grant_for(entry, allotment)));
  };
  return sequence;
}

/// Adds those that have their own copies of the problem, and can go on beside them.
std::vector<Sequence> Scheduler::with_continuations(std::vector<Sequence> sequences) {
  for (Entry& entry : entries_) {
    if (entry.turn < Turn::kAnyTime || entry.goes_first || !entry.subsolver->can_go_on() ||
        std::ranges::count(sequences, &entry, &Sequence::owner) > 0)
      continue;
    if (Sequence own = continuation_of(entry); own.go_on) sequences.push_back(std::move(own));
  }
  return sequences;
}

/// On many threads a batch ends with its first step.
StepEnd Scheduler::run_batch(const std::vector<Entry*>& batch, const Allotment& allotment) {
  std::vector<StepEnd> ends(batch.size(), StepEnd::kGoOn);
  std::vector<std::function<void()>> steps;
  std::atomic<int> running = static_cast<int>(batch.size());
  Stop first_has_ended(&allotment.stop);
  for (std::size_t index = 0; index < batch.size(); ++index) {
    batch[index]->subsolver->enter_batch();
    steps.emplace_back([&, index] {
      Entry& entry = *batch[index];
      const bool gives_way = index > 0 && tuning_.has_spare_threads(run_.threads());
      const auto threads = [&] {
        return std::max<int>(
            1, allotment.threads() / (entry.leads ? running.load() : std::ssize(batch)));
      };
      ends[index] =
          take_step(entry, grant_for(entry, {threads, gives_way ? first_has_ended : allotment.stop,
                                             allotment.claim_threads}));
      keep_pace();
      --running;
      if (index == 0) first_has_ended.request();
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
  entry.has_begun = entry.has_stepped = true;
  // A small solve has no time to spare for this, and has freed little.
  if (!is_first_round_ && !settings_.is_nested) return_freed_memory_if_short(run_.memory());
  try {
    const StepEnd end = entry.subsolver->step(grant);
    return note_end(entry, run_.is_answered() ? StepEnd::kFinished : end);
  } catch (const Interrupted&) {
    if (run_.is_answered()) note_end(entry, StepEnd::kFinished);
    throw;
  }
}

StepEnd Scheduler::note_end(const Entry& entry, StepEnd end) {
  const Entry* none = nullptr;
  if (end == StepEnd::kFinished) finisher_.compare_exchange_strong(none, &entry);
  return end;
}

std::string_view Scheduler::finisher() const {
  const Entry* entry = finisher_;
  return entry != nullptr ? entry->subsolver->traits().name : "";
}

Grant Scheduler::grant_for(const Entry& entry, const Allotment& allotment) const {
  return {.work = work_of(entry),
          .budget = budget_,
          .bytes = bytes_of(entry),
          .is_first_round = is_first_round_,
          .is_restart = is_restart_,
          .rival_bound = best_of(entry.role(), &entry).bound,
          .search_end = best_of(Role::kSearch, &entry).end,
          .threads = allotment.threads,
          .claim_threads = allotment.claim_threads,
          .monitor = {allotment.stop, run_.log()}};
}

Allotment Scheduler::all_threads() const {
  return {[this] { return run_.threads(); }, run_.stop(), [] {}};
}

SchedulerProgress Scheduler::shares() const {
  SchedulerProgress saved{budget_, is_proof_out_of_reach_, {}};
  for (const Entry& entry : entries_) {
    saved.parts.push_back({std::string(entry.subsolver->traits().name), entry.share, entry.leads});
  }
  return saved;
}

SchedulerProgress Scheduler::save() const {
  SchedulerProgress saved = shares();
  for (std::size_t index = 0; index < entries_.size(); ++index) {
    saved.parts[index].state = entries_[index].subsolver->save();
  }
  return saved;
}

void Scheduler::load_shares(const SchedulerProgress& saved) {
  budget_ = saved.budget;
  is_proof_out_of_reach_ = saved.is_proof_out_of_reach;
  is_first_round_ = false;
  for (Entry& entry : entries_) {
    const Subsolver::Traits& traits = entry.subsolver->traits();
    const auto part = std::ranges::find(saved.parts, traits.name, &SchedulerProgress::Part::name);
    if (part == saved.parts.end()) continue;
    entry.share = std::max(traits.shares.least, std::min(part->share, traits.shares.most));
    entry.leads = part->leads;
  }
}

void Scheduler::load(const SchedulerProgress& saved) {
  load_shares(saved);
  for (Entry& entry : entries_) {
    const auto part = std::ranges::find(saved.parts, entry.subsolver->traits().name,
                                        &SchedulerProgress::Part::name);
    if (part != saved.parts.end()) entry.subsolver->load(part->state);
  }
}

void Scheduler::follow(const SchedulerProgress& last_round, std::string_view finisher,
                       std::string_view leader) {
  load_shares(last_round);
  const auto is_finisher = [&](const Entry& entry) {
    return entry.subsolver->traits().name == finisher;
  };
  const auto first = std::ranges::find_if(entries_, is_finisher);
  const bool needs_heuristic = first == entries_.end() || first->turn <= Turn::kWithPrevious;
  for (Entry& entry : entries_) {
    const bool stands_alone = entry.turn >= Turn::kAnyTime;
    const bool is_leader = entry.subsolver->traits().name == leader;
    if (is_leader) {
      entry.leads = true;
      entry.share = entry.subsolver->traits().shares.most;
    }
    if (is_finisher(entry) && (stands_alone || entry.role() == Role::kSearch)) {
      entry.emphasis = tuning_.plan_raise;
    } else if (stands_alone) {
      entry.emphasis = is_leader ? 1 : 0;
    } else if (entry.role() == Role::kPrimal) {
      entry.emphasis = tuning_.plan_primal;
    } else if (entry.turn != Turn::kFirst && !needs_heuristic) {
      entry.emphasis = tuning_.plan_set_up;
    }
  }
}

}  // namespace costshift
