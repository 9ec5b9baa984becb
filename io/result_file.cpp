#include "io/result_file.h"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cmath>
#include <system_error>
#include <vector>

#include "costshift/errors.h"
#include "io/compression.h"
#include "io/limits.h"
#include "io/scanner.h"
#include "io/text.h"

namespace costshift {
namespace {

template <typename Answer, typename Line>
void write_task(const std::filesystem::path& path, std::string_view task,
                std::span<const Answer> one_per_sample, const Line& line_of) {
  std::vector<std::string> lines;
  lines.reserve(one_per_sample.size());
  for (const Answer& answer : one_per_sample) lines.push_back(line_of(answer));
  write_result_file(path, task, lines);
}

Assignment parse_mpe_line(std::string_view line, ReadContext& context) {
  Scanner scanner(line, {}, context);
  const auto count = scanner.integer("the number of variables", 0, kMaxVariables);
  scanner.require_room(count, "values");
  context.charge(count * sizeof(int));
  Assignment assignment(count);
  for (int& value : assignment) value = scanner.integer("a value", 0, kMaxDomainSize);
  scanner.expect_end();
  return assignment;
}

SavedResults parse_results(std::string_view text, ReadContext& context) {
  text = trim(text);
  const auto take_line = [&] {
    const std::string_view line = text.substr(0, text.find('\n'));
    text = trim(text.substr(line.size()));
    return trim(line);
  };
  const std::string_view task = take_line();
  if (task != "MPE" && task != "MMAP" && task != "PR" && task != "MAR") {
    return {task.empty() || task == "s UNKNOWN" ? 0U : 1U, {}};
  }
  const bool has_samples = text.find('\n') != std::string_view::npos;
  if (has_samples) take_line();  // their count
  SavedResults saved;
  if (task == "MPE" && !has_samples) saved.assignment = parse_mpe_line(text, context);
  while (!text.empty()) saved.count += take_line() != (task == "PR" ? "nan" : "0");
  return saved;
}

}  // namespace

std::string mpe_line(const Assignment& assignment) {
  std::string line = std::to_string(assignment.size());
  for (const int value : assignment) line.append(" ").append(std::to_string(value));
  return line;
}

std::string mmap_line(std::span<const int> query, const Assignment& assignment) {
  if (assignment.empty()) return "0";
  std::string line = std::to_string(query.size());
  for (const int variable : query) line += fmt::format(" {} {}", variable, assignment.at(variable));
  return line;
}

std::string pr_line(const SumResult& result) {
  const double otherwise = result.status == SumStatus::kInfeasible ? kImpossible : NAN;
  return fmt::to_string(result.log10_z.value_or(otherwise));
}

std::string counting_lines(const SumResult& result, bool is_weighted) {
  const bool is_zero = result.status == SumStatus::kInfeasible;
  // An estimate alone does not show that there is a solution.
  const bool has_solution = result.log10_z && result.log10_z_lower_bound;
  std::string lines = fmt::format("s {}\nc s type {}",
                                  is_zero        ? "UNSATISFIABLE"
                                  : has_solution ? "SATISFIABLE"
                                                 : "UNKNOWN",
                                  is_weighted ? "wmc" : "mc");
  if (!is_zero && !result.log10_z) return lines;
  const double log10_z = result.log10_z.value_or(kImpossible);
  lines += fmt::format("\nc s log10-estimate {}\nc s {} ", log10_z,
                       result.status == SumStatus::kApproximate ? "approx" : "exact");
  if (result.count && !is_weighted) return lines + fmt::format("arb int {}", *result.count);
  if (is_zero) return lines + "double prec-sci 0";
  const double exponent = std::floor(log10_z);
  return lines + fmt::format("double prec-sci {:.12f}e{:+03.0f}", std::pow(10, log10_z - exponent),
                             exponent);
}

std::string mar_line(const SumResult& result) {
  std::string line = std::to_string(result.marginals.size());
  for (const std::vector<double>& chances : result.marginals) {
    line +=
        fmt::format(" {}{}{}", chances.size(), chances.empty() ? "" : " ", fmt::join(chances, " "));
  }
  return line;
}

void write_result_file(const std::filesystem::path& path, std::string_view task,
                       std::span<const std::string> lines) {
  CompressedFile file(path);
  if (!task.empty()) file.write(fmt::format("{}\n", task));
  // As in evidence files, only the form for several samples counts them.
  if (lines.size() > 1) file.write(fmt::format("{}\n", lines.size()));
  for (const std::string& line : lines) {
    file.write(line);
    file.write("\n");
  }
  file.commit();
}

SavedResults read_result_file(const std::filesystem::path& path, std::size_t memory_limit) {
  std::error_code error;
  if (!std::filesystem::is_regular_file(path, error)) return {};
  ReadContext context(display_name(path), {.memory_limit = memory_limit});
  try {
    return parse_results(Text::from_file(path, context).view(), context);
  } catch (const Error&) {
    return {1, {}};
  }
}

void write_uai_result(const std::filesystem::path& path,
                      std::span<const Assignment> one_per_sample) {
  write_task(path, "MPE", one_per_sample, mpe_line);
}

void write_mmap_result(const std::filesystem::path& path, std::span<const int> query,
                       std::span<const Assignment> one_per_sample) {
  write_task(path, "MMAP", one_per_sample,
             [&](const Assignment& assignment) { return mmap_line(query, assignment); });
}

void write_pr_result(const std::filesystem::path& path, std::span<const SumResult> one_per_sample) {
  write_task(path, "PR", one_per_sample, pr_line);
}

void write_mar_result(const std::filesystem::path& path,
                      std::span<const SumResult> one_per_sample) {
  write_task(path, "MAR", one_per_sample, mar_line);
}

}  // namespace costshift
