#include "solver/run.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "graph/constraints/decompose.h"
#include "graph/order/given_order.h"
#include "platform/arena.h"
#include "platform/resources.h"

namespace costshift {
namespace {

// The program itself, the threads' stacks, and what the allocator holds back.
constexpr double kBaseBytes = 10 << 20;
constexpr double kBytesPerThread = 256 << 10;

/// The options, checked, with any order over all variables.
Options completed(Options options, const Model& model) {
  validate(options);
  if (!options.order.empty()) options.order = complete_order(options.order, model);
  return options;
}

std::optional<Model> decomposed(const Model& model, const Options& options, Run::Tables tables) {
  if (model.constraints().empty() || tables == Run::Tables::kNever) return std::nullopt;
  validate(options);
  const double fitting =
      entries_that_fit(usable_memory(options.memory_limit, usable_threads(options)));
  return decompose(model,
                   tables == Run::Tables::kIfSmall
                       ? std::min(fitting / 2, Tuning::with(options.tune).constraints_table_entries)
                       : fitting);
}

/// Such a run ends before a worker could join it. TBB keeps an arena that has called for workers
/// until one comes, so on a busy machine a loop of them would pile up.
bool is_over_at_once(const Model& model, const Options& options) {
  constexpr double kFewAssignments = 1 << 26;
  double assignments = 1;
  for (const int domain : model.domain_sizes()) {
    if ((assignments *= domain) > kFewAssignments) return false;
  }
  return !options.threads && !options.samples && options.solutions == 1;
}

}  // namespace

Run::Run(const Model& model, const Options& options, const Control& control, Tables tables)
    : source_(model),
      decomposed_(decomposed(model, options, tables)),
      model_(decomposed_ ? *decomposed_ : model),
      options_(completed(options, model_)),
      control_(control),
      tuning_(Tuning::with(options.tune)),
      threads_(usable_threads(options)),
      memory_(usable_memory(options.memory_limit, threads_)),
      incumbent_(model_, std::bind_front(&Run::report, this)),
      ranking_(options.solutions),
      log_([this] { incumbent_.announce(Progress::Event::kPhase); }, options.z),
      watchdog_(Stopwatch(control.start.value_or(Stopwatch::Clock::now())), options.time_limit,
                control.stop, [this] { incumbent_.announce(Progress::Event::kHeartbeat); }) {}

void Run::run_on_threads(const std::function<void()>& work) {
  constexpr int kFewerThreads = 4;
  while (true) {
    try {
      memory_.reserve(kBaseBytes + threads_ * kBytesPerThread + model_.bytes() +
                          (decomposed_ ? source_.bytes() : 0) + control_.bytes_in_use,
                      "the model");
      return run_in_arena(options_, is_over_at_once(model_, options_) ? 1 : threads_, work);
    } catch (const MemoryLimitError&) {
      if (!can_drop_threads()) throw;
      threads_ = std::max(1, threads_ / kFewerThreads);
      memory_.release_up_to(memory_.limit());
      watchdog_.resume();  // a subsolver that fails stops those beside it
    }
  }
}

Result Run::execute(const std::function<void()>& work) {
  Result result;
  try {
    run_on_threads(work);
  } catch (const Interrupted&) {
    if (!is_answered()) result.stop_reason = watchdog_.reason();
  } catch (const MemoryLimitError&) {
    // A z that was asked for and cannot fit is refused, whatever is known by then.
    if (!incumbent_.has_solution() || options_.z) throw;
    if (!is_answered()) result.stop_reason = StopReason::kMemoryLimit;
  } catch (const std::bad_alloc&) {
    if (!incumbent_.has_solution() && !incumbent_.bound()) {
      throw MemoryLimitError("the system ran out of memory; set a lower memory limit");
    }
    if (!is_answered()) result.stop_reason = StopReason::kMemoryLimit;
  } catch (const InternalError& error) {
    incumbent_.distrust_bounds();
    result.stop_reason = StopReason::kInternalError;
    result.internal_error = error.what();
  }
  watchdog_.retire();
  if (callback_error_) std::rethrow_exception(callback_error_);

  result.status = incumbent_.status();
  // Only a list that was finished is known to hold the next best.
  if (result.status == Status::kOptimal && result.stop_reason != StopReason::kCompleted &&
      options_.solutions > 1) {
    result.status = Status::kFeasible;
  }
  result.upper_bound = incumbent_.bound();
  if (std::optional<Solution> best = incumbent_.best()) ranking_.add(std::move(*best));
  result.solutions = ranking_.take();
  result.threads = threads_;
  result.seconds = watchdog_.seconds();
  log_.fill(result);
  std::erase_if(result.order,
                [&](int variable) { return variable >= model_.visible_variable_count(); });
  return result;
}

double Run::nodes_left() {
  return options_.node_limit ? static_cast<double>(*options_.node_limit) - log_.nodes() : INFINITY;
}

void Run::report(Progress::Event event, const Solution* best, std::optional<double> bound) {
  if (event == Progress::Event::kSolution || event == Progress::Event::kBound) {
    log_.record_improvement(event == Progress::Event::kSolution);
  }
  if (!control_.on_progress || callback_error_) return;
  try {
    const std::string checkpoint_error = log_.checkpoint_error();
    control_.on_progress({event, log_.phase(), watchdog_.seconds(), best, bound, log_.nodes(),
                          log_.z(), nullptr, std::nullopt, checkpoint_error});
  } catch (...) {
    callback_error_ = std::current_exception();
    watchdog_.request_stop(StopReason::kInterrupted);
  }
}

}  // namespace costshift
