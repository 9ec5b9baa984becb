#pragma once

#include <benchmark/benchmark.h>

#include <map>
#include <string>
#include <vector>

namespace costshift {

/// Keeps the best CPU time of each benchmark, named SHAPE/KERNEL/METHOD, and ends with a table that
/// compares the method `simd` with the methods `stream` and `plain`.
class RatioReporter : public benchmark::BenchmarkReporter {
 public:
  bool ReportContext(const Context& context) override;
  void ReportRuns(const std::vector<Run>& runs) override;
  void Finalize() override;

 private:
  std::string cell(const std::string& shape, const std::string& kernel) const;

  std::map<std::string, double> nanoseconds_;
  std::map<std::int64_t, std::string> names_;  // in the order of registration
};

}  // namespace costshift
