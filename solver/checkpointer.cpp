#include "solver/checkpointer.h"

#include <algorithm>
#include <array>
#include <condition_variable>

#include "checkpoint/file.h"
#include "platform/atomic_file.h"
#include "platform/checksum.h"
#include "solver/run.h"

namespace costshift {
namespace {

/// Threads, limits and seeds are left out: a plan holds under any.
std::uint64_t checksum_of(const Options& options) {
  Checksum sum;
  sum.add(std::array{static_cast<int>(options.heuristic), static_cast<int>(options.search),
                     options.z.value_or(-1), options.iterations.value_or(-1), options.solutions,
                     options.simplify ? 1 : 0});
  sum.add(options.order);
  return sum.value();
}

template <typename Part>
void ask(const std::function<Part()>& progress, std::shared_ptr<const Part>& part) {
  if (progress) part = std::make_shared<const Part>(progress());
}

/// Out of memory, the last progress is lost, but not the run's result.
template <typename Part>
void ask_last(std::function<Part()>& progress, std::shared_ptr<const Part>& part) noexcept {
  try {
    ask(progress, part);
  } catch (const std::bad_alloc&) {
    part = nullptr;
  }
  progress = nullptr;
}

}  // namespace

Checkpointer::Checkpointer(Run& run, const Model& original, const Evidence& evidence,
                           Rescaling rescaling)
    : run_(run), fingerprint_(fingerprint(original, evidence)) {
  // More would not be written between a scheduler's signal and its kill.
  constexpr double kMostEntries = 1 << 24;
  constexpr double kShareOfMemory = 0.03;
  const std::string& path = run.options().checkpoint;
  std::optional<Checkpoint> read = read_checkpoint(path, original, evidence);
  check_writable(path);
  most_entries_ = static_cast<std::size_t>(
      std::min(kMostEntries, kShareOfMemory * run.memory().limit() / sizeof(CacheEntry)));
  run.memory().reserve(3.0 * most_entries_ * sizeof(CacheEntry), "the checkpoint");

  const std::uint64_t options = checksum_of(run.options());
  has_resumed_ = read.has_value();
  if (read) {
    if (std::optional<Assignment>& best = read->incumbent) {
      // The run that saved it may have had other hidden variables, for its constraints.
      best->resize(run.model().visible_variable_count());
      run.incumbent().offer(run.model().complete(*best));
    }
    if (read->rescaling == rescaling) {
      run.incumbent().offer_bound(read->bound);
      if (read->options == options) checkpoint_ = std::move(*read);
    }
  }
  checkpoint_.rescaling = rescaling;
  checkpoint_.options = options;
  thread_ = std::jthread([this](const std::stop_token& done) { save_periodically(done); });
}

double Checkpointer::seconds_expected() const {
  const std::lock_guard lock(mutex_);
  const double left = checkpoint_.longest_run - run_.watchdog().seconds();
  const double until_limit = run_.watchdog().seconds_left();
  return left > 0 && until_limit == INFINITY ? left : until_limit;
}

bool Checkpointer::is_stale(const Stopwatch& unsaved) const {
  constexpr double kShareOfRunAtRisk = 0.1;
  return unsaved.seconds() >=
         std::min(run_.options().checkpoint_every, kShareOfRunAtRisk * run_.watchdog().seconds());
}

std::size_t Checkpointer::most_entries() const {
  constexpr double kEntriesPerSecond = 8e5;
  const double affordable = kEntriesPerSecond * (2 + run_.watchdog().seconds());
  return static_cast<std::size_t>(std::min<double>(most_entries_, affordable));
}

Checkpoint Checkpointer::saved() const {
  const std::lock_guard lock(mutex_);
  return checkpoint_;
}

void Checkpointer::set_base(std::shared_ptr<const Reduced> base) {
  const std::lock_guard lock(mutex_);
  if (base == checkpoint_.base) return;
  checkpoint_.base = std::move(base);
  checkpoint_.rounds = nullptr;
  checkpoint_.and_or = nullptr;
  checkpoint_.dynamic = nullptr;
}

void Checkpointer::set_rounds(RoundsProgress rounds) {
  const std::lock_guard lock(mutex_);
  checkpoint_.rounds = std::make_shared<const RoundsProgress>(std::move(rounds));
}

void Checkpointer::update_rounds(ProblemProgress problem, HeuristicState heuristic) {
  const std::lock_guard lock(mutex_);
  checkpoint_.rounds = std::make_shared<const RoundsProgress>(
      RoundsProgress{std::move(problem), heuristic, checkpoint_.rounds->scheduler});
}

void Checkpointer::update_subsolver(std::string_view name, std::string state) {
  const std::lock_guard lock(mutex_);
  const auto rounds = std::make_shared<RoundsProgress>(*checkpoint_.rounds);
  std::ranges::find(rounds->scheduler.parts, name, &SchedulerProgress::Part::name)->state =
      std::move(state);
  checkpoint_.rounds = rounds;
}

void Checkpointer::follow_and_or(std::function<AndOrProgress()> progress) {
  const std::lock_guard lock(mutex_);
  and_or_ = std::move(progress);
  checkpoint_.and_or = nullptr;
}

void Checkpointer::follow_dynamic(std::function<DynamicProgress()> progress) {
  const std::lock_guard lock(mutex_);
  dynamic_ = std::move(progress);
  checkpoint_.dynamic = nullptr;
}

void Checkpointer::let_go_of_and_or() noexcept {
  const std::lock_guard lock(mutex_);
  ask_last(and_or_, checkpoint_.and_or);
}

void Checkpointer::let_go_of_dynamic() noexcept {
  const std::lock_guard lock(mutex_);
  ask_last(dynamic_, checkpoint_.dynamic);
}

void Checkpointer::forget_and_or() {
  const std::lock_guard lock(mutex_);
  checkpoint_.and_or = nullptr;
}

void Checkpointer::save_periodically(const std::stop_token& done) {
  constexpr double kPausePerSave =
      10;  // so that a large plan on a slow disk does not crowd out the work
  std::mutex mutex;
  std::unique_lock lock(mutex);
  std::condition_variable_any sleeper;
  for (double last_save = 0; true;) {
    const std::chrono::duration<double> pause(
        std::max(run_.options().checkpoint_every, kPausePerSave * last_save));
    sleeper.wait_for(lock, done, pause, [] { return false; });
    if (done.stop_requested() || run_.stop().requested()) return;
    const Stopwatch watch;
    save();
    last_save = watch.seconds();
  }
}

void Checkpointer::save() {
  try {
    std::unique_lock lock(mutex_);
    Checkpoint checkpoint = checkpoint_;
    ask(and_or_, checkpoint.and_or);
    ask(dynamic_, checkpoint.dynamic);
    lock.unlock();

    // What was pruned, for the bound or by the searches, cannot beat an incumbent that is read
    // later.
    const Incumbent& incumbent = run_.incumbent();
    checkpoint.bound = incumbent.status() == Status::kInfeasible
                           ? kImpossible
                           : incumbent.bound().value_or(-kImpossible);
    checkpoint.incumbent = incumbent.whole_assignment();
    checkpoint.longest_run = std::max(checkpoint.longest_run, run_.watchdog().seconds());
    write_checkpoint(run_.options().checkpoint, fingerprint_, checkpoint);
    run_.log().record_checkpoint_error({});
  } catch (const std::exception& error) {
    run_.log().record_checkpoint_error(error.what());
  }
}

void Checkpointer::finish(bool trusts_searches) {
  thread_ = {};
  if (!trusts_searches || run_.is_answered()) set_base(nullptr);
  save();
}

}  // namespace costshift
