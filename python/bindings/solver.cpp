#include "python/bindings/solver.h"

#include <utility>

#include "costshift/config.h"
#include "costshift/report.h"
#include "costshift/sums.h"
#include "python/bindings/background.h"
#include "python/bindings/shutdown.h"
#include "python/bindings/workers.h"

namespace costshift::python {
namespace {

// The fields of costshift.Progress, and the line of a trace.
nb::dict progress_fields(const Model& model, const Progress& progress, bool is_first) {
  nb::dict fields;
  fields["event"] = name_of(progress.event);
  fields["phase"] = name_of(progress.phase);
  fields["seconds"] = progress.seconds;
  fields["nodes"] = progress.nodes;
  fields["z"] = progress.z;
  fields["assignment"] = nb::none();
  if (progress.sums != nullptr) fields["log10_z"] = progress.sums->log10_z;

  if (progress.event != Progress::Event::kHeartbeat)
    fields["line"] = trace_line(model, progress, is_first);

  // A sum is in log10 even on a model of costs.
  const std::optional<CostScale> scale =
      progress.sums != nullptr ? std::nullopt : model.cost_scale();
  const auto in_units = [&](double score) { return scale ? scale->cost(score) : score; };
  if (progress.best != nullptr) {
    fields[scale ? "cost" : "log10_value"] = in_units(progress.best->score);
    if (progress.event == Progress::Event::kSolution) {
      nb::list values;
      for (const int value : progress.best->assignment) {
        values.append(value == kSummed ? std::nullopt : std::optional(value));
      }
      fields["assignment"] = values;
    }
  }
  if (progress.upper_bound) {
    const char* cost_key = scale && scale->maximise ? "cost_upper_bound" : "cost_lower_bound";
    fields[scale ? cost_key : "log10_upper_bound"] = in_units(*progress.upper_bound);
  }
  return fields;
}

Result bound_under(const Model& model, const Options& options, const Question& question,
                   const Control& control) {
  return bound(model, options, question.evidence, control);
}

template <auto engine>
nb::object run_engine(const Model& model, std::string_view options_json, const Question& question,
                      const nb::object& should_stop, const nb::object& on_progress) {
  Options options = options_from_json(options_json);
  const Workers workers(options);
  Result result;
  const auto work = [&](const Control& control) {
    result = engine(model, options, question, control);
  };
  const nb::object interruption = run_watched(model, work, should_stop, on_progress);
  return nb::make_tuple(result_fields(model, options, result), interruption);
}

// The fields of costshift.Description.
nb::dict description_fields(const Description& description) {
  nb::list memory;
  for (const Description::Memory& need : description.memory) {
    nb::dict row;
    row["z"] = need.z;
    row["message_bytes"] = need.message_bytes;
    row["cluster_bytes"] = need.cluster_bytes;
    memory.append(row);
  }
  nb::dict fields;
  fields["variables"] = description.variables;
  fields["factors"] = description.factors;
  fields["max_domain"] = description.max_domain;
  fields["max_arity"] = description.max_arity;
  fields["table_entries"] = description.table_entries;
  fields["induced_width"] = description.induced_width;
  fields["pseudo_tree_height"] = description.pseudo_tree_height;
  fields["order"] = description.order;
  fields["memory"] = memory;
  nb::list constraints;
  for (const auto& [kind, count, max_arity] : description.constraints) {
    nb::dict row;
    row["kind"] = kind;
    row["count"] = count;
    row["max_arity"] = max_arity;
    constraints.append(row);
  }
  fields["constraints"] = constraints;
  fields["leaves_out_constraints"] = description.leaves_out_constraints;
  return fields;
}

nb::dict run_describe(const Model& model, std::string_view options_json, const Evidence& evidence) {
  Options options = options_from_json(options_json);
  const Workers workers(options);
  Description description;
  auto interruption = run_in_background(
      [&](const Control& control) { description = describe(model, options, evidence, control); });
  if (interruption) throw std::move(*interruption);
  return description_fields(description);
}

}  // namespace

nb::object run_watched(const Model& model, const std::function<void(const Control&)>& work,
                       const nb::object& should_stop, const nb::object& on_progress) {
  std::function<bool()> poll;
  if (!should_stop.is_none()) poll = [&] { return !nb::cast<bool>(call_python(should_stop)); };
  std::function<void(const Progress&)> report;
  bool is_first = true;
  if (!on_progress.is_none()) {
    report = [&](const Progress& progress) {
      call_python(on_progress, progress_fields(model, progress, is_first));
      is_first = is_first && progress.event == Progress::Event::kHeartbeat;
    };
  }
  const auto interruption = run_in_background(work, poll, report);
  return interruption ? nb::borrow(interruption->value()) : nb::none();
}

nb::tuple result_fields(const Model& model, const Options& options, const Result& result) {
  // Parsing the assignment of an image would take as long as a cut takes to find it.
  const bool is_plain = result.solutions.size() == 1 && !result.value_is_exact;
  return nb::make_tuple(to_json(model, result, options.solutions > 1 || options.within),
                        result.order,
                        is_plain ? nb::cast(result.solutions.front().assignment) : nb::none());
}

void bind_solver(nb::module_& module) {
  const auto bind_engine = [&](const char* name, auto function) {
    module.def(name, function, nb::arg("model"), nb::arg("options"), nb::arg("question"),
               nb::arg("should_stop").none(), nb::arg("on_progress").none());
  };
  bind_engine("solve", &run_engine<marginal_map>);
  bind_engine("bound", &run_engine<bound_under>);
  module.def("describe", run_describe);
  module.def("default_options", [] { return to_json(Options{}); });
  module.def("simd_target", simd_target);
  module.def("version", version);
}

}  // namespace costshift::python
