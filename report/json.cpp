// Results are written as text, not built as a JSON tree: costs keep their exact digits, and an
// assignment of a million variables needs no more memory than its text.

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <cmath>
#include <type_traits>

#include "costshift/config.h"
#include "costshift/report.h"
#include "platform/resources.h"
#include "report/text.h"

namespace costshift {
namespace {

using report::json_string;

constexpr int kTraceVersion = 1;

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
    if (!std::isfinite(static_cast<double>(number))) return add_null(key);
    std::string json = fmt::to_string(number + Number{0});  // the sum turns -0.0 into 0.0
    // Keeps the type of a key the same for readers that tell integers from reals.
    if (std::is_floating_point_v<Number> && json.find_first_of(".e") == std::string::npos) {
      json += ".0";
    }
    return add_json(key, json);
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
    names.add(model.variable_name(variable), model.state_name(variable, assignment.at(variable)));
  }
  return names.json();
}

void add_assignment(Object& object, const Model& model, const Solution* solution) {
  object.add_json("assignment", solution ? json_list(solution->assignment) : "null");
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
  const Solution* best = result.solutions.empty() ? nullptr : &result.solutions.front();
  Object object;
  object.add("status", name_of(result.status)).add("stop_reason", name_of(result.stop_reason));
  if (!result.internal_error.empty()) object.add("internal_error", result.internal_error);
  add_value(object, model, best);
  add_bound(object, model, result.upper_bound);
  object.add("seconds", result.seconds)
      .add("threads", result.threads)
      .add("nodes", result.nodes)
      .add("z", result.z)
      .add("induced_width", result.induced_width)
      .add("iterations", result.iterations);
  add_assignment(object, model, best);
  if (list_solutions || result.solutions.size() > 1) {
    object.add_json("solutions", json_list(result.solutions, [&](const Solution& solution) {
                      return solution_json(model, solution);
                    }));
  }
  return object.add_json("statistics", statistics_json(result.statistics)).json();
}

std::string to_json(const Model& model, std::span<const Result> samples, bool list_solutions) {
  const auto sample_json = [&](const Result& one) { return to_json(model, one, list_solutions); };
  return Object().add_json("samples", json_list(samples, sample_json)).json();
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
  return object.add("nodes", progress.nodes).add("z", progress.z).json();
}

}  // namespace costshift
