// The option --cases: one answer for each row of a CSV file.

#include "report/cases.h"

#include <fmt/core.h>

#include <atomic>
#include <cmath>
#include <map>
#include <mutex>
#include <utility>

#include "cli/batches.h"
#include "cli/commands.h"
#include "cli/files.h"
#include "cli/terminal.h"

namespace costshift::cli {
namespace {

using Task = report::CaseTable::Task;

/// Writes rows in order, as soon as those before them have come. Any thread may add one.
class OrderedRows {
 public:
  OrderedRows(const std::filesystem::path& path, std::string header)
      : file_(path), out_([this](std::string_view text) { file_.write(text); }) {
    out_.text() = std::move(header);
  }

  /// `write_row` takes a buffer. A row whose turn it is goes out piece by piece, as it may hold a
  /// long list of solutions. The first row that `is_answer` replaces the file's old contents.
  template <typename Write>
  void add(std::size_t index, bool is_answer, const Write& write_row) {
    constexpr double kSecondsPerWrite = 0.05;
    report::TextBuffer early;
    const bool is_early = index != next_;
    if (is_early) write_row(early);
    const std::lock_guard lock(mutex_);
    if (is_answer) file_.begin();
    if (is_early) {
      early_.emplace(index, std::move(early.text()));
    } else {
      write_row(out_);
      ++next_;
    }
    for (; !early_.empty() && early_.begin()->first == next_; ++next_) {
      out_.text() += early_.extract(early_.begin()).mapped();
      out_.flush_if_full();
    }
    out_.flush_if_full();
    if (seconds_since(written_) >= kSecondsPerWrite) flush();
  }

  /// Writes all further rows, up to `count`, with no lock or clock for each. Every earlier row must
  /// have come. `write_row` takes a buffer and an index.
  template <typename Write>
  void add_rest(std::size_t count, const Write& write_row) {
    for (std::size_t index = next_.exchange(count); index < count; ++index) {
      write_row(out_, index);
      out_.flush_if_full();
    }
  }

  /// Not while rows are being added.
  void flush() {
    out_.flush();
    written_ = Clock::now();
  }
  bool has_rows() const { return next_ > 0; }
  bool keeps_old_contents() const { return !file_.has_begun(); }

 private:
  OpenFile file_;
  report::TextBuffer out_;
  std::mutex mutex_;
  std::map<std::size_t, std::string> early_;
  std::atomic<std::size_t> next_ = 0;
  Clock::time_point written_ = Clock::now();
};

/// What the user is told after the last case. Any thread may count.
struct Tally {
  std::atomic<std::size_t> bad_rows = 0;
  std::atomic<std::size_t> cut_short = 0;
  std::atomic<std::size_t> imprecise = 0;
  std::atomic<bool> has_failed = false;
  std::string precision_warning;

  template <typename Answer>
  void count(const Answer& answer) {
    if (!answer.internal_error.empty()) has_failed = true;
    if (answer.stop_reason != StopReason::kCompleted) ++cut_short;
    if (!answer.precision_warning.empty() && imprecise++ == 0) {
      precision_warning = answer.precision_warning;
    }
  }
};

Task task_of(Request::Action action) {
  if (action == Request::Action::kSolve) return Task::kSolve;
  return action == Request::Action::kMarginals ? Task::kMarginals : Task::kPartition;
}

/// Writes the rows of the cases that are left when the run stops.
template <typename Answer, typename Form>
void write_unreached(const std::vector<Case>& cases, StopReason reason, const Form& form,
                     OrderedRows& rows, Tally& tally) {
  Answer unknown;
  unknown.stop_reason = reason;
  const std::string ending = form.ending_of(unknown);
  std::size_t unreached = 0;
  rows.add_rest(cases.size(), [&](report::TextBuffer& out, std::size_t index) {
    if (cases[index].error.empty()) {
      ++unreached;
      return form.write_unreached(out, index, ending);
    }
    ++tally.bad_rows;
    note(cases[index].error);
    form.write_error(out, index);
  });
  tally.cut_short += unreached;
}

/// `form` is a CaseTable or CaseLines.
template <typename Answer, typename Form>
void answer_cases(const Request& request, const Inputs& inputs, const Control& control,
                  const Form& form, OrderedRows& rows, Tally& tally) {
  const std::vector<Case>& cases = inputs.cases.cases;
  const Batches batches(request, inputs, control);
  const auto evidence_at = [&](std::size_t index) -> const Evidence* {
    if (cases[index].error.empty()) return &cases[index].evidence;
    ++tally.bad_rows;
    note(cases[index].error);
    rows.add(index, false, [&](report::TextBuffer& out) { form.write_error(out, index); });
    return nullptr;
  };
  const auto receive = [&](std::size_t index, const Answer& answer) {
    tally.count(answer);
    rows.add(index, is_known(answer),
             [&](report::TextBuffer& out) { form.write(out, index, answer); });
  };
  for (std::size_t next = 0; next < cases.size();) {
    next = batches.ask<Answer>(next, cases.size(), evidence_at, receive);
    const bool is_late =
        seconds_since(*control.start) >= inputs.options.time_limit.value_or(INFINITY);
    if (!is_late && !control.stop.stop_requested()) continue;
    if (rows.keeps_old_contents()) {  // the other rows would only pile up
      tally.cut_short += cases.size() - next;
      return;
    }
    const StopReason reason = is_late ? StopReason::kTimeLimit : StopReason::kInterrupted;
    return write_unreached<Answer>(cases, reason, form, rows, tally);
  }
}

template <typename Form>
void run_cases_in(const Request& request, const Inputs& inputs, const Control& control,
                  const Form& form, std::string header, Tally& tally) {
  const std::filesystem::path& output = request.config.output;
  OrderedRows rows(output.empty() ? "-" : output, std::move(header));
  try {
    if (request.sums()) {
      answer_cases<SumResult>(request, inputs, control, form, rows, tally);
    } else {
      answer_cases<Result>(request, inputs, control, form, rows, tally);
    }
  } catch (const MemoryLimitError&) {
    if (rows.has_rows()) rows.flush();
    throw;
  }
  rows.flush();
  if (rows.keeps_old_contents()) note_kept(output);
}

}  // namespace

void run_cases(const Request& request, Inputs& inputs, const Control& control) {
  const RunConfig& config = request.config;
  const std::size_t count = inputs.cases.cases.size();
  inputs.memory.hold(Batches::most_bytes(request, inputs, count));
  // The headings of the marginals, while they are made distinct, take more than a row of them.
  constexpr std::size_t kRowsPerHeader = 3;
  if (request.action == Request::Action::kMarginals && !config.json) {
    inputs.memory.hold(kRowsPerHeader * answer_bytes(request, inputs));
  }
  inputs.memory.limit(inputs.options);
  const Task task = task_of(request.action);
  Tally tally;
  if (config.json) {
    const bool in_full = task == Task::kSolve ? request.list_solutions : task == Task::kMarginals;
    const report::CaseLines lines(inputs.model, inputs.cases, in_full);
    run_cases_in(request, inputs, control, lines, "", tally);
  } else {
    const report::CaseTable table(inputs.model, inputs.cases, task, inputs.question);
    run_cases_in(request, inputs, control, table, table.header(), tally);
  }

  const std::size_t asked = count - tally.bad_rows;
  if (tally.cut_short > 0 && !config.quiet) {
    note(fmt::format("{} of {} cases were stopped early; see their status", tally.cut_short.load(),
                     asked));
  }
  if (tally.imprecise > 0) {
    note(fmt::format("warning: in {} of {} cases, {}", tally.imprecise.load(), asked,
                     tally.precision_warning));
  }
  if (tally.has_failed)
    note("internal error in some cases, for which no bound or proof is claimed");
  exit_now(tally.has_failed ? kExitFailure : tally.bad_rows > 0 ? kExitWrongInput : kExitResult);
}

}  // namespace costshift::cli
