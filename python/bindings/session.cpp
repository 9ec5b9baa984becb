#include <algorithm>
#include <atomic>
#include <chrono>
#include <cmath>
#include <stop_token>
#include <type_traits>
#include <utility>

#include "costshift/config.h"
#include "costshift/sums.h"
#include "python/bindings/background.h"
#include "python/bindings/shutdown.h"
#include "python/bindings/solver.h"
#include "python/bindings/workers.h"

namespace costshift::python {
namespace {

using Cells = nb::ndarray<const int, nb::ndim<2>, nb::c_contig, nb::device::cpu>;

/// A data frame: a value or `kUnassigned` in each cell, and a variable for each column.
struct Frame {
  const Cells& cells;
  const std::vector<int>& columns;

  std::size_t rows() const { return cells.shape(0); }

  /// The row's missing cells join the query if they are to be `filled`.
  Question question(std::size_t row, std::optional<std::vector<int>> query, bool fills) const {
    Evidence evidence;
    for (std::size_t column = 0; column < columns.size(); ++column) {
      if (cells(row, column) != kUnassigned) {
        evidence.emplace(columns[column], cells(row, column));
      } else if (fills && query) {
        query->push_back(columns[column]);
      }
    }
    return {std::move(evidence), {}, std::move(query)};
  }
};

/// A session on a copy of the model, which Python code may then add to or drop.
class OwningSession {
 public:
  OwningSession(Model model, std::string_view options_json)
      : model_(std::move(model)), options_(options_from_json(options_json)) {
    in_background([&](const Options& options, const Control& control) {
      session_.emplace(model_, options, control);
    });
  }

  /// Takes the tables that have been set in the original. No call may be under way.
  void follow(const Model& original) {
    for (int factor = 0; factor < model_.factor_count(); ++factor) {
      const WeightedPotential& table = original.stored_table(factor);
      if (table.potential.data() != model_.stored_table(factor).potential.data())
        model_.set_scores(factor, table.potential);
    }
    is_stale_ = true;
  }

  nb::tuple sums(const std::vector<Question>& cases, std::string_view changes, bool wants_marginals,
                 const nb::object& should_stop, const nb::object& on_progress) {
    const auto ask = [=](const Session& session, const auto&... arguments) {
      return wants_marginals ? session.marginals(arguments...) : session.partition(arguments...);
    };
    const auto fields = [&](const Options&, const SumResult& result) {
      return sum_fields(model_, result);
    };
    return answer<SumResult>(cases, changes, ask, fields, should_stop, on_progress);
  }

  nb::tuple solve(const std::vector<Question>& cases, std::string_view changes,
                  const nb::object& should_stop, const nb::object& on_progress) {
    const auto ask = [](const Session& session, const auto&... arguments) {
      return session.solve(arguments...);
    };
    const auto fields = [&](const Options& options, const Result& result) {
      return result_fields(model_, options, result);
    };
    return answer<Result>(cases, changes, ask, fields, should_stop, on_progress);
  }

  /// The query's values for each row, or `kUnassigned`; and how many rows have no proof.
  nb::tuple predict(const Cells& cells, const std::vector<int>& columns,
                    const std::vector<int>& query, bool fills, std::string_view changes) {
    const Frame frame{cells, columns};
    const bool sums_nothing = fills && (model_.cost_scale() || query.size() + columns.size() ==
                                                                   model_.visible_variable_count());
    std::vector<int> values(frame.rows() * query.size(), kUnassigned);
    std::atomic<std::size_t> unproved = 0;
    const auto ask = [](const Session& session, const auto&... arguments) {
      session.solve(arguments...);
    };
    answer_rows<Result>(
        frame, sums_nothing ? std::nullopt : std::optional(query), fills, changes, ask,
        [&](std::size_t row, const Result& result) {
          if (result.status != Status::kOptimal && result.status != Status::kInfeasible) ++unproved;
          for (std::size_t at = 0; at < query.size() && !result.solutions.empty(); ++at) {
            values[row * query.size() + at] = result.solutions[0].assignment[query[at]];
          }
        });
    return nb::make_tuple(as_bytes(values), unproved.load());
  }

  /// The query's marginals for each row, or NaN; and how many rows are not exact.
  nb::tuple predict_proba(const Cells& cells, const std::vector<int>& columns,
                          const std::vector<int>& query, std::string_view changes) {
    const Frame frame{cells, columns};
    std::size_t width = 0;
    for (const int variable : query) width += model_.domain_sizes()[variable];
    std::vector<double> chances(frame.rows() * width, NAN);
    std::atomic<std::size_t> inexact = 0;
    const auto ask = [](const Session& session, const auto&... arguments) {
      session.marginals(arguments...);
    };
    answer_rows<SumResult>(
        frame, query, false, changes, ask, [&](std::size_t row, const SumResult& sums) {
          if (sums.status != SumStatus::kExact && sums.status != SumStatus::kInfeasible) ++inexact;
          if (sums.marginals.empty()) return;
          double* next = &chances[row * width];
          for (const int variable : query)
            next = std::ranges::copy(sums.marginals[variable], next).out;
        });
    return nb::make_tuple(as_bytes(chances), inexact.load());
  }

 private:
  Options changed_by(std::string_view changes) const {
    return changes == "{}" ? options_ : options_from_json(changes, options_);
  }

  template <typename Work>
  void in_background(const Work& work, std::string_view changes = "{}") {
    Options options = changed_by(changes);
    const Workers workers(options);
    auto interruption = run_in_background([&](const Control& control) { work(options, control); });
    if (interruption) throw std::move(*interruption);
  }

  template <typename Answer, typename Ask, typename Take>
  void answer_rows(const Frame& frame, const std::optional<std::vector<int>>& query, bool fills,
                   std::string_view changes, const Ask& ask, const Take& take) {
    constexpr std::size_t kCellsAtOnce = 1 << 20;
    const std::size_t rows_at_once = 1 + kCellsAtOnce / (frame.columns.size() + 4);
    const auto work = [&](const Options& options, Control control) {
      const Session session = session_->with(options);
      control.start = std::chrono::steady_clock::now();
      for (std::size_t first = 0; first < frame.rows() && !control.stop.stop_requested();
           first += rows_at_once) {
        std::vector<Question> cases;
        for (std::size_t row = first; row < std::min(frame.rows(), first + rows_at_once); ++row) {
          cases.push_back(frame.question(row, query, fills));
        }
        const Session::Receiver<Answer> receive = [&](std::size_t index, const Answer& one) {
          take(first + index, one);
        };
        ask(session, std::span<const Question>(cases), receive, control);
      }
    };
    in_background(work, changes);
  }

  /// A compiled tree answers before a thread could start. Returns false if there is none, or if it
  /// cannot answer alone: anything more is a run, which must hear Ctrl-C.
  template <typename Answer, typename Ask>
  bool answer_from_tree(const Question& question, const Options& options, const Ask& ask,
                        Answer& answer) const {
    if (is_stale_ || options.beta != options_.beta || options.solutions > 1 || options.within ||
        options.cutoff)
      return false;
    if (std::is_same_v<Answer, Result> && model_.cost_scale()) return false;
    const Session session = session_->with(options);
    if (!session.is_compiled()) return false;
    std::stop_source no_search;
    no_search.request_stop();
    const Unlocked unlocked;
    const NativeWork counted;
    answer = ask(session, question,
                 Control{.on_progress = {}, .stop = no_search.get_token(), .start = {}});
    return answer.stop_reason == StopReason::kCompleted &&
           answer.status != decltype(answer.status)::kInfeasible;
  }

  template <typename Answer, typename Ask, typename Fields>
  nb::tuple answer(const std::vector<Question>& cases, std::string_view changes, const Ask& ask,
                   const Fields& fields_of, const nb::object& should_stop,
                   const nb::object& on_progress) {
    Options options = changed_by(changes);
    std::vector<Answer> answers(cases.size());
    nb::object interruption = nb::none();
    if (cases.size() != 1 || !answer_from_tree(cases[0], options, ask, answers[0])) {
      const Workers workers(options);
      const Session session = session_->with(options);
      const Session::Receiver<Answer> keep = [&](std::size_t index, Answer one) {
        answers[index] = std::move(one);
      };
      const auto work = [&](const Control& control) {
        if (cases.size() == 1) return keep(0, ask(session, cases[0], control));
        ask(session, std::span(cases), keep, control);
      };
      interruption = run_watched(model_, work, should_stop, on_progress);
      is_stale_ = options.beta != options_.beta;
    }
    nb::list list;
    for (const Answer& one : answers) list.append(fields_of(options, one));
    return nb::make_tuple(list, interruption);
  }

  Model model_;
  const Options options_;
  std::optional<Session> session_;
  /// The next call must compile the session again.
  bool is_stale_ = false;
};

}  // namespace

void bind_session(nb::module_& module) {
  nb::class_<OwningSession>(module, "Session")
      .def(nb::init<Model, std::string_view>())
      .def("follow", &OwningSession::follow)
      .def("sums", &OwningSession::sums, nb::arg("cases"), nb::arg("changes"),
           nb::arg("wants_marginals"), nb::arg("should_stop").none(), nb::arg("on_progress").none())
      .def("solve", &OwningSession::solve, nb::arg("cases"), nb::arg("changes"),
           nb::arg("should_stop").none(), nb::arg("on_progress").none())
      .def("predict", &OwningSession::predict)
      .def("predict_proba", &OwningSession::predict_proba);
}

}  // namespace costshift::python
