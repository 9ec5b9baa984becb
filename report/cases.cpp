#include "report/cases.h"

#include <fmt/format.h>

#include <iterator>
#include <numeric>

#include "costshift/config.h"
#include "costshift/report.h"

namespace costshift::report {
namespace {

/// A spreadsheet would run a cell that starts like a formula, quoted or not. An apostrophe in front
/// keeps it text.
std::string text_cell(std::string_view name) {
  std::string text = printable(name);
  const std::size_t start = text.find_first_not_of(' ');
  if (start != std::string::npos && std::string_view("=+-@").find(text[start]) != text.npos) {
    text.insert(text.begin(), '\'');
  }
  if (text.find_first_of(",;\" ") == std::string::npos) return text;
  std::string quoted = "\"";
  for (const char letter : text) quoted.append(letter == '"' ? 2 : 1, letter);
  return quoted += '"';
}

void add_number(std::string& row, std::optional<double> number) {
  row += ',';
  if (!number) return;
  char digits[32];
  row.append(digits, fmt::format_to(digits, "{}", *number + 0.0));
}

}  // namespace

CaseTable::CaseTable(const Model& model, Task task, const Question& question)
    : model_(model), sums_in_solve_(task == Task::kSolve && question.query) {
  if (question.query) {
    variables_ = *question.query;
  } else if (task != Task::kPartition) {
    variables_.resize(model.visible_variable_count());
    std::iota(variables_.begin(), variables_.end(), 0);
  }
  headings_ = {"line", "status"};
  if (task != Task::kSolve) {
    headings_.insert(headings_.end(), {"log10_z", "log10_z_lower_bound", "log10_z_upper_bound"});
  } else if (const auto& scale = model.cost_scale()) {
    headings_.insert(headings_.end(),
                     {"cost", scale->maximise ? "cost_upper_bound" : "cost_lower_bound"});
  } else {
    headings_.insert(headings_.end(), {"log10_value", "log10_upper_bound"});
  }
  if (sums_in_solve_) headings_.emplace_back("value_is_exact");
  for (const int variable : variables_) {
    const std::string name = model.variable_name(variable);
    if (task == Task::kSolve) headings_.push_back(name);
    for (int state = 0; task == Task::kMarginals && state < model.domain_sizes()[variable];
         ++state) {
      headings_.push_back(fmt::format("{}={}", name, model.state_name(variable, state)));
    }
  }
}

std::string CaseTable::header() const {
  std::string row;
  for (const std::string& heading : headings_) row.append(text_cell(heading)).push_back(',');
  return row += "error\n";
}

std::string CaseTable::finish(std::string row, std::size_t cells, std::string_view error) const {
  row.append(headings_.size() - cells + 1, ',').append(text_cell(error)).push_back('\n');
  return row;
}

std::string CaseTable::row(const Case& asked, const Result& result) const {
  std::string row = fmt::format("{},{}", asked.line, name_of(result.status));
  const Solution* best = result.solutions.empty() ? nullptr : &result.solutions.front();
  for (const auto& score : {best ? std::optional(best->score) : std::nullopt, result.upper_bound}) {
    const auto& scale = model_.cost_scale();
    add_number(row, scale ? std::nullopt : score);
    if (scale && score) row += format_cost(*scale, *score);
  }
  if (best == nullptr) return finish(std::move(row), 4, result.internal_error);
  if (sums_in_solve_) row += result.value_is_exact.value_or(true) ? ",true" : ",false";
  for (const int variable : variables_) {
    row.append(",").append(text_cell(model_.state_name(variable, best->assignment[variable])));
  }
  return finish(std::move(row), headings_.size(), result.internal_error);
}

std::string CaseTable::row(const Case& asked, const SumResult& result) const {
  std::string row = fmt::format("{},{}", asked.line, name_of(result.status));
  add_number(row, result.log10_z);
  add_number(row, result.log10_z_lower_bound);
  add_number(row, result.log10_z_upper_bound);
  if (result.marginals.empty()) return finish(std::move(row), 5, result.internal_error);
  for (const int variable : variables_) {
    for (const double chance : result.marginals[variable]) add_number(row, chance);
  }
  return finish(std::move(row), headings_.size());
}

std::string CaseTable::error_row(const Case& asked) const {
  return finish(fmt::format("{},error", asked.line), 2, asked.error);
}

}  // namespace costshift::report
