#pragma once

#include <cstddef>
#include <functional>

#include "cli/arguments.h"
#include "cli/inputs.h"
#include "costshift/sums.h"

namespace costshift::cli {

/// Answers many questions, from cases or from samples of evidence, with one `Session`. It takes
/// them in batches, so that their memory does not grow with their number.
class Batches {
 public:
  /// The evidence of a question, or null for one that is not to be asked.
  using EvidenceAt = std::function<const Evidence*(std::size_t index)>;

  /// The most memory that a batch takes, with answers that wait for earlier ones.
  static std::size_t most_bytes(const Request& request, const Inputs& inputs, std::size_t count);

  /// Orders and compiles the model. `control` must have a start.
  Batches(const Request& request, const Inputs& inputs, const Control& control);

  /// Asks one batch of the questions from `first` up to `count`, and returns the index after it.
  /// `receive` is called as by the session, but with these indices.
  template <typename Answer>
  std::size_t ask(std::size_t first, std::size_t count, const EvidenceAt& evidence_at,
                  const Session::Receiver<Answer>& receive) const;

 private:
  Control control_for(std::size_t asked, std::size_t left) const;

  const Request& request_;
  const Inputs& inputs_;
  const Control control_;
  const Session session_;
};

/// Roughly the memory that one answer takes, as a result or as text.
std::size_t answer_bytes(const Request& request, const Inputs& inputs);

/// Whether the answer is more than "unknown".
template <typename Answer>
bool is_known(const Answer& answer) {
  return answer.status != decltype(answer.status)::kUnknown;
}

}  // namespace costshift::cli
