#include "bench/micro/ratio_reporter.h"

#include <fmt/core.h>

#include <algorithm>
#include <ostream>

namespace costshift {
namespace {

void append_once(std::vector<std::string>& list, const std::string& item) {
  if (std::find(list.begin(), list.end(), item) == list.end()) list.push_back(item);
}

}  // namespace

bool RatioReporter::ReportContext(const Context& context) {
  PrintBasicContext(&GetErrorStream(), context);
  return true;
}

void RatioReporter::ReportRuns(const std::vector<Run>& runs) {
  for (const Run& run : runs) {
    if (run.run_type != Run::RT_Iteration) continue;
    const std::string& name = run.run_name.function_name;
    double& best = nanoseconds_.try_emplace(name, run.GetAdjustedCPUTime()).first->second;
    best = std::min(best, run.GetAdjustedCPUTime());
    names_[std::stoll(run.report_label)] = name;
  }
}

std::string RatioReporter::cell(const std::string& shape, const std::string& kernel) const {
  const auto time = [&](const char* method) {
    const auto found = nanoseconds_.find(fmt::format("{}/{}/{}", shape, kernel, method));
    return found == nanoseconds_.end() ? 0 : found->second;
  };
  const double simd = time("simd");
  if (simd == 0) return "";
  const std::string speed = time("stream") > 0 ? fmt::format("{:.0f}%", 100 * time("stream") / simd)
                                               : fmt::format("{:.0f}ns", simd);
  return time("plain") > 0 ? fmt::format("{} {:4.1f}x", speed, time("plain") / simd) : speed;
}

void RatioReporter::Finalize() {
  std::vector<std::string> shapes;
  std::vector<std::string> kernels;
  for (const auto& [position, name] : names_) {
    const std::size_t first = name.find('/');
    append_once(shapes, name.substr(0, first));
    append_once(kernels, name.substr(first + 1, name.rfind('/') - first - 1));
  }
  std::ostream& out = GetOutputStream();
  out << "Share of the streaming limit (or time of a call), and speed-up over a plain loop\n";
  out << fmt::format("{:26}", "");
  for (const std::string& kernel : kernels) out << fmt::format("{:>14}", kernel);
  for (const std::string& shape : shapes) {
    std::string line = fmt::format("\n{:26}", shape);
    for (const std::string& kernel : kernels) line += fmt::format("{:>14}", cell(shape, kernel));
    out << line.erase(line.find_last_not_of(' ') + 1);
  }
  out << '\n';
}

}  // namespace costshift
