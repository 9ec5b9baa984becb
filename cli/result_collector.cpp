#include "cli/result_collector.h"

#include <fmt/core.h>

#include <algorithm>
#include <type_traits>
#include <utility>

#include "cli/batches.h"
#include "cli/terminal.h"
#include "platform/arena.h"
#include "solver/helper_ranks.h"

namespace costshift::cli {
namespace {

constexpr std::size_t kMostWaitingBytes = 1 << 20;

/// Brings what is known of an unfinished run up to this event.
void take_in(Result& result, const Progress& progress) {
  result.upper_bound = progress.upper_bound;
  result.nodes = progress.nodes;
  result.z = progress.z;
  result.value_is_exact = progress.value_is_exact;
  if (progress.best == nullptr) return;
  // Beside a huge score, a better assignment can round to the same value.
  if (result.solutions.empty() || progress.event == Progress::Event::kSolution ||
      progress.best->score != result.solutions.front().score) {
    result.solutions.assign(1, *progress.best);
    result.status = Status::kFeasible;  // only the solver declares a proof
  }
}

void take_in(SumResult& result, const Progress& progress) {
  if (progress.sums != nullptr && progress.event != Progress::Event::kHeartbeat) {
    const int threads = result.threads;
    result = *progress.sums;
    result.threads = threads;
  }
  result.z = progress.z;
}

}  // namespace

template <typename Answer>
std::size_t ResultCollector<Answer>::most_bytes(const Request& request, const Inputs& inputs) {
  const double waiting = (inputs.samples.size() - 1.0) * answer_bytes(request, inputs);
  return static_cast<std::size_t>(std::min<double>(kMostWaitingBytes, waiting)) +
         OutputFile::most_bytes(request, inputs);
}

template <typename Answer>
ResultCollector<Answer>::ResultCollector(const Request& request, const Inputs& inputs)
    : request_(request),
      inputs_(inputs),
      threads_(usable_threads(request.config.options)),
      most_waiting_(kMostWaitingBytes / answer_bytes(request, inputs)),
      printer_(request, inputs, request.config.json, print) {
  if (!request.config.output.empty()) output_.emplace(request, inputs);
  current_.threads = threads_;
}

template <typename Answer>
void ResultCollector<Answer>::update(const Progress& progress) {
  const std::lock_guard lock(mutex_);
  if (is_closed_) return;
  take_in(current_, progress);
  if (output_ && progress.event == Progress::Event::kSolution) is_output_stale_ = true;
}

template <typename Answer>
void ResultCollector<Answer>::finish_sample(std::size_t sample, Answer result) {
  const std::lock_guard lock(mutex_);
  if (is_closed_) return;
  if (sample != next_sample()) {
    early_.emplace(sample, std::move(result));
    return;
  }
  take(std::move(result));
  while (!early_.empty() && early_.begin()->first == next_sample()) {
    take(std::move(early_.extract(early_.begin()).mapped()));
  }
  current_ = {};
  current_.threads = threads_;
  is_output_stale_ = false;
}

/// Takes the result of the next sample.
template <typename Answer>
void ResultCollector<Answer>::take(Answer result) {
  const std::size_t sample = next_sample();
  if constexpr (std::is_same_v<Answer, Result>) {
    if (request_.action == Request::Action::kSolve) result.resumed = result.resumed.value_or(false);
    if (request_.helper_ranks != nullptr) result.ranks = request_.helper_ranks->size();
    if (!result.checkpoint_error.empty()) {
      failures_.insert("the checkpoint is not up to date: " + result.checkpoint_error);
    }
  }
  if (!result.internal_error.empty()) {
    failures_.insert("internal error, so no bound or proof is claimed: " + result.internal_error);
  }
  if (precision_warning_.empty()) precision_warning_ = result.precision_warning;
  has_any_result_ |= is_known(result);
  if (sample == 0) first_order_ = std::move(result.order);
  if (output_) output_->set(sample, result);
  waiting_.push_back(std::move(result));
  if (waiting_.size() <= most_waiting_ || next_sample() == inputs_.samples.size()) return;
  if (!print_waiting(false) && !output_) dump_waiting(false);
  printed_ += waiting_.size();
  waiting_.clear();
}

template <typename Answer>
void ResultCollector<Answer>::take_unfinished(StopReason reason, double seconds) {
  current_.seconds = seconds;
  while (next_sample() < inputs_.samples.size()) {
    Answer result = std::exchange(current_, {});
    current_.threads = threads_;
    result.stop_reason = reason;
    if (auto early = early_.extract(next_sample())) result = std::move(early.mapped());
    take(std::move(result));
  }
}

/// Returns whether they were printed.
template <typename Answer>
bool ResultCollector<Answer>::print_waiting(bool is_last) {
  if (!can_print_) return false;
  try {
    printer_.print<Answer>(printed_, waiting_, is_last);
  } catch (const OutputError& error) {
    note(error.what());
    can_print_ = false;
    has_failed_ = true;
  }
  return can_print_;
}

template <typename Answer>
void ResultCollector<Answer>::dump_waiting(bool is_last) {
  if (!dump_) {
    note(printed_ == 0
             ? "so that it is not lost, the result follows here"
             : fmt::format("so that they are not lost, the results from sample {} on follow here",
                           printed_ + 1));
    dump_.emplace(request_, inputs_, true, write_stderr);
  }
  dump_->print<Answer>(printed_, waiting_, is_last);
}

template <typename Answer>
void ResultCollector<Answer>::save_progress() {
  {
    const std::lock_guard lock(mutex_);
    if (std::exchange(is_output_stale_, false)) output_->set(next_sample(), current_);
  }
  output_->save();
}

/// Returns whether the results reached --output.
template <typename Answer>
bool ResultCollector<Answer>::save_at_end() {
  if (!output_) return false;
  try {
    if (output_->save()) return true;
    output_->explain_kept();
  } catch (const OutputError& error) {
    note(error.what());
    has_failed_ = true;
  }
  return false;
}

template <typename Answer>
bool ResultCollector<Answer>::deliver(StopReason reason, double seconds) {
  const std::lock_guard lock(mutex_);
  is_closed_ = true;
  take_unfinished(reason, seconds);
  const bool saved = save_at_end();
  const bool printed = print_waiting(true);
  if (!precision_warning_.empty()) note("warning: " + precision_warning_);
  for (const std::string& failure : failures_) note(failure);
  has_failed_ |= !failures_.empty();
  if (has_failed_ && !saved && !(printed && request_.config.json)) dump_waiting(true);
  return !has_failed_;
}

template <typename Answer>
void ResultCollector<Answer>::rescue(double seconds) {
  const std::lock_guard lock(mutex_);
  is_closed_ = true;
  if (!has_any_result_ && !is_known(current_) && early_.empty() && printed_ == 0) return;
  take_unfinished(StopReason::kInterrupted, seconds);
  const bool saved = save_at_end();
  // What has begun on standard output is finished there, so that it can be parsed.
  const bool printed = printed_ > 0 && print_waiting(true);
  if (!saved && !printed) dump_waiting(true);
}

template <typename Answer>
std::vector<int> ResultCollector<Answer>::first_order() const {
  const std::lock_guard lock(mutex_);
  return first_order_;
}

template class ResultCollector<Result>;
template class ResultCollector<SumResult>;

}  // namespace costshift::cli
