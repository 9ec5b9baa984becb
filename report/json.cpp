// Results are written as text, not built as a JSON tree: costs keep their exact digits, and an
// assignment of a million variables needs no more memory than its text.

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <cmath>
#include <type_traits>

#include "costshift/config.h"
#include "costshift/report.h"
#include "platform/resources.h"
#include "report/cases.h"
#include "report/text.h"

namespace costshift {
namespace {

using report::json_string;

constexpr int kTraceVersion = 1;

template <typename Number>
std::string json_number(Number number) {
  if (!std::isfinite(static_cast<double>(number))) return "null";
  std::string json = fmt::to_string(number + Number{0});  // the sum turns -0.0 into 0.0
  // Keeps the type of a key the same for readers that tell integers from reals.
  if (std::is_floating_point_v<Number> && json.find_first_of(".e") == std::string::npos) {
    json += ".0";
  }
  return json;
}

class Object {
 public:
  Object& add_json(std::string_view key, std::string_view json) {
    text_ += text_.empty() ? "{" : ", ";
    text_.append(json_string(key)).append(": ").append(json);
    return *this;
  }

  Object& add(std::string_view key, std::string_view text) {
    return add_json(key, json_string(text));
  }

  template <typename Number, typename = std::enable_if_t<std::is_arithmetic_v<Number>>>
  Object& add(std::string_view key, Number number) {
    return add_json(key, json_number(number));
  }

  template <typename Number>
  Object& add(std::string_view key, const std::optional<Number>& number) {
    return number ? add(key, *number) : add_null(key);
  }

  Object& add_null(std::string_view key) { return add_json(key, "null"); }

  std::string json() const { return text_.empty() ? "{}" : text_ + "}"; }

 private:
  std::string text_;
};

std::string json_list(const std::vector<int>& numbers) {
  return fmt::format("[{}]", fmt::join(numbers, ", "));
}

template <typename Items, typename ToJson>
std::string json_list(const Items& items, const ToJson& item_json) {
  std::string json = "[";
  for (const auto& item : items) json.append(json.size() > 1 ? ", " : "").append(item_json(item));
  return json += ']';
}

void add_score(Object& object, const Model& model, std::string_view log10_key,
               std::string_view cost_key, std::optional<double> score) {
  const auto& scale = model.cost_scale();
  object.add(log10_key, scale ? std::nullopt : score);
  if (!scale) return;
  object.add_json(cost_key, score && std::isfinite(*score) ? format_cost(*scale, *score) : "null");
}

void add_value(Object& object, const Model& model, const Solution* solution) {
  add_score(object, model, "log10_value", "cost",
            solution ? std::optional(solution->score) : std::nullopt);
}

void add_bound(Object& object, const Model& model, std::optional<double> bound) {
  const bool maximise = model.cost_scale().value_or(CostScale()).maximise;
  add_score(object, model, "log10_upper_bound", maximise ? "cost_upper_bound" : "cost_lower_bound",
            bound);
}

std::string names_json(const Model& model, const Assignment& assignment) {
  Object names;
  for (int variable = 0; variable < model.visible_variable_count(); ++variable) {
    const int value = assignment.at(variable);
    names.add_json(model.variable_name(variable),
                   value == kSummed ? "null" : json_string(model.state_name(variable, value)));
  }
  return names.json();
}

std::string values_json(const Assignment& assignment) {
  return json_list(assignment,
                   [](int value) { return value == kSummed ? "null" : std::to_string(value); });
}

void add_assignment(Object& object, const Model& model, const Solution* solution) {
  object.add_json("assignment", solution ? values_json(solution->assignment) : "null");
  if (!model.has_names()) return;
  object.add_json("named_assignment", solution ? names_json(model, solution->assignment) : "null");
}

std::string solution_json(const Model& model, const Solution& solution) {
  Object object;
  add_value(object, model, &solution);
  add_assignment(object, model, &solution);
  return object.json();
}

std::string statistics_json(const Statistics& statistics) {
  Object object;
  const auto add_phase = [&](Phase phase, const PhaseStatistics& effort) {
    object.add_json(name_of(phase), Object()
                                        .add("seconds", effort.seconds)
                                        .add("work", effort.work)
                                        .add("critical_path", effort.critical_path)
                                        .json());
  };
  add_phase(Phase::kSimplify, statistics.simplify);
  add_phase(Phase::kOrder, statistics.order);
  add_phase(Phase::kTighten, statistics.tighten);
  add_phase(Phase::kEliminate, statistics.eliminate);
  add_phase(Phase::kLocalSearch, statistics.local_search);
  add_phase(Phase::kSearch, statistics.search);
  add_phase(Phase::kSample, statistics.sample);
  return object.add("split_buckets", statistics.split_buckets)
      .add("steals", statistics.steals)
      .add("cancelled_nodes", statistics.cancelled_nodes)
      .add("idle_seconds", statistics.idle_seconds)
      .add("cache_hits", statistics.cache_hits)
      .add("cache_evictions", statistics.cache_evictions)
      .add("table_bytes", statistics.table_bytes)
      .add("peak_resident_bytes", peak_resident_bytes())
      .json();
}

void add_result(Object& object, const Model& model, const Result& result, bool list_solutions) {
  const Solution* best = result.solutions.empty() ? nullptr : &result.solutions.front();
  object.add("status", name_of(result.status)).add("stop_reason", name_of(result.stop_reason));
  if (!result.internal_error.empty()) object.add("internal_error", result.internal_error);
  if (!result.precision_warning.empty()) object.add("precision_warning", result.precision_warning);
  if (!result.checkpoint_error.empty()) object.add("checkpoint_error", result.checkpoint_error);
  if (result.resumed) object.add_json("resumed", *result.resumed ? "true" : "false");
  if (result.ranks) object.add("ranks", *result.ranks);
  add_value(object, model, best);
  if (result.value_is_exact)
    object.add_json("value_is_exact", *result.value_is_exact ? "true" : "false");
  add_bound(object, model, result.upper_bound);
  object.add("seconds", result.seconds)
      .add("threads", result.threads)
      .add("nodes", result.nodes)
      .add("z", result.z)
      .add("induced_width", result.induced_width)
      .add("iterations", result.iterations);
  add_assignment(object, model, best);
  if (result.status == Status::kInfeasible) {
    object.add_json("conflict", result.conflict ? json_list(*result.conflict) : "null");
  }
  if (list_solutions || result.solutions.size() > 1) {
    object.add_json("solutions", json_list(result.solutions, [&](const Solution& solution) {
                      return solution_json(model, solution);
                    }));
  }
}

void add_sums(Object& object, const SumResult& result) {
  object.add("log10_z", result.log10_z)
      .add("log10_z_lower_bound", result.log10_z_lower_bound)
      .add("log10_z_upper_bound", result.log10_z_upper_bound);
  const auto& interval = result.log10_z_interval;
  object.add_json("log10_z_interval", interval ? json_list(*interval, json_number<double>) : "null")
      .add("confidence", result.confidence);
}

void add_marginals(Object& object, const Model& model, const SumResult& result) {
  const bool has_any = result.log10_z.has_value();
  std::string lists;
  Object named;
  for (int variable = 0; variable < result.marginals.size(); ++variable) {
    const std::vector<double>& chances = result.marginals[variable];
    lists.append(variable > 0 ? ", " : "").append(chances.empty() ? "null" : "[");
    Object states;
    for (int value = 0; value < chances.size(); ++value) {
      const std::string chance = json_number(chances[value]);
      lists.append(chance).append(value + 1 < chances.size() ? ", " : "]");
      if (model.has_names()) states.add_json(model.state_name(variable, value), chance);
    }
    if (!model.has_names()) continue;
    named.add_json(model.variable_name(variable), chances.empty() ? "null" : states.json());
  }
  object.add_json("marginals", has_any ? fmt::format("[{}]", lists) : "null");
  if (model.has_names()) object.add_json("named_marginals", has_any ? named.json() : "null");
}

void add_result(Object& object, const Model& model, const SumResult& result, bool with_marginals) {
  object.add("status", name_of(result.status)).add("stop_reason", name_of(result.stop_reason));
  if (!result.internal_error.empty()) object.add("internal_error", result.internal_error);
  if (!result.precision_warning.empty()) object.add("precision_warning", result.precision_warning);
  add_sums(object, result);
  if (result.status == SumStatus::kInfeasible) {
    object.add_json("conflict", result.conflict ? json_list(*result.conflict) : "null");
  }
  object.add("seconds", result.seconds)
      .add("threads", result.threads)
      .add("samples_drawn", result.samples)
      .add("z", result.z)
      .add("induced_width", result.induced_width);
  if (with_marginals) add_marginals(object, model, result);
}

template <typename Answer>
std::string case_line(const Model& model, const Case& asked, const Answer& answer, bool in_full) {
  Object object;
  add_result(object.add("line", asked.line), model, answer, in_full);
  return object.json() + "\n";
}

}  // namespace

std::string_view name_of(Progress::Event event) {
  switch (event) {
    case Progress::Event::kPhase:
      return "phase";
    case Progress::Event::kSolution:
      return "solution";
    case Progress::Event::kBound:
      return "bound";
    case Progress::Event::kHeartbeat:
      return "heartbeat";
  }
  return "invalid";
}

std::string to_json(const Model& model, const Result& result, bool list_solutions) {
  Object object;
  add_result(object, model, result, list_solutions);
  return object.add_json("statistics", statistics_json(result.statistics)).json();
}

std::string to_json(const Model& model, std::span<const Result> samples, bool list_solutions) {
  const auto sample_json = [&](const Result& one) { return to_json(model, one, list_solutions); };
  return Object().add_json("samples", json_list(samples, sample_json)).json();
}

std::string to_json(const Model& model, const SumResult& result, bool with_marginals) {
  Object object;
  add_result(object, model, result, with_marginals);
  return object.add_json("statistics", statistics_json(result.statistics)).json();
}

std::string to_json(const Model& model, std::span<const SumResult> samples, bool with_marginals) {
  const auto one_json = [&](const SumResult& one) { return to_json(model, one, with_marginals); };
  return Object().add_json("samples", json_list(samples, one_json)).json();
}

std::string report::case_json(const Model& model, const Case& asked, const Result& result,
                              bool list_solutions) {
  return case_line(model, asked, result, list_solutions);
}

std::string report::case_json(const Model& model, const Case& asked, const SumResult& result,
                              bool with_marginals) {
  return case_line(model, asked, result, with_marginals);
}

std::string report::case_error_json(const Case& asked) {
  return Object().add("line", asked.line).add("status", "error").add("error", asked.error).json() +
         "\n";
}

std::string to_json(const Description& description) {
  const auto memory_json = [](const Description::Memory& memory) {
    return Object()
        .add("z", memory.z)
        .add("message_bytes", memory.message_bytes)
        .add("cluster_bytes", memory.cluster_bytes)
        .json();
  };
  return Object()
      .add("variables", description.variables)
      .add("factors", description.factors)
      .add("max_domain", description.max_domain)
      .add("max_arity", description.max_arity)
      .add("table_entries", description.table_entries)
      .add("induced_width", description.induced_width)
      .add("pseudo_tree_height", description.pseudo_tree_height)
      .add("z", description.z)
      .add("clusters", description.clusters.size())
      .add("edges", description.edges.size())
      .add_json("memory", json_list(description.memory, memory_json))
      .add_json("order", json_list(description.order))
      .add_json("parents", json_list(description.parents))
      .json();
}

std::string trace_line(const Model& model, const Progress& progress, bool first,
                       std::optional<int> sample) {
  Object object;
  if (first) object.add("version", kTraceVersion);
  if (sample) object.add("sample", *sample);
  object.add("event", name_of(progress.event))
      .add("seconds", progress.seconds)
      .add("phase", name_of(progress.phase));
  add_value(object, model, progress.best);
  add_bound(object, model, progress.upper_bound);
  if (progress.sums != nullptr) add_sums(object, *progress.sums);
  return object.add("nodes", progress.nodes).add("z", progress.z).json();
}

}  // namespace costshift
