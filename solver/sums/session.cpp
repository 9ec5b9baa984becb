#include <algorithm>
#include <atomic>
#include <utility>

#include "engine/sums/exact.h"
#include "engine/sums/junction_tree.h"
#include "engine/sums/question.h"
#include "engine/sums/work.h"
#include "graph/order/order_search.h"
#include "platform/arena.h"
#include "platform/parallel.h"
#include "presolve/precision/magnitudes.h"
#include "solver/sums/answer.h"

namespace costshift {
namespace {

double score_of(const SumResult& sums) {
  return sums.log10_z.value_or(kImpossible);
}

double score_of(const Result& result) {
  return result.solutions.empty() ? kImpossible : result.solutions.front().score;
}

}  // namespace

class Session::State {
 public:
  State(const Model& model, const Options& options, const Control& control)
      : model_(model), tabulated_(model, options, control), options_(options), magnitudes_(model) {
    if (!options.checkpoint.empty()) {
      throw OptionError("checkpoint: it belongs to one question, not to many cases; leave it out");
    }
    const bool may_compile = !model.cost_scale() && !model.has_wide_noisy_nodes() &&
                             magnitudes_.is_ordinary_at(0) && tabulated_.fits();
    const Control beside = tabulated_.beside_source(control);
    Run run(may_compile ? tabulated_.tables() : model, options, beside);
    threads_ = run.threads();
    memory_ = run.memory().limit();
    table_bytes_ = unshared_bytes(run.model());
    if (may_compile) run.execute([&] { compile(run); });
  }

  bool is_compiled() const { return tree_.has_value(); }
  const Options& options() const { return options_; }

  SumResult sum(const Question& question, bool wants_marginals, const Options& options,
                const Control& control) const {
    if (tree_) {
      const auto ask = [&] { return tree_->sum(question, wants_marginals); };
      if (auto answer = ask_tree(question, options, control, ask)) {
        round_count(model_, question, *answer);
        return std::move(*answer);
      }
    }
    return answer_sum(tabulated_, options, question, wants_marginals, known_, control);
  }

  Result solve(const Question& question, const Options& options, const Control& control) const {
    if (tree_ && !question.query && options.solutions == 1) {
      const auto ask = [&] { return tree_->maximise(question); };
      if (auto answer = ask_tree(question, options, control, ask)) return std::move(*answer);
    }
    return marginal_map(model_, options, question, control);
  }

  /// `ask(question, options, control)` gives the answer to one case.
  template <typename Answer, typename Ask>
  void for_each_case(std::span<const Question> cases, const Receiver<Answer>& receive,
                     const Control& control, const Ask& ask) const {
    for (const Question& question : cases) check_question(model_, question);
    spread(cases.size(), control, [&](std::size_t index, const Stream* stream, StopReason reason) {
      Answer unanswered;
      unanswered.stop_reason = reason;
      if (stream == nullptr) return receive(index, std::move(unanswered));
      receive(index, ask(cases[index], stream->options, stream->control));
    });
  }

 private:
  /// The share of the threads, the time and the memory that one case has.
  struct Stream {
    Options options;
    Control control;
  };
  /// Gets no stream if the case is not to be started, and then the reason.
  using CaseWork = std::function<void(std::size_t, const Stream*, StopReason)>;

  void compile(Run& run) {
    if (may_sum_forest(run)) return;
    const Model& tables = run.model();
    const std::vector<bool> all(tables.variable_count(), true);
    double values = 0;
    for (const int domain : tables.domain_sizes()) values += domain;
    if (values > table_bytes_) return;  // a huge domain in no table, which a question may drop
    reserve_for_sums(tables, all, run.memory());
    const Reduced posed = pose_sum(tables, {}, all, false, run.stop());
    const Problem& problem = posed.problem;
    const RunLog::PhaseScope phase(run.log(), Phase::kOrder);
    Order order;
    if (options_.order.empty()) {
      OrderEffort effort{.seed = options_.seed, .room = run.memory().room()};
      order = search_order(problem, effort, run.stop());
      const double work =
          std::min({run.tuning().sum_session_order_work, 1e3 * std::exp2(order.log2_entries),
                    1e8 * run.watchdog().seconds_left()});
      effort.trials = options_.order_trials.value_or(static_cast<int>(work / trial_work(problem)));
      Order rival = search_order(problem, effort, run.stop());
      if (rival.log2_entries < order.log2_entries) order = std::move(rival);
    } else {
      order = evaluate_order(problem, posed.postsolve.reduce_order(run.options().order));
    }
    known_.variables = posed.postsolve.restore_order(order.variables);

    // Beyond this, it pays to cut the evidence out of the tables and to order what is left.
    const double most_entries = 3e4 + 1e3 * problem.variable_count();
    if (order.log2_entries > std::log2(most_entries) ||
        order.width > options_.z.value_or(order.width)) {
      return;
    }
    const Arranged arranged = arrange_further(posed, order.variables, run.stop());
    MiniBuckets buckets = whole_buckets(arranged.problem, run.stop());
    if (2 * threads_ * WeightedMbe::bytes(buckets, {}) > run.memory().room()) return;
    tree_.emplace(tables, arranged, std::move(buckets));
  }

  /// The tree holds the model's scores as they are. So its answer is dropped if it took scores
  /// that doubles cannot add up.
  template <typename Ask>
  auto ask_tree(const Question& question, const Options& options, const Control& control,
                const Ask& ask) const -> std::optional<decltype(ask())> {
    const Stopwatch watch(control.start.value_or(Stopwatch::Clock::now()));
    check_question(model_, question);
    auto answer = ask();
    if (!magnitudes_.is_ordinary_at(score_of(answer))) return std::nullopt;
    answer.seconds = watch.seconds();
    if (answer.status == decltype(answer.status)::kInfeasible) {
      explain(model_, options, question, control, answer.seconds).move_to(answer);
    }
    return answer;
  }

  /// With enough cases each thread takes one at a time, and otherwise all threads take each case.
  void spread(std::size_t count, const Control& control, const CaseWork& work) const {
    // A share of the time that is shorter would go on setting up.
    constexpr double kShortestShare = 0.5;
    constexpr double kLeastStreamBytes = 64 << 20;
    const Stopwatch watch(control.start.value_or(Stopwatch::Clock::now()));
    const double room = std::max(0.0, memory_ - control.bytes_in_use);
    const double streams_in_memory = room / (kLeastStreamBytes + 8.0 * table_bytes_);
    const int streams = count < 2 * threads_
                            ? 1
                            : static_cast<int>(std::clamp<double>(streams_in_memory, 1, threads_));
    std::atomic<std::size_t> next = 0;
    std::atomic<bool> has_failed = false;
    const auto run_stream = [&] {
      Stream stream{options_, {}};
      // In an arena of its own, a case that does not fit in memory can go on with fewer threads.
      stream.options.use_caller_arena = streams > 1 || options_.use_caller_arena;
      stream.options.threads = threads_;
      stream.options.memory_limit = static_cast<std::size_t>(memory_);
      stream.control.stop = control.stop;
      stream.control.bytes_in_use = static_cast<std::size_t>(memory_ - room / streams);
      for (std::size_t index = next++; index < count && !has_failed; index = next++) {
        const double left = options_.time_limit.value_or(INFINITY) - watch.seconds();
        if (control.stop.stop_requested() || left <= 0) {
          work(index, nullptr, left <= 0 ? StopReason::kTimeLimit : StopReason::kInterrupted);
          continue;
        }
        const double share = std::max(kShortestShare, left * streams / (count - index));
        if (options_.time_limit) stream.options.time_limit = std::min(left, share);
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
    run_in_arena(options_, threads_, run_streams);
  }

  const Model& model_;
  const Tabulated tabulated_;
  const Options options_;
  const Magnitudes magnitudes_;
  int threads_ = 1;
  double memory_ = 0;
  double table_bytes_ = 0;
  KnownOrder known_;
  std::optional<JunctionTree> tree_;
};

Session::Session(const Model& model, const Options& options, const Control& control)
    : state_(std::make_unique<State>(model, options, control)) {}

Session::Session(Session&&) noexcept = default;
Session& Session::operator=(Session&&) noexcept = default;
Session::~Session() = default;

bool Session::is_compiled() const {
  return state_->is_compiled();
}

SumResult Session::partition(const Question& question, const Control& control) const {
  return state_->sum(question, false, state_->options(), control);
}

SumResult Session::marginals(const Question& question, const Control& control) const {
  return state_->sum(question, true, state_->options(), control);
}

Result Session::solve(const Question& question, const Control& control) const {
  return state_->solve(question, state_->options(), control);
}

void Session::partition(std::span<const Question> cases, const Receiver<SumResult>& receive,
                        const Control& control) const {
  state_->for_each_case(cases, receive, control, [&](const Question& question, const auto&... how) {
    return state_->sum(question, false, how...);
  });
}

void Session::marginals(std::span<const Question> cases, const Receiver<SumResult>& receive,
                        const Control& control) const {
  state_->for_each_case(cases, receive, control, [&](const Question& question, const auto&... how) {
    return state_->sum(question, true, how...);
  });
}

void Session::solve(std::span<const Question> cases, const Receiver<Result>& receive,
                    const Control& control) const {
  state_->for_each_case(cases, receive, control, std::bind_front(&State::solve, state_.get()));
}

}  // namespace costshift
