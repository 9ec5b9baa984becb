#pragma once

#include <cstddef>
#include <map>
#include <mutex>
#include <optional>
#include <set>
#include <string>
#include <vector>

#include "cli/output_file.h"
#include "cli/printer.h"
#include "costshift/solve.h"

namespace costshift::cli {

/// The best that is known for each sample, on its way to standard output and --output. Results wait
/// for the end of the run, unless there are so many that they are printed as they come. One
/// destination that fails does not keep them from the other. Any thread may call any method.
template <typename Answer>
class ResultCollector {
 public:
  /// The most memory that waiting results take.
  static std::size_t most_bytes(const Request& request, const Inputs& inputs);

  ResultCollector(const Request& request, const Inputs& inputs);

  /// Takes in an event of the first sample that is not finished.
  void update(const Progress& progress);
  /// Samples may finish in any order.
  void finish_sample(std::size_t sample, Answer result);

  /// Brings --output up to date. Throws OutputError.
  void save_progress();

  /// Delivers a result for every sample, and takes no more. Those not finished stop for `reason`,
  /// and the one that was being solved is given `seconds`. Returns whether all went well.
  bool deliver(StopReason reason, double seconds);
  /// After an error, keeps what was found before it.
  void rescue(double seconds);

  /// The elimination order of the first sample, if it had one.
  std::vector<int> first_order() const;

 private:
  std::size_t next_sample() const { return printed_ + waiting_.size(); }
  void take(Answer result);
  void take_unfinished(StopReason reason, double seconds);
  bool print_waiting(bool is_last);
  void dump_waiting(bool is_last);
  bool save_at_end();

  const Request& request_;
  const Inputs& inputs_;
  const int threads_;
  const std::size_t most_waiting_;
  std::optional<OutputFile> output_;

  mutable std::mutex mutex_;
  Printer printer_;
  /// Prints JSON on standard error, for results that reached no other place.
  std::optional<Printer> dump_;
  /// In order, the samples are printed, waiting, and then unfinished or early.
  std::size_t printed_ = 0;
  std::vector<Answer> waiting_;
  Answer current_;
  std::map<std::size_t, Answer> early_;
  std::vector<int> first_order_;
  std::string precision_warning_;
  /// What the results report as having gone wrong.
  std::set<std::string> failures_;
  bool has_any_result_ = false;
  /// Whether `current_` has a solution that `output_` has not been given.
  bool is_output_stale_ = false;
  bool can_print_ = true;
  bool is_closed_ = false;
  bool has_failed_ = false;
};

}  // namespace costshift::cli
