#pragma once

#include <cstddef>
#include <span>

#include "cli/arguments.h"
#include "cli/inputs.h"
#include "report/text.h"

namespace costshift::cli {

/// Prints the results of the samples, as JSON or for people, a run of samples at a time. The text
/// goes to `sink` in pieces, and is never held whole.
class Printer {
 public:
  Printer(const Request& request, const Inputs& inputs, bool as_json,
          report::TextBuffer::Sink sink);

  /// `results` are those of the samples from `first` on. `is_last` ends the text.
  template <typename Answer>
  void print(std::size_t first, std::span<const Answer> results, bool is_last);

 private:
  void summarise(std::size_t sample, const Result& result);
  void summarise(std::size_t sample, const SumResult& result);

  const Request& request_;
  const Inputs& inputs_;
  const bool as_json_;
  report::TextBuffer out_;
  bool has_begun_ = false;
};

/// The part of the time limit to keep back for printing a long list of solutions or samples.
double seconds_to_print(const Request& request, const Inputs& inputs);

}  // namespace costshift::cli
