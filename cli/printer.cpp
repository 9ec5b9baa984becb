#include "cli/printer.h"

#include <fmt/core.h>

#include <algorithm>
#include <utility>

#include "cli/summary.h"
#include "platform/resources.h"
#include "report/json.h"

namespace costshift::cli {

Printer::Printer(const Request& request, const Inputs& inputs, bool as_json,
                 report::TextBuffer::Sink sink)
    : request_(request), inputs_(inputs), as_json_(as_json), out_(std::move(sink)) {}

void Printer::summarise(std::size_t sample, const Result& result) {
  const bool solves = request_.action == Request::Action::kSolve;
  cli::summarise(out_, inputs_.model, inputs_.question_with(inputs_.samples[sample]).evidence,
                 result, solves ? kSolveCommand : kBoundCommand, request_.config.options);
}

void Printer::summarise(std::size_t sample, const SumResult& result) {
  out_.text() +=
      cli::summarise_sums(inputs_.model, inputs_.question_with(inputs_.samples[sample]), result);
}

template <typename Answer>
void Printer::print(std::size_t first, std::span<const Answer> results, bool is_last) {
  const std::size_t samples = inputs_.samples.size();
  const bool in_full = request_.action == Request::Action::kMarginals || request_.list_solutions;
  const std::size_t peak_bytes = peak_resident_bytes();
  std::string& text = out_.text();
  for (std::size_t i = 0; i < results.size(); ++i) {
    const bool is_first = !std::exchange(has_begun_, true);
    if (as_json_) {
      if (samples > 1) text += is_first ? R"({"samples": [)" : ", ";
      report::write_json(out_, inputs_.model, results[i], in_full, peak_bytes);
    } else {
      if (!is_first) text += '\n';
      if (samples > 1) text += fmt::format("Sample {} of {}\n", first + i + 1, samples);
      summarise(first + i, results[i]);
      if (request_.config.statistics) text += subsolver_table(results[i].statistics);
    }
    out_.flush_if_full();
  }
  if (is_last && as_json_) text += samples > 1 ? "]}\n" : "\n";
  out_.flush();
}

template void Printer::print(std::size_t, std::span<const Result>, bool);
template void Printer::print(std::size_t, std::span<const SumResult>, bool);

double seconds_to_print(const Request& request, const Inputs& inputs) {
  // These are on the slow side, since a pipe or a disk takes its share.
  constexpr double kSecondsPerSample = 8e-6;
  constexpr double kSecondsPerCase = 3e-7;
  constexpr double kSecondsPerSolution = 1e-6;
  constexpr double kSecondsPerValue = 1e-8;
  constexpr double kSecondsPerNamedValue = 6e-8;
  // A run may end this long after its limit anyway.
  constexpr double kGraceSeconds = 0.05;
  // Fewer solutions may be found than were asked for, and finding one takes longer than printing
  // it.
  constexpr double kLargestShare = 0.3;
  const Options& options = request.config.options;
  if (!options.time_limit) return 0;
  const bool has_names = request.config.json && inputs.model.has_names();
  const double each =
      kSecondsPerSolution + inputs.model.visible_variable_count() *
                                (has_names ? kSecondsPerNamedValue : kSecondsPerValue);
  // Samples and cases that the time does not reach are all printed at the end.
  const double seconds =
      (options.within && options.solutions == 1 ? INFINITY : options.solutions - 1) * each +
      inputs.samples.size() * kSecondsPerSample + inputs.cases.cases.size() * kSecondsPerCase;
  return std::clamp(seconds - kGraceSeconds, 0.0, kLargestShare * *options.time_limit);
}

}  // namespace costshift::cli
