#pragma once

#include <cstddef>
#include <functional>
#include <memory>
#include <span>

#include "costshift/question.h"
#include "costshift/solve.h"

// The questions that sum variables out. They throw as `solve` does, and InputError for a model of
// costs, which has no probabilities to sum unless `Options::beta` gives it some.

namespace costshift {

/// The partition function Z: the sum of the weights of all assignments that agree with the
/// evidence. It is exact where time and memory allow, and otherwise bounded and estimated.
SumResult partition(const Model& model, const Options& options = {}, const Question& question = {},
                    const Control& control = {});

/// The same, with the posterior of each variable of the query.
SumResult marginals(const Model& model, const Options& options = {}, const Question& question = {},
                    const Control& control = {});

/// Draws `Options::samples` assignments. A seed gives the same ones on any number of threads.
SampleResult sample(const Model& model, const Options& options = {}, const Question& question = {},
                    const Control& control = {});

/// Marginal MAP: the values of the query under which the sum over all other variables is largest.
/// Without a query it is `solve`, with any likelihoods.
Result marginal_map(const Model& model, const Options& options = {}, const Question& question = {},
                    const Control& control = {});

/// Many questions about one model, which is ordered once and, if narrow, compiled to a junction
/// tree. Any threads may ask at once. The limits of the options hold for each call.
class Session {
 public:
  /// Takes the answer to one of many cases: from several threads at once, and in any order.
  template <typename Answer>
  using Receiver = std::function<void(std::size_t index, Answer answer)>;

  /// The model must outlive the session. Between calls its tables may be set anew, but nothing may
  /// be added. `control` is for the compilation.
  explicit Session(const Model& model, const Options& options = {}, const Control& control = {});
  Session(Session&&) noexcept;
  Session& operator=(Session&&) noexcept;
  ~Session();

  /// The same session under other options, such as a shorter time limit for one call.
  Session with(const Options& options) const;
  const Options& options() const { return options_; }

  /// Whether the junction tree is compiled, so that a sum takes about a millisecond at most.
  bool is_compiled() const;

  SumResult partition(const Question& question = {}, const Control& control = {}) const;
  SumResult marginals(const Question& question = {}, const Control& control = {}) const;
  /// As `marginal_map`. Under the same evidence as the last time, it starts from that answer, and
  /// with the method that proved it.
  Result solve(const Question& question = {}, const Control& control = {}) const;

  /// These spread the cases over the threads, which share the time and the memory, and report no
  /// progress. Every case gets an answer, which is `kUnknown` if time ran out before it.
  void partition(std::span<const Question> cases, const Receiver<SumResult>& receive,
                 const Control& control = {}) const;
  void marginals(std::span<const Question> cases, const Receiver<SumResult>& receive,
                 const Control& control = {}) const;
  void solve(std::span<const Question> cases, const Receiver<Result>& receive,
             const Control& control = {}) const;

 private:
  class State;
  Session(std::shared_ptr<State> state, Options options);

  std::shared_ptr<State> state_;
  Options options_;
};

}  // namespace costshift
