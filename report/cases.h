#pragma once

#include <cstddef>
#include <span>
#include <string>
#include <vector>

#include "costshift/question.h"
#include "costshift/result.h"
#include "io/cases.h"
#include "report/text.h"

namespace costshift::report {

/// Gives each name that repeats an earlier one a suffix, ".1", ".2" and so on, as pandas and R do.
void make_distinct(std::vector<std::string>& names);

/// The answers to cases as CSV. Every row starts with the case's line, its status and its carried
/// cells, ends with its error, and comes with its line end. Cases are known by their index.
class CaseTable {
 public:
  enum class Task { kSolve, kMarginals, kPartition };

  CaseTable(const Model& model, const CaseFile& file, Task task, const Question& question);

  const std::string& header() const { return header_; }
  void write(TextBuffer& out, std::size_t index, const Result& result) const;
  void write(TextBuffer& out, std::size_t index, const SumResult& result) const;
  void write_error(TextBuffer& out, std::size_t index) const;

  /// The cases that a run does not reach all end alike, so that is formatted once.
  template <typename Answer>
  std::string ending_of(const Answer& unknown) const;
  void write_unreached(TextBuffer& out, std::size_t index, std::string_view ending) const;

 private:
  void begin_row(std::string& row, std::size_t index, std::string_view status) const;
  /// `cells` is the number written since `begin_row`.
  void end_row(std::string& row, std::size_t cells, std::string_view error) const;

  const Model& model_;
  const CaseFile& file_;
  const bool sums_in_solve_;
  /// Those that have columns.
  std::vector<int> variables_;
  /// The columns between the carried ones and the error.
  std::size_t answer_cells_ = 0;
  std::string header_;
};

/// Samples of these variables as CSV, with a last column of weights unless they are exact.
void write_samples(TextBuffer& out, const Model& model, std::span<const int> variables,
                   const SampleResult& result);

/// The answers to cases as lines of JSON, which leave out the statistics.
class CaseLines {
 public:
  /// `in_full` adds the list of solutions, or the marginals.
  CaseLines(const Model& model, const CaseFile& file, bool in_full);

  void write(TextBuffer& out, std::size_t index, const Result& result) const;
  void write(TextBuffer& out, std::size_t index, const SumResult& result) const;
  void write_error(TextBuffer& out, std::size_t index) const;

  template <typename Answer>
  std::string ending_of(const Answer& unknown) const;
  void write_unreached(TextBuffer& out, std::size_t index, std::string_view ending) const;

 private:
  template <typename Add>
  void write_line(TextBuffer& out, std::size_t index, const Add& add_members) const;

  const Model& model_;
  const CaseFile& file_;
  const bool in_full_;
  std::vector<std::string> keys_;
};

}  // namespace costshift::report
