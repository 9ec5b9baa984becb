// The option --cases: one answer for each row of a CSV file.

#include "report/cases.h"

#include <fmt/core.h>

#include <atomic>
#include <map>
#include <mutex>
#include <optional>
#include <utility>

#include "cli/commands.h"
#include "cli/files.h"
#include "cli/terminal.h"
#include "costshift/sums.h"

namespace costshift::cli {
namespace {

using Task = report::CaseTable::Task;

/// Writes rows in order, as soon as those before them have come. Any thread may add one.
class OrderedRows {
 public:
  explicit OrderedRows(const std::filesystem::path& path) : file_(path) {}

  void add(std::size_t index, std::string row) {
    constexpr std::size_t kBytesPerWrite = 1 << 16;
    constexpr double kSecondsPerWrite = 0.05;
    const std::lock_guard lock(mutex_);
    early_.emplace(index, std::move(row));
    for (; !early_.empty() && early_.begin()->first == next_; ++next_) {
      ready_ += early_.extract(early_.begin()).mapped();
    }
    if (ready_.size() >= kBytesPerWrite || seconds_since(written_) >= kSecondsPerWrite) flush();
  }

  /// Not while rows are being added.
  void flush() {
    file_.write(std::exchange(ready_, {}));
    written_ = Clock::now();
  }

 private:
  OpenFile file_;
  std::mutex mutex_;
  std::map<std::size_t, std::string> early_;
  std::size_t next_ = 0;
  std::string ready_;
  Clock::time_point written_ = Clock::now();
};

Task task_of(Request::Action action) {
  if (action == Request::Action::kSolve) return Task::kSolve;
  return action == Request::Action::kMarginals ? Task::kMarginals : Task::kPartition;
}

}  // namespace

void run_cases(const Request& request, Inputs inputs, const Control& control) {
  const RunConfig& config = request.config;
  const Model& model = inputs.model;
  const Task task = task_of(request.action);
  const report::CaseTable table(model, task, inputs.question);
  const Session session(model, inputs.options, control);

  OrderedRows rows(config.output.empty() ? "-" : config.output);
  rows.add(0, config.json ? "" : table.header());
  std::vector<Question> questions;
  std::vector<std::size_t> sources;
  for (std::size_t index = 0; index < inputs.cases.size(); ++index) {
    Case& asked = inputs.cases[index];
    if (asked.error.empty()) {
      questions.push_back(inputs.question);
      questions.back().evidence = std::move(asked.evidence);
      sources.push_back(index);
    } else {
      note(asked.error);
      rows.add(index + 1, config.json ? report::case_error_json(asked) : table.error_row(asked));
    }
  }

  std::atomic<bool> has_failed = false;
  std::atomic<std::size_t> cut_short = 0;
  const auto receive = [&]<typename Answer>(std::size_t question, const Answer& answer) {
    const Case& asked = inputs.cases[sources[question]];
    if (!answer.internal_error.empty()) has_failed = true;
    if (answer.stop_reason != StopReason::kCompleted) ++cut_short;
    const bool in_full = task == Task::kSolve ? request.list_solutions : task == Task::kMarginals;
    rows.add(sources[question] + 1, config.json ? report::case_json(model, asked, answer, in_full)
                                                : table.row(asked, answer));
  };
  try {
    if (task == Task::kSolve) session.solve(questions, receive, control);
    if (task == Task::kMarginals) session.marginals(questions, receive, control);
    if (task == Task::kPartition) session.partition(questions, receive, control);
  } catch (const MemoryLimitError&) {
    rows.flush();
    throw;
  }
  rows.flush();
  if (cut_short > 0 && !config.quiet) {
    note(fmt::format("{} of {} cases were stopped early; see their status", cut_short.load(),
                     questions.size()));
  }
  if (has_failed) note("internal error in some cases, for which no bound or proof is claimed");
  const bool has_bad_rows = questions.size() < inputs.cases.size();
  exit_now(has_failed ? kExitFailure : has_bad_rows ? kExitWrongInput : kExitResult);
}

}  // namespace costshift::cli
