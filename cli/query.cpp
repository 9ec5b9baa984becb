// The commands solve, bound, marginals and partition.

#include <fmt/core.h>

#include <algorithm>
#include <atomic>
#include <cmath>
#include <mutex>
#include <optional>
#include <type_traits>
#include <utility>

#include "cli/background_writer.h"
#include "cli/batches.h"
#include "cli/commands.h"
#include "cli/display.h"
#include "cli/files.h"
#include "cli/inputs.h"
#include "cli/result_collector.h"
#include "cli/summary.h"
#include "cli/terminal.h"
#include "costshift/report.h"
#include "costshift/sums.h"
#include "solver/helper_ranks.h"

namespace costshift::cli {
namespace {

/// From this many samples on, it may pay to answer them as cases.
constexpr std::size_t kManySamples = 32;
/// A shorter run would spend its time on setting up.
constexpr double kShortestRun = 0.02;

/// Solves the samples, and delivers their results however the run ends.
template <typename Answer>
class Query {
 public:
  Query(const Request& request, const Inputs& inputs, Watchdog& watchdog, Clock::time_point start)
      : request_(request),
        config_(request.config),
        inputs_(inputs),
        watchdog_(watchdog),
        start_(start),
        sample_start_(start),
        collector_(request, inputs) {}

  [[noreturn]] void run() {
    if (!config_.quiet) display_.emplace();
    if (!config_.output.empty() && !is_stream(config_.output)) {
      writer_.emplace([this] { collector_.save_progress(); });
    }
    try {
      // Progress carries one solution, and no order, joint or checkpoint; where more is wanted, the
      // solver is waited for.
      const Options& options = config_.options;
      const bool can_abandon = !lists_solutions(options) && !options.joint &&
                               !options.factor_marginals && config_.write_order.empty() &&
                               options.checkpoint.empty();
      const Watchdog::Guard guard(watchdog_, [&](StopReason reason) {
        if (can_abandon) finish(reason);
      });
      if (!config_.trace.empty()) trace_.emplace(config_.trace);
      solve_samples();
    } catch (...) {
      stop_reporting();
      collector_.rescue(seconds_since(sample_start_));
      throw;
    }
    if (trace_ && !trace_->has_begun()) note_kept(config_.trace);
    finish(stop_reason().value_or(StopReason::kCompleted));
  }

  /// Delivers what is known. Samples that are not finished stop for `reason`.
  [[noreturn]] void finish(StopReason reason) {
    stop_reporting();
    if (!collector_.deliver(reason, seconds_since(sample_start_))) failed_ = true;
    if (!config_.write_order.empty()) attempt([&] { save_order(); });
    exit_now(failed_ ? kExitFailure : kExitResult);
  }

 private:
  bool has_samples() const { return inputs_.samples.size() > 1; }

  Control plain_control() const {
    return {.on_progress = {}, .stop = watchdog_.stop_token(), .start = start_};
  }

  Answer ask(std::size_t sample, const Options& options, const Control& control) const {
    const Model& model = inputs_.model;
    const Question question = inputs_.question_with(inputs_.samples[sample]);
    if constexpr (std::is_same_v<Answer, SumResult>) {
      const bool has_marginals = request_.action == Request::Action::kMarginals;
      return (has_marginals ? marginals : partition)(model, options, question, control);
    } else {
      return request_.action == Request::Action::kSolve
                 ? marginal_map(model, options, question, control)
                 : bound(model, options, question.evidence, control);
    }
  }

  /// Cases are quicker, but report no progress, and get half a second each even if the last then
  /// get none. So samples become cases once the first few have proved easy, or if time is too short
  /// to give each a run of its own.
  bool should_answer_as_cases(std::size_t finished, std::size_t completed) const {
    constexpr std::size_t kTrials = 4;
    const std::size_t left = inputs_.samples.size() - finished;
    const bool has_helper_ranks =
        request_.helper_ranks != nullptr && request_.helper_ranks->size() > 1;
    if (left < kManySamples || request_.action == Request::Action::kBound || has_helper_ranks ||
        !config_.trace.empty() || config_.options.heuristic != Heuristic::kAuto) {
      return false;
    }
    if (finished == 0) return seconds_left() < kShortestRun * left;
    return completed >= kTrials && 2 * completed > finished;
  }

  /// The solver's time may end before the watchdog's, to leave some for printing.
  std::optional<StopReason> stop_reason() const {
    if (const auto reason = watchdog_.stop_reason()) return reason;
    return seconds_left() <= 0 ? std::optional(StopReason::kTimeLimit) : std::nullopt;
  }

  double seconds_left() const {
    return inputs_.options.time_limit.value_or(INFINITY) - seconds_since(start_);
  }

  void solve_samples() {
    const std::size_t count = inputs_.samples.size();
    std::size_t completed = 0;
    for (std::size_t sample = 0; sample < count && !stop_reason(); ++sample) {
      if (sample > 0) sample_start_ = Clock::now();
      if (should_answer_as_cases(sample, completed)) return answer_as_cases(sample);
      const double offset = std::chrono::duration<double>(sample_start_.load() - start_).count();
      Options options = inputs_.options;
      if (options.time_limit && has_samples()) {
        // An equal share of what is left, so that time which one sample spares goes to the rest.
        const double left = std::max(0.0, seconds_left());
        const double share = std::min(left, std::max(kShortestRun, left / (count - sample)));
        options.time_limit = seconds_since(sample_start_) + share;
      }
      const Control control = {
          .on_progress = [&](const Progress& progress) { on_progress(progress, sample, offset); },
          .stop = watchdog_.stop_token(),
          .start = sample_start_.load(),
          .crew = request_.helper_ranks};
      Answer answer = ask(sample, options, control);
      completed += answer.stop_reason == StopReason::kCompleted;
      if (trace_ && is_known(answer) && !attempt([&] { trace_->begin(); })) trace_.reset();
      collector_.finish_sample(sample, std::move(answer));
      if (has_samples()) touch_output();
    }
  }

  void answer_as_cases(std::size_t first) {
    report([&] {
      if (display_) display_->clear();
    });
    const std::size_t count = inputs_.samples.size();
    const Batches batches(request_, inputs_, plain_control());
    const auto evidence_at = [&](std::size_t sample) { return &inputs_.samples[sample]; };
    const auto receive = [&](std::size_t sample, Answer answer) {
      collector_.finish_sample(sample, std::move(answer));
      touch_output();
    };
    while (first < count && !stop_reason()) {
      first = batches.ask<Answer>(first, count, evidence_at, receive);
    }
  }

  void touch_output() {
    report([&] {
      if (writer_) writer_->touch();
    });
  }

  void on_progress(Progress progress, std::size_t sample, double offset) {
    collector_.update(progress);
    progress.seconds += offset;
    if (progress.checkpoint_error != checkpoint_error_) {
      checkpoint_error_ = progress.checkpoint_error;
      if (!checkpoint_error_.empty()) note("warning: " + checkpoint_error_ + "; the run goes on");
    }
    if (progress.event == Progress::Event::kSolution) touch_output();
    report([&] {
      if (display_) display_->show(inputs_.model, progress);
    });
    if (!trace_ || progress.event == Progress::Event::kHeartbeat) return;
    const auto index = has_samples() ? std::optional<int>(sample) : std::nullopt;
    const std::string line = trace_line(inputs_.model, progress, !traced_, index) + "\n";
    traced_ = true;
    const bool is_written = attempt([&] {
      if (progress.event != Progress::Event::kPhase) trace_->begin();
      trace_->write(line);
    });
    if (!is_written) trace_.reset();
  }

  /// Uses the display or the writer, which the watchdog's thread may take away at any time.
  template <typename Use>
  void report(const Use& use) {
    const std::lock_guard lock(reporting_);
    use();
  }

  void stop_reporting() {
    report([&] {
      if (display_) display_->clear();
      display_.reset();
      writer_.reset();
    });
  }

  /// One destination that fails must not keep the result from the others.
  template <typename Write>
  bool attempt(const Write& write) {
    try {
      write();
      return true;
    } catch (const OutputError& error) {
      note(error.what());
      failed_ = true;
      return false;
    }
  }

  void save_order() const {
    std::vector<int> order = collector_.first_order();
    if (order.empty() && !stop_reason()) {  // the solver needed none
      const Evidence evidence = inputs_.question_with(inputs_.samples.front()).evidence;
      order = describe(inputs_.model, inputs_.options, evidence, plain_control()).order;
    }
    if (order.empty() && stop_reason()) {
      note("the run stopped before it had an order; nothing is written to " +
           config_.write_order.string());
    } else {
      write_order(config_.write_order, order);
    }
  }

  const Request& request_;
  const RunConfig& config_;
  const Inputs& inputs_;
  Watchdog& watchdog_;
  const Clock::time_point start_;
  /// The first sample's clock includes the reading.
  std::atomic<Clock::time_point> sample_start_;
  ResultCollector<Answer> collector_;
  std::atomic<bool> failed_ = false;

  std::optional<OpenFile> trace_;
  bool traced_ = false;
  std::string checkpoint_error_;

  std::mutex reporting_;
  std::optional<ProgressDisplay> display_;
  std::optional<BackgroundWriter> writer_;
};

template <typename Answer>
[[noreturn]] void run_samples(const Request& request, Inputs& inputs, Watchdog& watchdog,
                              Clock::time_point start) {
  const std::size_t count = inputs.samples.size();
  inputs.memory.hold(ResultCollector<Answer>::most_bytes(request, inputs));
  if (count >= kManySamples) inputs.memory.hold(Batches::most_bytes(request, inputs, count));
  inputs.memory.limit(inputs.options);
  Query<Answer>(request, inputs, watchdog, start).run();
}

[[noreturn]] void finish_unread(const Request& request, Watchdog& watchdog, Clock::time_point start,
                                StopReason reason) {
  const RunConfig& config = request.config;
  if (!config.quiet) note("stopped before the input was read");
  Inputs nothing = {Model(), {Evidence()}, config.options, MemoryBudget(config)};
  if (!config.query.empty() || !config.query_file.empty()) nothing.question.query.emplace();
  if (!config.cases.empty()) {  // no row is known to answer
    if (has_contents(config.output)) note_kept(config.output);
    exit_now(kExitResult);
  }
  if (request.sums()) Query<SumResult>(request, nothing, watchdog, start).finish(reason);
  Query<Result>(request, nothing, watchdog, start).finish(reason);
}

Inputs read_in_time(const Request& request, Watchdog& watchdog, Clock::time_point start) {
  try {
    const Watchdog::Guard guard(
        watchdog, [&](StopReason reason) { finish_unread(request, watchdog, start, reason); });
    return read_inputs(
        request.config, [&] { return watchdog.stop_reason().has_value(); }, request.sums());
  } catch (const Interrupted&) {
    finish_unread(request, watchdog, start,
                  watchdog.stop_reason().value_or(StopReason::kInterrupted));
  } catch (const MemoryLimitError& error) {
    throw MemoryBudget(request.config).explain_reading(error);
  }
}

}  // namespace

void run_query(const Request& request, Clock::time_point start) {
  Watchdog watchdog(start, request.config.options.time_limit);
  check_paths(request);
  Inputs inputs = read_in_time(request, watchdog, start);
  if (auto& limit = inputs.options.time_limit) *limit -= seconds_to_print(request, inputs);
  try {
    if (!request.config.cases.empty()) {
      run_cases(request, inputs,
                {.on_progress = {}, .stop = watchdog.stop_token(), .start = start});
    }
    if (request.sums()) run_samples<SumResult>(request, inputs, watchdog, start);
    run_samples<Result>(request, inputs, watchdog, start);
  } catch (const MemoryLimitError& error) {
    throw inputs.memory.explain(error);
  }
}

}  // namespace costshift::cli
