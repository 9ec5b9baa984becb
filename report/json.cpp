// Results are written as text, not built as a JSON tree: costs keep their exact digits, and a long
// list of solutions leaves the process piece by piece.

#include "report/json.h"

#include <cmath>
#include <vector>

#include "costshift/config.h"
#include "costshift/report.h"
#include "platform/resources.h"
#include "report/cases.h"
#include "report/json_object.h"
#include "report/rules.h"

namespace costshift {
namespace {

using report::JsonObject;
using report::TextBuffer;

constexpr int kTraceVersion = 1;

/// The text of the object whose members `add_members` writes.
template <typename Add>
std::string object_text(const Add& add_members) {
  TextBuffer out;
  JsonObject object(out);
  add_members(object);
  object.close();
  return std::move(out.text());
}

void add_score(JsonObject& object, const Model& model, std::string_view log10_key,
               std::string_view cost_key, std::optional<double> score) {
  const auto& scale = model.cost_scale();
  object.add(log10_key, scale ? std::nullopt : score);
  if (!scale) return;
  object.add_json(cost_key, score && std::isfinite(*score) ? format_cost(*scale, *score) : "null");
}

void add_value(JsonObject& object, const Model& model, const Solution* solution) {
  add_score(object, model, "log10_value", "cost",
            solution ? std::optional(solution->score) : std::nullopt);
}

void add_bound(JsonObject& object, const Model& model, std::optional<double> bound) {
  const bool maximise = model.cost_scale().value_or(CostScale()).maximise;
  add_score(object, model, "log10_upper_bound", maximise ? "cost_upper_bound" : "cost_lower_bound",
            bound);
}

/// Writes assignments by name. A list of solutions repeats the same few names, so for a list each
/// member, "VARIABLE": "STATE", is made only once.
class NamedAssignments {
 public:
  NamedAssignments(const Model& model, std::size_t count) : model_(model) {
    constexpr std::size_t kMostKept = 1 << 14;
    std::size_t kept = 0;
    if (count < 2 || !model.has_names()) return;
    for (int variable = 0; variable < model.visible_variable_count(); ++variable) {
      kept += model.domain_sizes()[variable];
      if (kept > kMostKept) break;
      members_.emplace_back(model.domain_sizes()[variable]);
    }
  }

  void write(TextBuffer& out, const Assignment& assignment) {
    JsonObject names(out);
    for (int variable = 0; variable < model_.visible_variable_count(); ++variable) {
      const int value = assignment.at(variable);
      std::string& json = names.member().text();
      if (variable >= members_.size() || value == kSummed) {
        append_member(json, variable, value);
        continue;
      }
      std::string& member = members_[variable].at(value);
      if (member.empty()) append_member(member, variable, value);
      json += member;
    }
    names.close();
  }

 private:
  void append_member(std::string& json, int variable, int value) const {
    report::append_json_string(json, model_.variable_name(variable));
    json += value == kSummed ? ": null" : ": ";
    if (value != kSummed) report::append_json_string(json, model_.state_name(variable, value));
  }

  const Model& model_;
  std::vector<std::vector<std::string>> members_;
};

/// Most of a long list of solutions is these numbers, so they are gathered in a small array.
void write_values(TextBuffer& out, const Assignment& assignment) {
  constexpr std::ptrdiff_t kLongestItem = 16;
  char piece[1024];
  char* end = piece;
  *end++ = '[';
  for (const int& value : assignment) {
    if (std::end(piece) - end < kLongestItem) {
      out.text().append(piece, end - piece);
      out.flush_if_full();
      end = piece;
    }
    if (&value != assignment.data()) {
      *end++ = ',';
      *end++ = ' ';
    }
    if (value >= 0 && value < 10) {
      *end++ = static_cast<char>('0' + value);
    } else {
      end = value == kSummed ? std::copy_n("null", 4, end)
                             : fmt::format_to(end, FMT_COMPILE("{}"), value);
    }
  }
  *end++ = ']';
  out.text().append(piece, end - piece);
}

void add_assignment(JsonObject& object, const Model& model, const Solution* solution,
                    NamedAssignments& names) {
  if (solution == nullptr) {
    object.add_null("assignment");
    if (model.has_names()) object.add_null("named_assignment");
    return;
  }
  write_values(object.key("assignment"), solution->assignment);
  if (model.has_names()) names.write(object.key("named_assignment"), solution->assignment);
}

void add_statistics(JsonObject& result, const Statistics& statistics, std::size_t peak_bytes) {
  JsonObject object(result.key("statistics"));
  const auto add_phase = [&](Phase phase, const PhaseStatistics& effort) {
    JsonObject(object.key(name_of(phase)))
        .add("seconds", effort.seconds)
        .add("work", effort.work)
        .add("critical_path", effort.critical_path)
        .close();
  };
  add_phase(Phase::kSimplify, statistics.simplify);
  add_phase(Phase::kOrder, statistics.order);
  add_phase(Phase::kTighten, statistics.tighten);
  add_phase(Phase::kEliminate, statistics.eliminate);
  add_phase(Phase::kLocalSearch, statistics.local_search);
  add_phase(Phase::kSearch, statistics.search);
  add_phase(Phase::kSample, statistics.sample);
  TextBuffer& out = object.key("subsolvers");
  write_json_list(out, statistics.subsolvers, [&](const SubsolverStatistics& one) {
    JsonObject(out)
        .add("name", one.name)
        .add("seconds", one.seconds)
        .add("solutions", one.solutions)
        .add("bounds", one.bounds)
        .close();
  });
  object.add("split_buckets", statistics.split_buckets)
      .add("steals", statistics.steals)
      .add("cancelled_nodes", statistics.cancelled_nodes)
      .add("idle_seconds", statistics.idle_seconds)
      .add("cache_hits", statistics.cache_hits)
      .add("cache_evictions", statistics.cache_evictions)
      .add("table_bytes", statistics.table_bytes)
      .add("peak_resident_bytes", peak_bytes)
      .close();
}

template <typename Answer>
void add_status(JsonObject& object, const Answer& result) {
  object.add("status", name_of(result.status)).add("stop_reason", name_of(result.stop_reason));
  if (!result.internal_error.empty()) object.add("internal_error", result.internal_error);
  if (!result.precision_warning.empty()) object.add("precision_warning", result.precision_warning);
}

template <typename Answer>
void add_conflict(JsonObject& object, const Model& model, const Answer& result) {
  const auto add_rules = [&](std::string_view key) {
    if (!result.conflicting_rules) return static_cast<void>(object.add_null(key));
    report::write_rules(object.key(key), model, *result.conflicting_rules);
  };
  // For a model without constraints, an empty list must go on meaning that it is impossible itself.
  if (!model.constraints().empty() && result.conflict && result.conflict->empty()) {
    add_rules("conflict");
  } else {
    object.add_list("conflict", result.conflict);
  }
  add_rules("conflicting_rules");
}

void add_result(JsonObject& object, const Model& model, const Result& result, bool list_solutions) {
  const Solution* best = result.solutions.empty() ? nullptr : &result.solutions.front();
  add_status(object, result);
  if (!result.checkpoint_error.empty()) object.add("checkpoint_error", result.checkpoint_error);
  if (result.resumed) object.add("resumed", *result.resumed);
  if (result.ranks) object.add("ranks", *result.ranks);
  add_value(object, model, best);
  if (result.value_is_exact) object.add("value_is_exact", *result.value_is_exact);
  add_bound(object, model, result.upper_bound);
  object.add("seconds", result.seconds)
      .add("threads", result.threads)
      .add("nodes", result.nodes)
      .add("z", result.z)
      .add("induced_width", result.induced_width)
      .add("iterations", result.iterations);
  NamedAssignments names(model, result.solutions.size());
  add_assignment(object, model, best, names);
  if (result.status == Status::kInfeasible) add_conflict(object, model, result);
  if (!list_solutions && result.solutions.size() <= 1) return;
  TextBuffer& out = object.key("solutions");
  report::write_json_list(out, result.solutions, [&](const Solution& solution) {
    JsonObject item(out);
    add_value(item, model, &solution);
    add_assignment(item, model, &solution, names);
    item.close();
  });
}

void add_sums(JsonObject& object, const SumResult& result) {
  object.add("log10_z", result.log10_z)
      .add("log10_z_error", result.log10_z_error)
      .add("log10_z_lower_bound", result.log10_z_lower_bound)
      .add("log10_z_upper_bound", result.log10_z_upper_bound)
      .add_list("log10_z_interval", result.log10_z_interval)
      .add("confidence", result.confidence);
}

void add_marginals(JsonObject& object, const Model& model, const SumResult& result) {
  if (!result.log10_z) {
    object.add_null("marginals");
    if (model.has_names()) object.add_null("named_marginals");
    return;
  }
  TextBuffer& out = object.key("marginals");
  report::write_json_list(out, result.marginals, [&](const std::vector<double>& chances) {
    if (chances.empty()) return static_cast<void>(out.text() += "null");
    report::write_json_numbers(out, chances);
  });
  if (!model.has_names()) return;
  JsonObject named(object.key("named_marginals"));
  for (int variable = 0; variable < result.marginals.size(); ++variable) {
    const std::vector<double>& chances = result.marginals[variable];
    if (chances.empty()) {
      named.add_null(model.variable_name(variable));
      continue;
    }
    JsonObject states(named.key(model.variable_name(variable)));
    for (int value = 0; value < chances.size(); ++value) {
      states.add(model.state_name(variable, value), chances[value]);
    }
    states.close();
  }
  named.close();
}

/// As lists within lists, with an axis for each variable.
void write_table(TextBuffer& out, const Model& model, std::span<const int> scope,
                 std::span<const double> entries) {
  if (entries.empty()) return static_cast<void>(out.text() += "null");
  if (scope.empty()) return report::append_json_number(out.text(), entries[0]);
  const std::size_t stride = entries.size() / model.domain_sizes()[scope[0]];
  for (std::size_t first = 0; first < entries.size(); first += stride) {
    out.text() += first == 0 ? "[" : ", ";
    write_table(out, model, scope.subspan(1), entries.subspan(first, stride));
    out.flush_if_full();
  }
  out.text() += ']';
}

void add_joints(JsonObject& object, const Model& model, const SumResult& result) {
  if (result.joint_variables) {
    object.add_list("joint_variables", result.joint_variables);
    write_table(object.key("joint"), model, *result.joint_variables, result.joint);
  }
  if (!result.factor_marginals) return;
  if (!result.log10_z) return static_cast<void>(object.add_null("factor_marginals"));
  TextBuffer& out = object.key("factor_marginals");
  report::write_json_list(out, report::own_factors(model), [&](int factor) {
    write_table(out, model, model.scope(factor), (*result.factor_marginals)[factor]);
  });
}

void add_result(JsonObject& object, const Model& model, const SumResult& result,
                bool with_marginals) {
  add_status(object, result);
  add_sums(object, result);
  if (result.count) object.add("count", *result.count);
  if (with_marginals) object.add("marginals_error", result.marginals_error);
  if (result.status == SumStatus::kInfeasible) add_conflict(object, model, result);
  object.add("seconds", result.seconds)
      .add("threads", result.threads)
      .add("samples_drawn", result.samples)
      .add("z", result.z)
      .add("induced_width", result.induced_width);
  if (with_marginals) add_marginals(object, model, result);
  add_joints(object, model, result);
}

template <typename Answer>
void write_answer(TextBuffer& out, const Model& model, const Answer& answer, bool in_full,
                  std::size_t peak_bytes) {
  JsonObject object(out);
  add_result(object, model, answer, in_full);
  add_statistics(object, answer.statistics, peak_bytes);
  object.close();
}

template <typename Answer>
std::string answer_text(const Model& model, const Answer& answer, bool in_full) {
  TextBuffer out;
  write_answer(out, model, answer, in_full, peak_resident_bytes());
  return std::move(out.text());
}

template <typename Answer>
std::string samples_text(const Model& model, std::span<const Answer> samples, bool in_full) {
  const std::size_t peak_bytes = peak_resident_bytes();
  return object_text([&](JsonObject& object) {
    TextBuffer& out = object.key("samples");
    report::write_json_list(out, samples, [&](const Answer& one) {
      write_answer(out, model, one, in_full, peak_bytes);
    });
  });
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

void report::write_json(TextBuffer& out, const Model& model, const Result& result,
                        bool list_solutions, std::size_t peak_bytes) {
  write_answer(out, model, result, list_solutions, peak_bytes);
}

void report::write_json(TextBuffer& out, const Model& model, const SumResult& result,
                        bool with_marginals, std::size_t peak_bytes) {
  write_answer(out, model, result, with_marginals, peak_bytes);
}

void report::write_json(TextBuffer& out, const Model& model, const SampleResult& result) {
  JsonObject object(out);
  add_result(object, model, result.sums, false);
  object.add("effective_samples", result.effective_samples).key("samples");
  write_json_list(out, result.samples, [&](const Assignment& row) { write_values(out, row); });
  write_json_numbers(object.key("weights"), result.weights);
  add_statistics(object, result.sums.statistics, peak_resident_bytes());
  object.close();
}

std::string to_json(const Model& model, const SampleResult& result) {
  TextBuffer out;
  report::write_json(out, model, result);
  return std::move(out.text());
}

std::string to_json(const Model& model, const Result& result, bool list_solutions) {
  return answer_text(model, result, list_solutions);
}

std::string to_json(const Model& model, std::span<const Result> samples, bool list_solutions) {
  return samples_text(model, samples, list_solutions);
}

std::string to_json(const Model& model, const SumResult& result, bool with_marginals) {
  return answer_text(model, result, with_marginals);
}

std::string to_json(const Model& model, std::span<const SumResult> samples, bool with_marginals) {
  return samples_text(model, samples, with_marginals);
}

report::CaseLines::CaseLines(const Model& model, const CaseFile& file, bool in_full)
    : model_(model), file_(file), in_full_(in_full), keys_(file.carried_headings) {
  make_distinct(keys_);
}

template <typename Add>
void report::CaseLines::write_line(TextBuffer& out, std::size_t index,
                                   const Add& add_members) const {
  JsonObject object(out);
  object.add("line", file_.cases[index].line);
  if (!keys_.empty()) {
    JsonObject columns(object.key("columns"));
    for (std::size_t i = 0; i < keys_.size(); ++i) columns.add(keys_[i], file_.carried(index)[i]);
    columns.close();
  }
  add_members(object);
  object.close();
  out.text() += '\n';
}

void report::CaseLines::write(TextBuffer& out, std::size_t index, const Result& result) const {
  write_line(out, index, [&](JsonObject& object) { add_result(object, model_, result, in_full_); });
}

void report::CaseLines::write(TextBuffer& out, std::size_t index, const SumResult& result) const {
  write_line(out, index, [&](JsonObject& object) { add_result(object, model_, result, in_full_); });
}

void report::CaseLines::write_error(TextBuffer& out, std::size_t index) const {
  write_line(out, index, [&](JsonObject& object) {
    object.add("status", "error").add("error", file_.cases[index].error);
  });
}

std::string to_json(const Description& description) {
  return object_text([&](JsonObject& object) {
    object.add("variables", description.variables)
        .add("factors", description.factors)
        .add("max_domain", description.max_domain)
        .add("max_arity", description.max_arity)
        .add("table_entries", description.table_entries)
        .add("induced_width", description.induced_width)
        .add("pseudo_tree_height", description.pseudo_tree_height)
        .add("z", description.z)
        .add("clusters", description.clusters.size())
        .add("edges", description.edges.size());
    TextBuffer& out = object.key("constraints");
    report::write_json_list(out, description.constraints, [&](const Description::Constraints& row) {
      JsonObject(out)
          .add("kind", row.kind)
          .add("count", row.count)
          .add("max_arity", row.max_arity)
          .close();
    });
    object.add("leaves_out_constraints", description.leaves_out_constraints).key("memory");
    report::write_json_list(out, description.memory, [&](const Description::Memory& memory) {
      JsonObject(out)
          .add("z", memory.z)
          .add("message_bytes", memory.message_bytes)
          .add("cluster_bytes", memory.cluster_bytes)
          .close();
    });
    report::write_json_numbers(object.key("order"), description.order);
    report::write_json_numbers(object.key("parents"), description.parents);
  });
}

std::string trace_line(const Model& model, const Progress& progress, bool first,
                       std::optional<int> sample) {
  return object_text([&](JsonObject& object) {
    if (first) object.add("version", kTraceVersion);
    if (sample) object.add("sample", *sample);
    object.add("event", name_of(progress.event))
        .add("seconds", progress.seconds)
        .add("phase", name_of(progress.phase));
    const Model logarithms;  // a sum is in log10 even on a model of costs
    const Model& units = progress.sums != nullptr ? logarithms : model;
    add_value(object, units, progress.best);
    add_bound(object, units, progress.upper_bound);
    if (progress.sums != nullptr) add_sums(object, *progress.sums);
    object.add("nodes", progress.nodes).add("z", progress.z);
  });
}

}  // namespace costshift
