#include "costshift/sums.h"

#include <memory>
#include <stop_token>
#include <utility>

#include "costshift/config.h"
#include "costshift/report.h"
#include "python/bindings/background.h"
#include "python/bindings/shutdown.h"
#include "python/bindings/solver.h"
#include "python/bindings/workers.h"

namespace costshift::python {
namespace {

// The fields of costshift.SumResult, with all probabilities in one run of bytes.
nb::dict sum_fields(const Model& model, const SumResult& result) {
  std::vector<double> chances;
  std::vector<std::size_t> ends;
  for (const std::vector<double>& marginal : result.marginals) {
    chances.insert(chances.end(), marginal.begin(), marginal.end());
    ends.push_back(chances.size());
  }
  const auto& interval = result.log10_z_interval;
  nb::dict fields;
  fields["status"] = name_of(result.status);
  fields["stop_reason"] = name_of(result.stop_reason);
  fields["log10_z"] = result.log10_z;
  fields["log10_z_lower_bound"] = result.log10_z_lower_bound;
  fields["log10_z_upper_bound"] = result.log10_z_upper_bound;
  fields["log10_z_interval"] = nb::none();
  if (interval) fields["log10_z_interval"] = nb::make_tuple((*interval)[0], (*interval)[1]);
  fields["log10_z_error"] = result.log10_z_error;
  fields["marginals_error"] = result.marginals_error;
  fields["count"] = result.count;
  fields["confidence"] = result.confidence;
  fields["seconds"] = result.seconds;
  fields["threads"] = result.threads;
  fields["samples_drawn"] = result.samples;
  fields["z"] = result.z;
  fields["induced_width"] = result.induced_width;
  if (result.status == SumStatus::kInfeasible) fields["report"] = to_json(model, result, false);
  if (!result.internal_error.empty()) fields["internal_error"] = result.internal_error;
  if (!result.precision_warning.empty()) fields["precision_warning"] = result.precision_warning;
  fields["chances"] = nb::bytearray(chances.data(), chances.size() * sizeof(double));
  fields["ends"] = ends;
  return fields;
}

nb::tuple run_sum(const Model& model, std::string_view options_json, const Question& question,
                  bool wants_marginals, const nb::object& should_stop,
                  const nb::object& on_progress) {
  Options options = options_from_json(options_json);
  const Workers workers(options);
  SumResult result;
  const auto work = [&](const Control& control) {
    result = (wants_marginals ? marginals : partition)(model, options, question, control);
  };
  const nb::object interruption = run_watched(model, work, should_stop, on_progress);
  return nb::make_tuple(sum_fields(model, result), interruption);
}

/// A session on a copy of the model, which Python code may then change or drop.
class OwningSession {
 public:
  OwningSession(Model model, std::string_view options_json)
      : model_(std::move(model)), options_(options_from_json(options_json)) {
    const Workers workers(options_);
    compile();
  }

  nb::tuple sums(const std::vector<Question>& cases, bool wants_marginals,
                 const nb::object& should_stop, const nb::object& on_progress) {
    const auto ask = [=](const Session& session, const auto&... arguments) {
      return wants_marginals ? session.marginals(arguments...) : session.partition(arguments...);
    };
    const auto fields = [&](const SumResult& result) { return sum_fields(model_, result); };
    return answer<SumResult>(cases, true, ask, fields, should_stop, on_progress);
  }

  nb::tuple solve(const std::vector<Question>& cases, const nb::object& should_stop,
                  const nb::object& on_progress) {
    const auto ask = [](const Session& session, const auto&... arguments) {
      return session.solve(arguments...);
    };
    const auto fields = [&](const Result& result) {
      return result_fields(model_, options_, result);
    };
    const bool is_plain = cases.size() == 1 && !cases[0].query && options_.solutions == 1;
    return answer<Result>(cases, is_plain, ask, fields, should_stop, on_progress);
  }

 private:
  void compile() {
    std::shared_ptr<const Session> session;
    auto interruption = run_in_background([&](const Control& control) {
      session = std::make_shared<const Session>(model_, options_, control);
    });
    if (interruption) throw std::move(*interruption);
    session_ = std::move(session);
  }

  /// A compiled tree answers before a thread could start. Returns false if there is none, or if the
  /// evidence is impossible: the search for its conflict is a run, which must hear Ctrl-C.
  template <typename Answer, typename Ask>
  bool answer_from_tree(const Question& question, const Ask& ask, Answer& answer) const {
    const std::shared_ptr<const Session> session = session_;
    if (!session->is_compiled()) return false;
    std::stop_source no_search;
    no_search.request_stop();
    const Unlocked unlocked;
    const NativeWork counted;
    answer = ask(*session, question,
                 Control{.on_progress = {}, .stop = no_search.get_token(), .start = {}});
    return answer.stop_reason == StopReason::kCompleted &&
           answer.status != decltype(answer.status)::kInfeasible;
  }

  template <typename Answer, typename Ask, typename Fields>
  nb::tuple answer(const std::vector<Question>& cases, bool suits_tree, const Ask& ask,
                   const Fields& fields_of, const nb::object& should_stop,
                   const nb::object& on_progress) {
    std::vector<Answer> answers(cases.size());
    nb::object interruption = nb::none();
    if (cases.size() != 1 || !suits_tree || !answer_from_tree(cases[0], ask, answers[0])) {
      const std::optional<int> threads = options_.threads;
      const Workers workers(options_);
      if (options_.threads != threads) compile();  // in a forked child that has no workers
      const std::shared_ptr<const Session> session = session_;
      const Session::Receiver<Answer> keep = [&](std::size_t index, Answer one) {
        answers[index] = std::move(one);
      };
      const auto work = [&](const Control& control) {
        if (cases.size() == 1) return keep(0, ask(*session, cases[0], control));
        ask(*session, std::span(cases), keep, control);
      };
      interruption = run_watched(model_, work, should_stop, on_progress);
    }
    nb::list list;
    for (const Answer& one : answers) list.append(fields_of(one));
    return nb::make_tuple(list, interruption);
  }

  const Model model_;
  Options options_;
  std::shared_ptr<const Session> session_;
};

}  // namespace

void bind_sums(nb::module_& module) {
  nb::class_<Question>(module, "Question")
      .def(nb::init<Evidence, Likelihoods, std::optional<std::vector<int>>>(), nb::arg("evidence"),
           nb::arg("likelihoods"), nb::arg("query").none());
  module.def("sums", run_sum, nb::arg("model"), nb::arg("options"), nb::arg("question"),
             nb::arg("wants_marginals"), nb::arg("should_stop").none(),
             nb::arg("on_progress").none());
  nb::class_<OwningSession>(module, "Session")
      .def(nb::init<Model, std::string_view>())
      .def("sums", &OwningSession::sums, nb::arg("cases"), nb::arg("wants_marginals"),
           nb::arg("should_stop").none(), nb::arg("on_progress").none())
      .def("solve", &OwningSession::solve, nb::arg("cases"), nb::arg("should_stop").none(),
           nb::arg("on_progress").none());
}

}  // namespace costshift::python
