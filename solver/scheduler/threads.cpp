#include "solver/scheduler/threads.h"

#include <algorithm>
#include <atomic>

#include "platform/task_record.h"

namespace costshift {
namespace {

class Division {
 public:
  Division(Run& run, std::span<const Sequence> sequences)
      : threads_(run.threads()),
        sequences_(sequences),
        states_(sequences.size()),
        stop_(&run.stop()) {
    for (std::size_t index = 0; index < sequences.size(); ++index) {
      states_[index] = sequences[index].steps ? State::kStepping : State::kGoingOn;
      if (sequences[index].steps && !sequences[index].gives_way) ++awaited_;
    }
  }

  StepEnd run(std::size_t index) {
    const Sequence& own = sequences_[index];
    const auto threads = [this, index] { return threads_of(index); };
    StepEnd end = StepEnd::kGoOn;
    bool has_claimed = false;
    if (own.steps) {
      // Only steps that are under way keep the others going, which may hold the only threads.
      if (index > 0) ++stepping_;
      const AtExit done{[&] {
        keep_pace();
        states_[index] = State::kGoingOn;
        if (!own.gives_way && --awaited_ == 0) awaited_ended_.request();
        if (--stepping_ == 0) steps_ended_.request();
      }};
      end = own.steps({threads, own.gives_way ? awaited_ended_ : stop_, [&] {
                         keep_pace();
                         has_claimed = true;
                         claimed_.request();
                       }});
    }
    const AtExit done{[&] { states_[index] = State::kDone; }};
    const Stop& until = own.is_background || has_claimed ? steps_ended_ : claimed_;
    try {
      if (end < StepEnd::kRestart && own.go_on && !until.requested() && !is_holding_up_a_task()) {
        end = std::max(end, own.go_on({threads, until, [] {}}));
      }
    } catch (const Interrupted&) {
      return end;  // what its steps asked for still holds
    }
    if (end >= StepEnd::kRestart) stop_.request();
    return end;
  }

 private:
  enum class State : char { kStepping, kGoingOn, kDone };
  struct AtExit {
    std::function<void()> action;
    ~AtExit() { action(); }
  };

  int threads_of(std::size_t index) const {
    if (sequences_[index].is_background) return 1;
    std::vector<State> states(states_.begin(), states_.end());
    const auto has_share = [&](std::size_t at) {
      return states[at] == State::kStepping ||
             (states[at] == State::kGoingOn && sequences_[at].keeps_share);
    };
    const auto is_search = [&](std::size_t at) {
      return states[at] == State::kGoingOn || !sequences_[at].usable_threads;
    };
    double free = threads_;
    double work = 0;
    int searches = 0;
    for (std::size_t at = 0; at < states.size(); ++at) {
      if (states[at] == State::kDone) continue;
      if (has_share(at)) work += sequences_[at].work;
      if (sequences_[at].is_background) {
        --free;
      } else if (is_search(at)) {
        ++searches;
      }
    }
    const auto share = [&](std::size_t at) {
      return !has_share(at) ? 0 : work > 0 ? free * (sequences_[at].work / work) : free;
    };
    // One that gives way will not get through its work, so that must not shrink the others' shares.
    for (std::size_t at = 0; at < states.size(); ++at) {
      if (states[at] != State::kStepping || !sequences_[at].gives_way) continue;
      const double own = std::min<double>(share(at), *sequences_[at].usable_threads);
      if (at == index) return std::max(1, static_cast<int>(own));
      free -= own;
      work -= sequences_[at].work;
      states[at] = State::kDone;
    }
    double spare = free;
    for (std::size_t at = 0; at < states.size(); ++at) {
      if (has_share(at)) spare -= is_search(at) ? share(at) : *sequences_[at].usable_threads;
    }
    // A step that has claimed the threads leaves none, until it is its own sequence that goes on.
    const bool takes_spare =
        is_search(index) && (states[index] == State::kGoingOn || !claimed_.requested());
    const double threads = share(index) + (takes_spare ? std::max(0.0, spare) / searches : 0);
    return std::clamp(static_cast<int>(threads), has_share(index) ? 1 : 0, threads_);
  }

  const int threads_;
  const std::span<const Sequence> sequences_;
  std::vector<std::atomic<State>> states_;
  /// The first sequence counts from the start, since the calling thread takes it.
  std::atomic<int> stepping_ = 1;
  /// Each also counts as requested once the one before it is.
  Stop stop_, steps_ended_{&stop_}, claimed_{&steps_ended_};
  /// The sequences whose steps have yet to end, and do not give way.
  std::atomic<int> awaited_ = 0;
  Stop awaited_ended_{&stop_};
};

}  // namespace

StepEnd divide_threads(Run& run, std::span<const Sequence> sequences,
                       const ConcurrentRunner& run_at_once) {
  Division division(run, sequences);
  std::vector<StepEnd> ends(sequences.size(), StepEnd::kGoOn);
  std::vector<std::function<void()>> tasks(sequences.size());
  for (std::size_t index = 0; index < tasks.size(); ++index) {
    tasks[index] = [&, index] { ends[index] = division.run(index); };
  }
  run_side_by_side(run, tasks, run_at_once);
  return std::ranges::max(ends);
}

}  // namespace costshift
