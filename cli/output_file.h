#pragma once

#include <cstddef>
#include <mutex>
#include <optional>
#include <string>
#include <vector>

#include "cli/arguments.h"
#include "cli/inputs.h"

namespace costshift::cli {

/// The file of --output, with the best result so far for each sample. It does not replace an
/// earlier file that is worth more: one with results for more samples or, when the run has a
/// checkpoint, one with a better assignment. Any thread may call any method.
class OutputFile {
 public:
  /// The most memory that the file's lines take.
  static std::size_t most_bytes(const Request& request, const Inputs& inputs);

  OutputFile(const Request& request, const Inputs& inputs);

  void set(std::size_t sample, const Result& result);
  void set(std::size_t sample, const SumResult& result);

  /// Returns false if it left the earlier file. Throws OutputError.
  bool save();
  /// Tells the user why `save` returned false.
  void explain_kept() const;

 private:
  void set_line(std::size_t sample, std::string line, bool has_result);
  std::string partition_line(const SumResult& result) const;
  std::string_view task() const;
  bool is_outscored() const;

  const Request& request_;
  const Inputs& inputs_;
  std::size_t earlier_results_ = 0;
  /// Of the earlier file's assignment, where that answers this run's question.
  std::optional<double> earlier_score_;

  mutable std::mutex mutex_;
  std::vector<std::string> lines_;
  std::vector<bool> has_result_;
  std::size_t results_ = 0;
  double score_ = kImpossible;
  bool is_proved_ = false;
};

}  // namespace costshift::cli
