#include "cli/batches.h"

#include <algorithm>
#include <type_traits>
#include <utility>
#include <vector>

#include "cli/watchdog.h"
#include "graph/problem.h"

namespace costshift::cli {
namespace {

/// A larger batch leaves threads waiting for its last question less often, but takes more memory.
std::size_t batch_bytes(const Request& request) {
  constexpr std::size_t kMost = 64 << 20;
  constexpr std::size_t kShareOfLimit = 16;
  return std::min(kMost, request.config.options.memory_limit.value_or(SIZE_MAX) / kShareOfLimit);
}

}  // namespace

std::size_t answer_bytes(const Request& request, const Inputs& inputs) {
  constexpr std::size_t kBytesPerVariable = 48;
  constexpr std::size_t kBytesPerProbability = 48;
  const std::vector<int>& sizes = inputs.model.domain_sizes();
  std::size_t bytes = 2 * sizeof(Result) + kBytesPerVariable * sizes.size();
  if (request.action != Request::Action::kMarginals)
    return bytes * request.config.options.solutions;
  const Options& options = request.config.options;
  for (int factor = 0; options.factor_marginals && factor < inputs.model.factor_count(); ++factor) {
    bytes += kBytesPerProbability * inputs.model.stored_table(factor).potential.size();
  }
  if (const auto& query = inputs.question.query) {
    constexpr double kMostEntries = 1 << 30;
    if (options.joint)
      bytes += kBytesPerProbability *
               static_cast<std::size_t>(std::min(kMostEntries, entry_count(*query, sizes)));
    for (const int variable : *query) bytes += kBytesPerProbability * sizes[variable];
  } else {
    for (const int states : sizes) bytes += kBytesPerProbability * states;
  }
  return bytes;
}

std::size_t Batches::most_bytes(const Request& request, const Inputs& inputs, std::size_t count) {
  const double each = inputs.question_bytes({}) + answer_bytes(request, inputs);
  return static_cast<std::size_t>(std::min<double>(batch_bytes(request), count * each));
}

Batches::Batches(const Request& request, const Inputs& inputs, const Control& control)
    : request_(request),
      inputs_(inputs),
      control_(control),
      session_(inputs.model, inputs.options, control) {}

/// The session shares all the time that is left among the questions that it is given. An earlier
/// start keeps back the time of those in later batches.
Control Batches::control_for(std::size_t asked, std::size_t left) const {
  constexpr double kShortestShare = 0.5;  // as in the session
  Control control = control_;
  if (!inputs_.options.time_limit) return control;
  const double seconds = *inputs_.options.time_limit - seconds_since(*control_.start);
  const double spare = seconds - asked * std::max(kShortestShare, seconds / left);
  if (spare > 0) {
    *control.start -=
        std::chrono::duration_cast<Clock::duration>(std::chrono::duration<double>(spare));
  }
  return control;
}

template <typename Answer>
std::size_t Batches::ask(std::size_t first, std::size_t count, const EvidenceAt& evidence_at,
                         const Session::Receiver<Answer>& receive) const {
  const std::size_t per_answer = answer_bytes(request_, inputs_);
  const std::size_t most = batch_bytes(request_);
  std::vector<Question> questions;
  std::vector<std::size_t> indices;
  std::size_t end = first;
  for (std::size_t bytes = 0; end < count && bytes <= most; ++end) {
    bytes += per_answer;
    const Evidence* evidence = evidence_at(end);
    if (evidence == nullptr) continue;
    bytes += inputs_.question_bytes(*evidence);
    questions.push_back(inputs_.question_with(*evidence));
    indices.push_back(end);
  }
  const Control control = control_for(end - first, count - first);
  const auto pass_on = [&](std::size_t index, Answer answer) {
    receive(indices[index], std::move(answer));
  };
  if constexpr (std::is_same_v<Answer, Result>) {
    session_.solve(questions, pass_on, control);
  } else if (request_.action == Request::Action::kMarginals) {
    session_.marginals(questions, pass_on, control);
  } else {
    session_.partition(questions, pass_on, control);
  }
  return end;
}

template std::size_t Batches::ask(std::size_t, std::size_t, const EvidenceAt&,
                                  const Session::Receiver<Result>&) const;
template std::size_t Batches::ask(std::size_t, std::size_t, const EvidenceAt&,
                                  const Session::Receiver<SumResult>&) const;

}  // namespace costshift::cli
