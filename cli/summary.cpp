#include "cli/summary.h"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cmath>

#include "costshift/report.h"

namespace costshift::cli {
namespace {

constexpr int kShownVariables = 40;
constexpr int kShownIndices = 30;
constexpr std::string_view kHowToSeeAll = "--json or --output gives all";

/// Whether the bound proves the first solution best, though the run as a whole has no proof.
bool proves_first(const Model& model, const Result& result) {
  constexpr double kProofTolerance = 1e-6;
  if (!result.upper_bound || result.solutions.empty() || !result.precision_warning.empty()) {
    return false;
  }
  const double gap = *result.upper_bound - result.solutions.front().score;
  return gap <= (model.cost_scale() ? 0 : kProofTolerance);
}

std::string_view verdict(const Model& model, const Result& result, const Options& options) {
  switch (result.status) {
    case Status::kOptimal:
      if (options.min_distance > 1) {
        return "Optimal: it is proved that each is the best that is far enough from those before.";
      }
      return lists_solutions(options) ? "Optimal: it is proved that these are the best assignments."
                                      : "Optimal: it is proved that no assignment is better.";
    case Status::kFeasible:
      if (!lists_solutions(options)) {
        return "Not proved: this is the best assignment found, and a better one may exist.";
      }
      return proves_first(model, result)
                 ? "Not proved: no assignment is better than the first, but the list is unfinished."
                 : "Not proved: these are the best assignments found, and better ones may exist.";
    case Status::kInfeasible:
      return result.upper_bound
                 ? "Infeasible: it is proved that no assignment is better than the cutoff."
                 : "Infeasible: it is proved that every assignment is impossible.";
    case Status::kUnknown:
      break;
  }
  return "Unknown: no assignment was found, and it is not proved that there is none.";
}

std::string_view advice(const Result& result, const Evidence& evidence, Commands command,
                        const Options& options) {
  if (result.status == Status::kInfeasible) {
    const bool is_the_model =
        evidence.empty() || result.upper_bound || (result.conflict && result.conflict->empty());
    return is_the_model ? "" : "The model may rule out the evidence: check the observations.";
  }
  if (result.status == Status::kOptimal && options.solutions == 1) return "";
  if (result.stop_reason != StopReason::kCompleted && result.internal_error.empty() &&
      result.stop_reason != StopReason::kMemoryLimit && !options.checkpoint.empty()) {
    return "The same command goes on from the checkpoint.";
  }
  if (result.stop_reason != StopReason::kCompleted) return advice_after(result.stop_reason);
  if (command != kBoundCommand) return "";
  return "For a tighter bound try jglp with a larger --z; for a proof, costshift solve.";
}

std::string score_rows(const Model& model, const Result& result) {
  std::string rows;
  if (!result.solutions.empty()) {
    rows += row(value_label(model), format_score(model, result.solutions.front().score));
  }
  if (!result.upper_bound) return rows;
  const auto& scale = model.cost_scale();
  const char* label = "log10 upper bound";
  if (scale) label = scale->maximise ? "cost upper bound" : "cost lower bound";
  rows += row(label, format_score(model, *result.upper_bound));
  if (result.status == Status::kFeasible && !result.solutions.empty()) {
    rows += row("gap", format_gap(model, *result.upper_bound - result.solutions.front().score));
  }
  return rows;
}

std::string effort_rows(const Result& result) {
  std::string rows = time_row(result.seconds, result.threads);
  if (result.ranks) rows += row("ranks", fmt::to_string(*result.ranks));
  if (result.resumed == true) rows += row("resumed", "from the checkpoint");
  if (result.induced_width) rows += row("induced width", fmt::to_string(*result.induced_width));
  if (result.z) rows += row("z", fmt::to_string(*result.z));
  if (result.iterations) rows += row("iterations", fmt::to_string(*result.iterations));
  if (result.nodes > 0) rows += row("nodes", fmt::to_string(result.nodes));
  return rows;
}

std::string assignment_text(const Model& model, const Evidence& evidence,
                            const Assignment& assignment) {
  const int count = model.visible_variable_count();
  const int shown = std::min(count, model.has_names() ? kShownVariables : kShownIndices);
  std::string text = "\nAssignment:\n";
  if (model.has_names()) {
    for (int variable = 0; variable < shown; ++variable) {
      text += fmt::format("  {}{}\n", setting_of(model, variable, assignment[variable]),
                          evidence.contains(variable) ? "  (observed)" : "");
    }
  } else {
    text += fmt::format("  {}\n", fmt::join(assignment.begin(), assignment.begin() + shown, " "));
  }
  if (shown < count) text += fmt::format("  ... and {} more; {}\n", count - shown, kHowToSeeAll);
  return text;
}

/// Of marginal MAP.
std::string query_text(const Model& model, const Evidence& evidence, const Result& result) {
  const Assignment& assignment = result.solutions.front().assignment;
  std::string text = "\nAssignment:\n";
  int count = 0;
  for (int variable = 0; variable < assignment.size(); ++variable) {
    if (assignment[variable] == kSummed || ++count > kShownVariables) continue;
    text += fmt::format("  {}{}\n", setting_of(model, variable, assignment[variable]),
                        evidence.contains(variable) ? "  (observed)" : "");
  }
  if (count > kShownVariables) {
    text += fmt::format("  ... and {} more; {}\n", count - kShownVariables, kHowToSeeAll);
  }
  text += "\nThe value is the sum over all other variables.\n";
  if (result.value_is_exact == false)
    text += "That sum is too wide to be exact: it is an estimate.\n";
  return text;
}

}  // namespace

std::string_view value_label(const Model& model) {
  return model.cost_scale() ? "cost" : "log10 value";
}

std::string setting_of(const Model& model, int variable, int value) {
  if (!model.has_names()) return fmt::format("x{} = {}", variable, value);
  return printable(model.variable_name(variable) + " = " + model.state_name(variable, value));
}

std::string precision_text(std::string_view warning) {
  return fmt::format("Precision: {}\n", printable(warning));
}

std::string row(std::string_view label, std::string_view value) {
  return fmt::format("  {:<19} {}\n", label, value);
}

std::string conflict_text(const Model& model, const Evidence& evidence,
                          const std::vector<int>& conflict) {
  if (conflict.empty()) return "\nThe model is impossible whatever is observed.\n";
  std::string text = conflict.size() == 1
                         ? "\nThis observation cannot hold:\n"
                         : "\nThese observations cannot all hold, though any fewer could:\n";
  for (const int variable : conflict) {
    text += fmt::format("  {}\n", setting_of(model, variable, evidence.at(variable)));
  }
  return text;
}

std::string rules_text(const Model& model, std::span<const HardRule> rules, bool has_observations) {
  if (rules.empty()) return "";
  const std::string_view condition = has_observations ? " with what is observed" : "";
  std::string text =
      rules.size() == 1
          ? fmt::format("\nThis rule cannot hold{}:\n", condition)
          : fmt::format("\nThese rules cannot all hold{}, though any fewer could:\n", condition);
  for (const HardRule& rule : rules.first(std::min<std::size_t>(rules.size(), kShownVariables))) {
    text += fmt::format("  {}\n", printable(describe_rule(model, rule)));
  }
  if (rules.size() <= kShownVariables) return text;
  return text +
         fmt::format("  ... and {} more; --json gives all\n", rules.size() - kShownVariables);
}

std::string time_row(double seconds, int threads) {
  return row("time",
             fmt::format("{:.2f} s on {} thread{}", seconds, threads, threads == 1 ? "" : "s"));
}

std::string_view advice_after(StopReason reason) {
  switch (reason) {
    case StopReason::kTimeLimit:
      return "Time ran out. Try a higher --time-limit, --threads or --memory-limit.";
    case StopReason::kInterrupted:
      return "The run was interrupted. Give it longer, or higher --threads or --memory-limit.";
    case StopReason::kIterationLimit:
      return "The sweeps ran out. Try more --iterations, a larger --z, or costshift solve.";
    case StopReason::kNodeLimit:
      return "The node limit was reached. Try a higher --node-limit.";
    case StopReason::kMemoryLimit:
      return "Memory ran out. Try a higher --memory-limit, or a lower one if the system has less.";
    case StopReason::kInternalError:
      return "The solver caught a fault of its own, so it claims no bound. Please report it.";
    case StopReason::kGapLimit:
      return "The gap is within --gap. Leave that out for a proof.";
    case StopReason::kCompleted:
      break;
  }
  return "";
}

std::string format_log10(double score, int decimals) {
  return fmt::format("{:.{}f}", score + 0.0, decimals);
}

std::string format_score(const Model& model, double score, int decimals) {
  const auto& scale = model.cost_scale();
  if (!scale) return format_log10(score, decimals);
  if (score == std::floor(score)) return format_cost(*scale, score);
  return fmt::format("{:.{}f}", scale->cost(score), scale->decimals + 2);
}

std::string format_gap(const Model& model, double gap) {
  const auto& scale = model.cost_scale();
  gap = std::max(0.0, gap);
  if (scale) return format_score(model, scale->maximise ? gap : -gap);
  return fmt::format("{:.4g}", gap);
}

void summarise(report::TextBuffer& out, const Model& model, const Evidence& evidence,
               const Result& result, Commands command, const Options& options) {
  std::string& text = out.text();
  text += fmt::format("{}\n", verdict(model, result, options));
  const std::string_view next_step = advice(result, evidence, command, options);
  if (!result.precision_warning.empty()) {
    text += precision_text(result.precision_warning);
  } else if (!next_step.empty()) {
    text += fmt::format("{}\n", next_step);
  }
  text += score_rows(model, result) + effort_rows(result);
  if (result.conflict && !evidence.empty())
    text += conflict_text(model, evidence, *result.conflict);
  if (result.conflict && result.conflicting_rules) {
    text += rules_text(model, *result.conflicting_rules, !result.conflict->empty());
  }
  if (result.solutions.empty()) return;
  if (result.value_is_exact.has_value()) {
    text += query_text(model, evidence, result);
    return;
  }
  text += assignment_text(model, evidence, result.solutions.front().assignment);
  if (result.solutions.size() > 1) write_runners_up(out, model, result.solutions);
  if (!model.cost_scale()) {
    text += "\nMPE maximises over all unobserved variables together; it sums none out.\n";
  }
}

std::string subsolver_table(const Statistics& statistics) {
  std::string text =
      fmt::format("\n{:<24}{:>9}{:>11}{:>9}\n", "Subsolvers:", "seconds", "solutions", "bounds");
  for (const auto& [name, seconds, solutions, bounds] : statistics.subsolvers) {
    text += fmt::format("  {:<22}{:>9.2f}{:>11}{:>9}\n", name, seconds, solutions, bounds);
  }
  return text;
}

std::string summarise(const Description& description, const Evidence& evidence) {
  const auto count = [](std::string_view label, auto number) {
    return row(label, fmt::to_string(number));
  };
  std::string text = "Model:\n" + count("variables", description.variables);
  if (!evidence.empty()) text += count("observed", evidence.size());
  text += count("factors", description.factors) + count("largest domain", description.max_domain) +
          count("largest scope", description.max_arity) +
          count("table entries", description.table_entries) +
          count("induced width", description.induced_width) +
          count("pseudo-tree height", description.pseudo_tree_height);
  if (!description.constraints.empty()) text += "\nConstraints:\n";
  for (const auto& [kind, number, max_arity] : description.constraints) {
    text += row(kind, fmt::format("{}, of up to {} variables", number, max_arity));
  }
  if (description.leaves_out_constraints) {
    text +=
        "They are too large for tables, so the width, the height and the memory leave them out.\n";
  }
  if (description.memory.empty()) return text;
  text += fmt::format("\nMemory for tables:\n  {:>3} {:>14} {:>14}\n", "z", "mbe, mbe-mm", "jglp");
  for (const Description::Memory& memory : description.memory) {
    text += fmt::format("  {:>3} {:>14} {:>14}\n", memory.z, format_size(memory.message_bytes),
                        format_size(memory.cluster_bytes));
  }
  return text;
}

}  // namespace costshift::cli
