#include <fmt/format.h>
#include <fmt/ranges.h>

#include <cmath>
#include <string>

#include "costshift/io.h"
#include "io/compression.h"

namespace costshift {
namespace {

template <typename Answer, typename Line>
void write_task(const std::filesystem::path& path, std::string_view task,
                std::span<const Answer> one_per_sample, const Line& line_of) {
  std::string text = fmt::format("{}\n", task);
  // As in evidence files, only the form for several samples counts them.
  if (one_per_sample.size() > 1) text += std::to_string(one_per_sample.size()) + '\n';
  for (const Answer& answer : one_per_sample) text.append(line_of(answer)).push_back('\n');
  CompressedFile file(path);
  file.write(text);
  file.commit();
}

}  // namespace

void write_uai_result(const std::filesystem::path& path,
                      std::span<const Assignment> one_per_sample) {
  write_task(path, "MPE", one_per_sample, [](const Assignment& assignment) {
    std::string line = std::to_string(assignment.size());
    for (const int value : assignment) line.append(" ").append(std::to_string(value));
    return line;
  });
}

void write_mmap_result(const std::filesystem::path& path, std::span<const int> query,
                       std::span<const Assignment> one_per_sample) {
  write_task(path, "MMAP", one_per_sample, [&](const Assignment& assignment) {
    if (assignment.empty()) return std::string("0");
    std::string line = std::to_string(query.size());
    for (const int variable : query)
      line += fmt::format(" {} {}", variable, assignment.at(variable));
    return line;
  });
}

void write_pr_result(const std::filesystem::path& path, std::span<const SumResult> one_per_sample) {
  write_task(path, "PR", one_per_sample, [](const SumResult& result) {
    const double otherwise = result.status == SumStatus::kInfeasible ? kImpossible : NAN;
    return fmt::to_string(result.log10_z.value_or(otherwise));
  });
}

void write_mar_result(const std::filesystem::path& path,
                      std::span<const SumResult> one_per_sample) {
  write_task(path, "MAR", one_per_sample, [](const SumResult& result) {
    std::string line = std::to_string(result.marginals.size());
    for (const std::vector<double>& chances : result.marginals) {
      line += fmt::format(" {}{}{}", chances.size(), chances.empty() ? "" : " ",
                          fmt::join(chances, " "));
    }
    return line;
  });
}

}  // namespace costshift
