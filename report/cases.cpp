#include "report/cases.h"

#include <fmt/format.h>

#include <algorithm>
#include <numeric>
#include <unordered_map>

#include "costshift/config.h"
#include "costshift/report.h"
#include "io/cell_names.h"
#include "report/json_object.h"

namespace costshift::report {
namespace {

/// A spreadsheet would run a cell that starts like a formula, quoted or not. An apostrophe in front
/// keeps it text.
std::string as_text(std::string_view name) {
  std::string text = printable(name);
  const std::size_t start = text.find_first_not_of(' ');
  if (start != std::string::npos && std::string_view("=+-@").find(text[start]) != text.npos) {
    text.insert(text.begin(), '\'');
  }
  return text;
}

/// As `as_text`, but a number stays one, and a remark keeps its line ends and tabs.
std::string as_carried(std::string_view cell) {
  if (number_in(cell)) return std::string(cell);
  std::size_t end = std::min(cell.find_first_of("\r\n\t"), cell.size());
  std::string text = as_text(cell.substr(0, end));
  while (end < cell.size()) {
    text += cell[end];
    const std::size_t start = end + 1;
    end = std::min(cell.find_first_of("\r\n\t", start), cell.size());
    text += printable(cell.substr(start, end - start));
  }
  return text;
}

void add_cell(std::string& row, std::string_view text) {
  row += ',';
  if (text.find_first_of(",;\" \r\n\t") == std::string::npos) return static_cast<void>(row += text);
  row += '"';
  for (const char letter : text) row.append(letter == '"' ? 2 : 1, letter);
  row += '"';
}

void add_number(std::string& row, std::optional<double> number) {
  row += ',';
  if (!number) return;
  char digits[32];
  row.append(digits, fmt::format_to(digits, "{}", *number + 0.0));
}

/// The last column tells what keeps the row from being a full answer.
template <typename Answer>
std::string_view remark_on(const Answer& result) {
  return result.internal_error.empty() ? result.precision_warning : result.internal_error;
}

std::vector<std::string> score_headings(const Model& model, CaseTable::Task task) {
  if (task != CaseTable::Task::kSolve)
    return {"log10_z", "log10_z_lower_bound", "log10_z_upper_bound"};
  const auto& scale = model.cost_scale();
  if (!scale) return {"log10_value", "log10_upper_bound"};
  return {"cost", scale->maximise ? "cost_upper_bound" : "cost_lower_bound"};
}

}  // namespace

void make_distinct(std::vector<std::string>& names) {
  // For each name that is taken, the last suffix that was tried on it.
  std::unordered_map<std::string, int> suffixes;
  std::vector<std::string*> repeats;
  for (std::string& name : names) {
    if (!suffixes.try_emplace(name, 0).second) repeats.push_back(&name);
  }
  for (std::string* name : repeats) {
    const std::string stem = *name;
    do {
      *name = fmt::format("{}.{}", stem, ++suffixes[stem]);
    } while (!suffixes.try_emplace(*name, 0).second);
  }
}

CaseTable::CaseTable(const Model& model, const CaseFile& file, Task task, const Question& question)
    : model_(model), file_(file), sums_in_solve_(task == Task::kSolve && question.query) {
  if (question.query) {
    variables_ = *question.query;
  } else if (task != Task::kPartition) {
    variables_.resize(model.visible_variable_count());
    std::iota(variables_.begin(), variables_.end(), 0);
  }
  // In the order in which they keep their names: the program's own, the variables, the carried.
  std::vector<std::string> names = {"line", "status", "error"};
  const std::size_t first_answer = names.size();
  for (std::string& name : score_headings(model, task)) names.push_back(std::move(name));
  if (sums_in_solve_) names.emplace_back("value_is_exact");
  for (const int variable : variables_) {
    const std::string name = model.variable_name(variable);
    if (task == Task::kSolve) names.push_back(as_text(name));
    for (int state = 0; task == Task::kMarginals && state < model.domain_sizes()[variable];
         ++state) {
      names.push_back(as_text(fmt::format("{}={}", name, model.state_name(variable, state))));
    }
  }
  const std::size_t first_carried = names.size();
  answer_cells_ = first_carried - first_answer;
  for (const std::string& heading : file.carried_headings) names.push_back(as_text(heading));
  make_distinct(names);

  header_ = "line,status";
  for (std::size_t i = first_carried; i < names.size(); ++i) add_cell(header_, names[i]);
  for (std::size_t i = first_answer; i < first_carried; ++i) add_cell(header_, names[i]);
  header_ += ",error\n";
}

void CaseTable::begin_row(std::string& row, std::size_t index, std::string_view status) const {
  row.append(std::to_string(file_.cases[index].line)).append(",").append(status);
  for (const std::string& cell : file_.carried(index)) add_cell(row, as_carried(cell));
}

void CaseTable::end_row(std::string& row, std::size_t cells, std::string_view error) const {
  add_cell(row.append(answer_cells_ - cells, ','), as_text(error));
  row += '\n';
}

void CaseTable::write(TextBuffer& out, std::size_t index, const Result& result) const {
  std::string& row = out.text();
  begin_row(row, index, name_of(result.status));
  const Solution* best = result.solutions.empty() ? nullptr : &result.solutions.front();
  for (const auto& score : {best ? std::optional(best->score) : std::nullopt, result.upper_bound}) {
    const auto& scale = model_.cost_scale();
    add_number(row, scale ? std::nullopt : score);
    if (scale && score) row += format_cost(*scale, *score);
  }
  if (best == nullptr) return end_row(row, 2, remark_on(result));
  if (sums_in_solve_) row += result.value_is_exact.value_or(true) ? ",true" : ",false";
  for (const int variable : variables_) {
    add_cell(row, as_text(model_.state_name(variable, best->assignment[variable])));
  }
  end_row(row, answer_cells_, remark_on(result));
}

void CaseTable::write(TextBuffer& out, std::size_t index, const SumResult& result) const {
  std::string& row = out.text();
  begin_row(row, index, name_of(result.status));
  add_number(row, result.log10_z);
  add_number(row, result.log10_z_lower_bound);
  add_number(row, result.log10_z_upper_bound);
  if (result.marginals.empty()) return end_row(row, 3, remark_on(result));
  for (const int variable : variables_) {
    for (const double chance : result.marginals[variable]) add_number(row, chance);
  }
  end_row(row, answer_cells_, remark_on(result));
}

void CaseTable::write_error(TextBuffer& out, std::size_t index) const {
  begin_row(out.text(), index, "error");
  end_row(out.text(), 0, file_.cases[index].error);
}

template <typename Answer>
std::string CaseTable::ending_of(const Answer& unknown) const {
  std::string ending;
  end_row(ending, 0, remark_on(unknown));
  return ending;
}

void CaseTable::write_unreached(TextBuffer& out, std::size_t index, std::string_view ending) const {
  begin_row(out.text(), index, name_of(Status::kUnknown));
  out.text() += ending;
}

template <typename Answer>
std::string CaseLines::ending_of(const Answer& unknown) const {
  CaseFile one_case;
  one_case.cases.emplace_back();
  TextBuffer out;
  CaseLines(model_, one_case, in_full_).write(out, 0, unknown);
  return out.text().substr(out.text().find(','));  // all that follows the case's line
}

void CaseLines::write_unreached(TextBuffer& out, std::size_t index, std::string_view ending) const {
  out.text().append(R"({"line": )").append(std::to_string(file_.cases[index].line));
  if (!keys_.empty()) {
    out.text() += R"(, "columns": )";
    JsonObject columns(out);
    for (std::size_t i = 0; i < keys_.size(); ++i) columns.add(keys_[i], file_.carried(index)[i]);
    columns.close();
  }
  out.text() += ending;
}

template std::string CaseTable::ending_of(const Result&) const;
template std::string CaseTable::ending_of(const SumResult&) const;
template std::string CaseLines::ending_of(const Result&) const;
template std::string CaseLines::ending_of(const SumResult&) const;

void write_samples(TextBuffer& out, const Model& model, std::span<const int> variables,
                   const SampleResult& result) {
  const bool has_weights = result.sums.status == SumStatus::kApproximate;
  std::string row;
  const auto end_row = [&] {
    // Each cell has a comma before it.
    out.text().append(row, std::min<std::size_t>(row.size(), 1)).push_back('\n');
    out.flush_if_full();
    row.clear();
  };
  std::vector<std::string> names;
  for (const int variable : variables) names.push_back(as_text(model.variable_name(variable)));
  if (has_weights) names.emplace_back("weight");
  make_distinct(names);
  for (const std::string& name : names) add_cell(row, name);
  end_row();
  for (std::size_t index = 0; index < result.samples.size(); ++index) {
    for (std::size_t column = 0; column < variables.size(); ++column) {
      add_cell(row, as_carried(model.state_name(variables[column], result.samples[index][column])));
    }
    if (has_weights) row += fmt::format(",{:.10g}", result.weights[index]);
    end_row();
  }
}

}  // namespace costshift::report
