#include <algorithm>
#include <atomic>
#include <mutex>
#include <utility>

#include "engine/sums/question.h"
#include "platform/arena.h"
#include "platform/parallel.h"
#include "platform/resources.h"
#include "solver/sums/boltzmann.h"
#include "solver/sums/compiled.h"

namespace costshift {
namespace {

/// The share of the threads, the time and the memory that one case has.
struct Stream {
  Options options;
  Control control;
};
/// Gets no stream if the case is not to be started, and then the reason.
using CaseWork = std::function<void(std::size_t, const Stream*, StopReason)>;

/// With enough cases each thread takes one at a time, and otherwise all threads take each case.
void spread(const Model& model, const Options& options, std::size_t count, const Control& control,
            const CaseWork& work) {
  // A share of the time that is shorter would go on setting up.
  constexpr double kShortestShare = 0.5;
  constexpr double kLeastStreamBytes = 64 << 20;
  const int threads = usable_threads(options);
  const auto memory = static_cast<double>(usable_memory(options.memory_limit, threads));
  const Stopwatch watch(control.start.value_or(Stopwatch::Clock::now()));
  const double room = std::max(0.0, memory - control.bytes_in_use);
  const double streams_in_memory = room / (kLeastStreamBytes + 8.0 * unshared_bytes(model));
  const int streams =
      count < 2 * threads ? 1 : static_cast<int>(std::clamp<double>(streams_in_memory, 1, threads));
  std::atomic<std::size_t> next = 0;
  std::atomic<bool> has_failed = false;
  const auto run_stream = [&] {
    Stream stream{options, {}};
    // In an arena of its own, a case that does not fit in memory can go on with fewer threads.
    stream.options.use_caller_arena = streams > 1 || options.use_caller_arena;
    stream.options.threads = threads;
    stream.options.memory_limit = static_cast<std::size_t>(memory);
    stream.control.stop = control.stop;
    stream.control.bytes_in_use = static_cast<std::size_t>(memory - room / streams);
    for (std::size_t index = next++; index < count && !has_failed; index = next++) {
      const double left = options.time_limit.value_or(INFINITY) - watch.seconds();
      if (control.stop.stop_requested() || left <= 0) {
        work(index, nullptr, left <= 0 ? StopReason::kTimeLimit : StopReason::kInterrupted);
        continue;
      }
      const double share = std::max(kShortestShare, left * streams / (count - index));
      if (options.time_limit) stream.options.time_limit = std::min(left, share);
      try {
        work(index, &stream, StopReason::kCompleted);
      } catch (...) {
        has_failed = true;
        throw;
      }
    }
  };
  const auto run_streams = [&] {
    if (streams == 1) return run_stream();
    parallel_for(streams, [&](int) { run_in_arena({}, 1, run_stream); });
  };
  run_in_arena(options, threads, run_streams);
}

/// `ask(question, options, control)` gives the answer to one case.
template <typename Answer, typename Ask>
void for_each_case(const Model& model, const Options& options, std::span<const Question> cases,
                   const Session::Receiver<Answer>& receive, const Control& control,
                   const Ask& ask) {
  for (const Question& question : cases) check_question(model, question);
  spread(model, options, cases.size(), control,
         [&](std::size_t index, const Stream* stream, StopReason reason) {
           Answer unanswered;
           unanswered.stop_reason = reason;
           if (stream == nullptr) return receive(index, std::move(unanswered));
           receive(index, ask(cases[index], stream->options, stream->control));
         });
}

void check_for_session(const Options& options) {
  validate(options);
  if (options.checkpoint.empty()) return;
  throw OptionError("checkpoint: it belongs to one question, not to many cases; leave it out");
}

}  // namespace

class Session::State {
 public:
  /// The model as the sums see it, at one revision and one beta.
  struct Form {
    Form(const Model& source, const Options& options, const Control& control, KnownOrder order)
        : revision(source.revision()),
          beta(options.beta),
          weights(beta ? std::optional(boltzmann_model(source, *beta)) : std::nullopt),
          model(weights ? *weights : source),
          ignores_limit(beta && limit_matters(source)),
          compiled(model, options, control, std::move(order)) {}

    const std::uint64_t revision;
    const std::optional<double> beta;
    const std::optional<Model> weights;
    const Model& model;
    const bool ignores_limit;
    const Compiled compiled;
  };

  State(const Model& model, const Options& options, const Control& control)
      : model_(model),
        options_(options),
        form_(std::make_shared<const Form>(model, options, control, KnownOrder())) {}

  const Model& model() const { return model_; }

  /// It is compiled anew if a table has changed, on the threads of the call and along the old
  /// order.
  std::shared_ptr<const Form> form(const Options& call, std::optional<double> beta) {
    const std::lock_guard lock(mutex_);
    if (form_->revision != model_.revision() || form_->beta != beta) {
      options_.beta = beta;
      options_.threads = call.threads;
      options_.use_caller_arena = call.use_caller_arena;
      form_ = std::make_shared<const Form>(model_, options_, Control(), form_->compiled.order());
    }
    return form_;
  }

  SumResult sum(const Form& form, const Question& question, bool wants_marginals,
                const Options& options, const Control& control) const {
    if (form.ignores_limit) {
      return (wants_marginals ? costshift::marginals : costshift::partition)(model_, options,
                                                                             question, control);
    }
    if (!options.beta) return form.compiled.sum(question, wants_marginals, options, control);
    Options plain = options;
    plain.beta.reset();
    return form.compiled.sum(question, wants_marginals, plain, control);
  }

  void sum_each(std::span<const Question> cases, bool wants_marginals, const Options& options,
                const Receiver<SumResult>& receive, const Control& control) {
    const std::shared_ptr<const Form> own = form(options, options.beta);
    for_each_case(own->model, options, cases, receive, control,
                  [&](const Question& question, const auto&... how) {
                    return sum(*own, question, wants_marginals, how...);
                  });
  }

  /// A model of costs has no tree to maximise on.
  std::shared_ptr<const Form> form_to_solve(const Options& call) {
    return model_.cost_scale() ? nullptr : form(call, {});
  }

  Result solve(const Form* form, const Question& question, const Options& options,
               const Control& control, bool is_alone) {
    if (auto answer =
            form != nullptr ? form->compiled.maximise(question, options, control) : std::nullopt)
      return std::move(*answer);
    if (!is_alone || question.query) return marginal_map(model_, options, question, control);
    std::unique_lock lock(mutex_);
    WarmStart warm = warm_;
    lock.unlock();
    Result result = answer_maximum(model_, options, question, control, &warm);
    lock.lock();
    warm_ = std::move(warm);
    return result;
  }

 private:
  const Model& model_;
  std::mutex mutex_;  // guards the rest
  Options options_;
  std::shared_ptr<const Form> form_;
  WarmStart warm_;
};

Session::Session(const Model& model, const Options& options, const Control& control)
    : options_(options) {
  check_for_session(options);
  state_ = std::make_shared<State>(model, options, control);
}

Session::Session(std::shared_ptr<State> state, Options options)
    : state_(std::move(state)), options_(std::move(options)) {}

Session::Session(Session&&) noexcept = default;
Session& Session::operator=(Session&&) noexcept = default;
Session::~Session() = default;

Session Session::with(const Options& options) const {
  check_for_session(options);
  return {state_, options};
}

bool Session::is_compiled() const {
  if (state_->model().cost_scale() && !options_.beta) return false;
  const auto form =
      state_->form(options_, state_->model().cost_scale() ? options_.beta : std::nullopt);
  return form->compiled.has_tree() && !form->ignores_limit;
}

SumResult Session::partition(const Question& question, const Control& control) const {
  return state_->sum(*state_->form(options_, options_.beta), question, false, options_, control);
}

SumResult Session::marginals(const Question& question, const Control& control) const {
  return state_->sum(*state_->form(options_, options_.beta), question, true, options_, control);
}

Result Session::solve(const Question& question, const Control& control) const {
  return state_->solve(state_->form_to_solve(options_).get(), question, options_, control, true);
}

void Session::partition(std::span<const Question> cases, const Receiver<SumResult>& receive,
                        const Control& control) const {
  state_->sum_each(cases, false, options_, receive, control);
}

void Session::marginals(std::span<const Question> cases, const Receiver<SumResult>& receive,
                        const Control& control) const {
  state_->sum_each(cases, true, options_, receive, control);
}

void Session::solve(std::span<const Question> cases, const Receiver<Result>& receive,
                    const Control& control) const {
  const auto form = state_->form_to_solve(options_);
  for_each_case(state_->model(), options_, cases, receive, control,
                [&](const Question& question, const auto&... how) {
                  return state_->solve(form.get(), question, how..., false);
                });
}

}  // namespace costshift
