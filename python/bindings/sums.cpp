#include "costshift/sums.h"

#include <algorithm>

#include "costshift/config.h"
#include "costshift/report.h"
#include "python/bindings/solver.h"
#include "python/bindings/workers.h"

namespace costshift::python {
namespace {

nb::tuple shape_of(const Model& model, std::span<const int> scope) {
  nb::list shape;
  for (const int variable : scope) shape.append(model.domain_sizes()[variable]);
  return nb::tuple(shape);
}

/// Each as its bytes and its shape.
void add_joints(const Model& model, const SumResult& result, nb::dict& fields) {
  if (!result.joint.empty())
    fields["joint"] =
        nb::make_tuple(as_bytes(result.joint), shape_of(model, *result.joint_variables));
  if (!result.factor_marginals || !result.log10_z) return;
  nb::list tables;
  for (const int factor : own_factors(model)) {
    const std::vector<double>& chances = (*result.factor_marginals)[factor];
    tables.append(chances.empty() ? nb::none()
                                  : nb::object(nb::make_tuple(
                                        as_bytes(chances), shape_of(model, model.scope(factor)))));
  }
  fields["factor_marginals"] = tables;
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

nb::tuple run_sample(const Model& model, std::string_view options_json, const Question& question,
                     const nb::object& should_stop, const nb::object& on_progress) {
  Options options = options_from_json(options_json);
  const Workers workers(options);
  SampleResult result;
  const auto work = [&](const Control& control) {
    result = sample(model, options, question, control);
  };
  const nb::object interruption = run_watched(model, work, should_stop, on_progress);
  nb::bytearray rows;
  const std::size_t row_bytes = result.samples.empty() ? 0 : result.samples[0].size() * sizeof(int);
  rows.resize(result.samples.size() * row_bytes);
  int* next = static_cast<int*>(rows.data());
  for (const Assignment& row : result.samples) next = std::ranges::copy(row, next).out;
  return nb::make_tuple(sum_fields(model, result.sums), rows, as_bytes(result.weights),
                        result.effective_samples, interruption);
}

}  // namespace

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
  fields["chances"] = as_bytes(chances);
  fields["ends"] = ends;
  add_joints(model, result, fields);
  return fields;
}

void bind_sums(nb::module_& module) {
  nb::class_<Question>(module, "Question")
      .def(nb::init<Evidence, Likelihoods, std::optional<std::vector<int>>>(), nb::arg("evidence"),
           nb::arg("likelihoods"), nb::arg("query").none())
      .def_ro("query", &Question::query);
  module.def("sums", run_sum, nb::arg("model"), nb::arg("options"), nb::arg("question"),
             nb::arg("wants_marginals"), nb::arg("should_stop").none(),
             nb::arg("on_progress").none());
  module.def("sample", run_sample, nb::arg("model"), nb::arg("options"), nb::arg("question"),
             nb::arg("should_stop").none(), nb::arg("on_progress").none());
}

}  // namespace costshift::python
