#pragma once

#include <string>
#include <vector>

#include "costshift/io.h"
#include "costshift/question.h"
#include "costshift/result.h"

namespace costshift::report {

/// The answers to cases as CSV. Every row starts with the case's line and status, ends with its
/// error, and comes with its line end.
class CaseTable {
 public:
  enum class Task { kSolve, kMarginals, kPartition };

  CaseTable(const Model& model, Task task, const Question& question);

  std::string header() const;
  std::string row(const Case& asked, const Result& result) const;
  std::string row(const Case& asked, const SumResult& result) const;
  std::string error_row(const Case& asked) const;

 private:
  std::string finish(std::string row, std::size_t cells, std::string_view error = {}) const;

  const Model& model_;
  const bool sums_in_solve_;
  /// Those that have columns.
  std::vector<int> variables_;
  std::vector<std::string> headings_;
};

/// The same as lines of JSON, which leave out the statistics.
std::string case_json(const Model& model, const Case& asked, const Result& result,
                      bool list_solutions);
std::string case_json(const Model& model, const Case& asked, const SumResult& result,
                      bool with_marginals);
std::string case_error_json(const Case& asked);

}  // namespace costshift::report
