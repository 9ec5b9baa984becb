// The commands solve, bound, marginals and partition.

#include <fmt/core.h>

#include <algorithm>
#include <atomic>
#include <mutex>
#include <optional>
#include <type_traits>
#include <utility>

#include "cli/background_writer.h"
#include "cli/commands.h"
#include "cli/display.h"
#include "cli/files.h"
#include "cli/inputs.h"
#include "cli/standings.h"
#include "cli/summary.h"
#include "cli/terminal.h"
#include "costshift/report.h"
#include "costshift/sums.h"
#include "platform/arena.h"
#include "solver/crew.h"

namespace costshift::cli {
namespace {

void write_results(const Request& request, const Question& question,
                   const std::vector<Result>& results) {
  std::vector<Assignment> best(results.size());
  for (std::size_t i = 0; i < best.size(); ++i) {
    if (!results[i].solutions.empty()) best[i] = results[i].solutions.front().assignment;
  }
  if (question.query) return write_mmap_result(request.config.output, *question.query, best);
  write_uai_result(request.config.output, best);
}

void write_results(const Request& request, const Question&, const std::vector<SumResult>& results) {
  const bool has_marginals = request.action == Request::Action::kMarginals;
  (has_marginals ? write_mar_result : write_pr_result)(request.config.output, results);
}

/// Solves the samples one by one, and delivers their results however the run ends.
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
        standings_(inputs.samples.size(), usable_threads(config_.options)) {}

  [[noreturn]] void run() {
    if (!config_.quiet) display_.emplace();
    if (!config_.output.empty() && !is_stream(config_.output)) {
      writer_.emplace([this] { write_output(); });
    }
    try {
      // Progress carries one solution, and no order or checkpoint; where more is wanted, the solver
      // is waited for.
      const bool can_abandon = config_.options.solutions == 1 && config_.write_order.empty() &&
                               config_.options.checkpoint.empty();
      const Watchdog::Guard guard(watchdog_, [&](StopReason reason) {
        if (can_abandon) finish(reason);
      });
      if (!config_.trace.empty()) trace_.emplace(config_.trace);
      solve_samples();
    } catch (...) {
      rescue();
      throw;
    }
    finish(watchdog_.stop_reason().value_or(StopReason::kCompleted));
  }

  /// Delivers what is known. Samples that are not finished stop for `reason`.
  [[noreturn]] void finish(StopReason reason) {
    stop_reporting();
    std::vector<Answer> results = standings_.results(reason, seconds_since(sample_start_));
    for (Answer& result : results) complete(result);
    const bool saved = save_output();
    const bool printed = attempt([&] { print(config_.json ? json(results) : summary(results)); });
    for (const Answer& result : results) {
      if (result.internal_error.empty()) continue;
      note("internal error, so no bound or proof is claimed: " + result.internal_error);
      failed_ = true;
    }
    if (failed_ && !saved && !(printed && config_.json)) dump(results);
    if (!config_.write_order.empty()) attempt([&] { save_order(results); });
    exit_now(failed_ ? kExitFailure : kExitResult);
  }

 private:
  bool solves() const { return request_.action == Request::Action::kSolve; }
  bool has_samples() const { return inputs_.samples.size() > 1; }
  bool has_marginals() const { return request_.action == Request::Action::kMarginals; }
  /// Whether the JSON has its optional part: the marginals, or the list of solutions.
  bool in_full() const { return has_marginals() || request_.list_solutions; }

  void complete(SumResult&) {}
  void complete(Result& result) {
    if (solves()) result.resumed = result.resumed.value_or(false);
    if (request_.crew != nullptr) result.ranks = request_.crew->size();
    if (result.checkpoint_error.empty()) return;
    note("the checkpoint is not up to date: " + result.checkpoint_error);
    failed_ = true;
  }

  Question question(std::size_t sample) const {
    Question asked = inputs_.question;
    asked.evidence = inputs_.samples[sample];
    return asked;
  }

  Answer ask(std::size_t sample, const Options& options, const Control& control) const {
    const Model& model = inputs_.model;
    if constexpr (std::is_same_v<Answer, SumResult>) {
      return (has_marginals() ? marginals : partition)(model, options, question(sample), control);
    } else {
      return solves() ? marginal_map(model, options, question(sample), control)
                      : bound(model, options, inputs_.samples[sample], control);
    }
  }

  void write_output() const { write_results(request_, inputs_.question, standings_.results()); }

  void solve_samples() {
    const std::size_t count = inputs_.samples.size();
    for (std::size_t sample = 0; sample < count && !watchdog_.stop_reason(); ++sample) {
      if (sample > 0) sample_start_ = Clock::now();
      const double offset = std::chrono::duration<double>(sample_start_.load() - start_).count();
      Options options = inputs_.options;
      if (options.time_limit && has_samples()) {
        // An equal share of what is left, so that time which one sample spares goes to the rest.
        const double now = seconds_since(start_);
        const double share = std::max(0.0, *options.time_limit - now) / (count - sample);
        options.time_limit = now - offset + share;
      }
      const Control control = {
          .on_progress = [&](const Progress& progress) { on_progress(progress, sample, offset); },
          .stop = watchdog_.stop_token(),
          .start = sample_start_.load(),
          .crew = request_.crew};
      standings_.finish_sample(ask(sample, options, control));
      if (writer_ && has_samples()) report([&] { writer_->touch(); });
    }
  }

  void on_progress(Progress progress, std::size_t sample, double offset) {
    standings_.update(progress);
    progress.seconds += offset;
    if (progress.checkpoint_error != checkpoint_error_) {
      checkpoint_error_ = progress.checkpoint_error;
      if (!checkpoint_error_.empty()) note("warning: " + checkpoint_error_ + "; the run goes on");
    }
    report([&] {
      if (writer_ && progress.event == Progress::Event::kSolution) writer_->touch();
      if (display_) display_->show(inputs_.model, progress);
    });
    if (!trace_ || progress.event == Progress::Event::kHeartbeat) return;
    const auto index = has_samples() ? std::optional<int>(sample) : std::nullopt;
    const std::string line = trace_line(inputs_.model, progress, !traced_, index) + "\n";
    traced_ = true;
    if (!attempt([&] { trace_->write(line); })) trace_.reset();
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

  bool save_output() {
    return !config_.output.empty() && attempt([&] { write_output(); });
  }

  void save_order(const std::vector<Answer>& results) const {
    std::vector<int> order = results.front().order;
    if (order.empty() && !watchdog_.stop_reason()) {  // the solver needed none
      const Control control = {.on_progress = {}, .stop = watchdog_.stop_token(), .start = start_};
      order = describe(inputs_.model, inputs_.options, inputs_.samples.front(), control).order;
    }
    if (order.empty() && watchdog_.stop_reason()) {
      note("the run stopped before it had an order; nothing is written to " +
           config_.write_order.string());
    } else {
      write_order(config_.write_order, order);
    }
  }

  /// Keeps what was found before an error.
  void rescue() {
    stop_reporting();
    const std::vector<Answer> results =
        standings_.results(StopReason::kInterrupted, seconds_since(sample_start_));
    const auto is_known = [](const Answer& result) { return result.status != Answer().status; };
    if (std::any_of(results.begin(), results.end(), is_known) && !save_output()) dump(results);
  }

  void dump(const std::vector<Answer>& results) const {
    note("so that it is not lost, the result follows here");
    write_stderr(json(results));
  }

  std::string json(const std::vector<Answer>& results) const {
    if (has_samples()) return to_json(inputs_.model, results, in_full()) + "\n";
    return to_json(inputs_.model, results.front(), in_full()) + "\n";
  }

  std::string summary(const std::vector<Answer>& results) const {
    std::string text;
    for (std::size_t i = 0; i < results.size(); ++i) {
      if (i > 0) text += "\n";
      if (has_samples()) text += fmt::format("Sample {} of {}\n", i + 1, results.size());
      if constexpr (std::is_same_v<Answer, SumResult>) {
        text += summarise(inputs_.model, question(i), results[i]);
      } else {
        text += summarise(inputs_.model, inputs_.samples[i], results[i],
                          solves() ? kSolveCommand : kBoundCommand, config_.options);
      }
    }
    return text;
  }

  const Request& request_;
  const RunConfig& config_;
  const Inputs& inputs_;
  Watchdog& watchdog_;
  const Clock::time_point start_;
  /// The first sample's clock includes the reading.
  std::atomic<Clock::time_point> sample_start_;
  Standings<Answer> standings_;
  std::atomic<bool> failed_ = false;

  std::optional<OpenFile> trace_;
  bool traced_ = false;
  std::string checkpoint_error_;

  std::mutex reporting_;
  std::optional<ProgressDisplay> display_;
  std::optional<BackgroundWriter> writer_;
};

[[noreturn]] void finish_unread(const Request& request, Watchdog& watchdog, Clock::time_point start,
                                StopReason reason) {
  if (!request.config.quiet) note("stopped before the input was read");
  Inputs nothing = {Model(), {Evidence()}, request.config.options};
  if (!request.config.query.empty() || !request.config.query_file.empty())
    nothing.question.query.emplace();
  if (!request.config.cases.empty()) exit_now(kExitResult);  // no row is known to answer
  if (request.sums()) Query<SumResult>(request, nothing, watchdog, start).finish(reason);
  Query<Result>(request, nothing, watchdog, start).finish(reason);
}

Inputs read_in_time(const Request& request, Watchdog& watchdog, Clock::time_point start) {
  try {
    const Watchdog::Guard guard(
        watchdog, [&](StopReason reason) { finish_unread(request, watchdog, start, reason); });
    return read_inputs(request.config, [&] { return watchdog.stop_reason().has_value(); });
  } catch (const Interrupted&) {
    finish_unread(request, watchdog, start,
                  watchdog.stop_reason().value_or(StopReason::kInterrupted));
  }
}

}  // namespace

void run_query(const Request& request, Clock::time_point start) {
  Watchdog watchdog(start, request.config.options.time_limit);
  check_paths(request);
  Inputs inputs = read_in_time(request, watchdog, start);
  if (!request.config.cases.empty()) {
    run_cases(request, std::move(inputs),
              {.on_progress = {}, .stop = watchdog.stop_token(), .start = start});
  }
  if (request.sums()) Query<SumResult>(request, inputs, watchdog, start).run();
  Query<Result>(request, inputs, watchdog, start).run();
}

}  // namespace costshift::cli
