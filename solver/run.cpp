#include "solver/run.h"

#include <fmt/core.h>
#include <tbb/task_arena.h>

#include <algorithm>
#include <cmath>
#include <utility>

#include "platform/resources.h"

namespace costshift {
namespace {

constexpr double kOptimalityGap = 1e-6;
// Improvements smaller than this are not looked for. It leaves room within the gap for rounding.
constexpr double kLeastImprovement = 4e-7;
// The program itself, the threads' stacks, and what the allocator holds back.
constexpr double kBaseBytes = 10 << 20;
constexpr double kBytesPerThread = 256 << 10;

const Options& validated(const Options& options, const Model& model) {
  validate(options);
  if (options.order.empty()) return options;
  if (options.order.size() != model.variable_count()) {
    throw InputError(fmt::format("the order has {} variables, expected {}", options.order.size(),
                                 model.variable_count()));
  }
  std::vector<bool> seen(options.order.size(), false);
  for (const int variable : options.order) {
    if (variable < 0 || variable >= model.variable_count() || seen[variable]) {
      throw InputError(fmt::format("the order names variable {}, expected each of 0 to {} once",
                                   variable, model.variable_count() - 1));
    }
    seen[variable] = true;
  }
  return options;
}

PhaseStatistics& statistics_of(Statistics& statistics, Phase phase) {
  switch (phase) {
    case Phase::kSimplify:
      return statistics.simplify;
    case Phase::kOrder:
      return statistics.order;
    case Phase::kTighten:
      return statistics.tighten;
    case Phase::kEliminate:
      return statistics.eliminate;
    case Phase::kLocalSearch:
      return statistics.local_search;
    case Phase::kSearch:
      break;
  }
  return statistics.search;
}

}  // namespace

Run::Run(const Model& model, const Options& options, const Control& control)
    : model_(model),
      options_(validated(options, model)),
      control_(control),
      watch_(control.start.value_or(Stopwatch::Clock::now())),
      memory_limit_(options.memory_limit ? *options.memory_limit : default_memory_limit()),
      room_(memory_limit_),
      watchdog_(watch_, options.time_limit, control.stop, [this] {
        const std::lock_guard lock(mutex_);
        report(Progress::Event::kHeartbeat);
      }) {
  result_.threads = options.use_caller_arena ? tbb::this_task_arena::max_concurrency()
                    : options.threads        ? *options.threads
                                             : available_cpus();
}

Result Run::execute(const std::function<void()>& work) {
  try {
    reserve(kBaseBytes + threads() * kBytesPerThread + model_.bytes(), "the model");
    if (options_.use_caller_arena) {
      tbb::this_task_arena::isolate(work);
    } else {
      tbb::task_arena(threads()).execute(work);
    }
  } catch (const Interrupted&) {
    const bool nothing_was_left = is_settled() && options_.solutions == 1;
    if (!nothing_was_left) result_.stop_reason = watchdog_.reason();
  } catch (const std::bad_alloc&) {
    throw MemoryLimitError("the system ran out of memory; set a lower memory limit");
  }
  watchdog_.retire();
  if (callback_error_) std::rethrow_exception(callback_error_);
  return finish();
}

Result Run::finish() {
  result_.upper_bound = known_bound();
  if (has_solution()) {
    const double gap = result_.upper_bound.value_or(INFINITY) - result_.solutions[0].score;
    result_.status = gap <= kOptimalityGap ? Status::kOptimal : Status::kFeasible;
  } else if (is_settled()) {
    result_.status = Status::kInfeasible;
  }
  result_.nodes = nodes_;
  result_.seconds = seconds();
  return std::move(result_);
}

double Run::seconds_left() const {
  return options_.time_limit.value_or(INFINITY) - seconds();
}

double Run::nodes_left() const {
  return options_.node_limit ? static_cast<double>(*options_.node_limit) - nodes_ : INFINITY;
}

void Run::reserve(double bytes, const char* purpose) {
  if (bytes > room_) {
    throw MemoryLimitError(
        fmt::format("{} would need {:.0f} MiB, but the memory limit is {:.0f} MiB", purpose,
                    std::ceil((memory_limit_ - room_ + bytes) / 0x1p20), memory_limit_ / 0x1p20));
  }
  room_ -= bytes;
}

void Run::give_up(StopReason reason) {
  watchdog_.request_stop(reason);
  throw Interrupted("stopped at a limit");
}

double Run::best_below_cutoff() const {
  if (!has_solution()) return model_.cost_scale().value_or(CostScale{}).forbidden_score;
  return result_.solutions[0].score + (model_.cost_scale() ? 0 : kLeastImprovement);
}

double Run::cutoff() const {
  return model_.cost_scale() ? std::floor(best_below_cutoff()) + 1 : best_below_cutoff();
}

void Run::offer(Assignment assignment) {
  const double score = model_.score(assignment);
  if (score <= (has_solution() ? result_.solutions[0].score : best_below_cutoff())) return;
  const std::lock_guard lock(mutex_);
  result_.solutions.resize(1);
  result_.solutions[0] = {score, std::move(assignment)};
  report(Progress::Event::kSolution);
}

void Run::replace_best(Assignment assignment) {
  const double score = model_.score(assignment);
  const std::lock_guard lock(mutex_);
  result_.solutions = {{score, std::move(assignment)}};
}

void Run::add_runner_up(Assignment assignment) {
  Solution solution{model_.score(assignment), std::move(assignment)};
  const std::lock_guard lock(mutex_);
  // Ranked on rounded scores, near-ties may come in the wrong order.
  auto place = result_.solutions.end();
  while (place != result_.solutions.begin() && (place - 1)->score < solution.score) --place;
  result_.solutions.insert(place, std::move(solution));
}

void Run::offer_bound(double bound) {
  if (model_.cost_scale()) bound = std::floor(bound);
  if (bound < lowest_score_ - (1 + std::abs(lowest_score_) / 1024)) bound = kImpossible;
  if (!(bound < bound_)) return;
  const std::lock_guard lock(mutex_);
  bound_ = bound;
  report(Progress::Event::kBound);
}

std::optional<double> Run::known_bound() const {
  if (bound_ == -kImpossible) return std::nullopt;
  if (has_solution()) return std::max(bound_, result_.solutions[0].score);
  return is_settled() ? std::nullopt : std::optional(bound_);
}

void Run::record_z(int z) {
  const std::lock_guard lock(mutex_);
  result_.z = z;
}

void Run::record_order(std::vector<int> order, int width) {
  result_.order = std::move(order);
  result_.induced_width = width;
}

void Run::record_effort(Phase phase, Effort effort) {
  statistics_of(statistics(), phase).work += effort.work;
  statistics_of(statistics(), phase).critical_path += effort.critical_path;
}

std::optional<Phase> Run::enter(std::optional<Phase> phase) {
  const double now = seconds();
  if (timed_phase_) statistics_of(statistics(), *timed_phase_).seconds += now - phase_start_;
  phase_start_ = now;
  if (phase && phase != announced_phase_) {
    const std::lock_guard lock(mutex_);
    announced_phase_ = phase;
    report(Progress::Event::kPhase);
  }
  return std::exchange(timed_phase_, phase);
}

void Run::report(Progress::Event event) {
  if (!control_.on_progress || callback_error_) return;
  try {
    control_.on_progress({event, announced_phase_.value_or(Phase::kSimplify), seconds(),
                          has_solution() ? result_.solutions.data() : nullptr, known_bound(),
                          nodes_, result_.z});
  } catch (...) {
    callback_error_ = std::current_exception();
    watchdog_.request_stop(StopReason::kInterrupted);
  }
}

}  // namespace costshift
