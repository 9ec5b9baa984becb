#include "cli/inputs.h"

#include <fmt/core.h>

#include <string_view>
#include <utility>

#include "cli/files.h"
#include "cli/question.h"
#include "cli/terminal.h"
#include "platform/arena.h"
#include "platform/resources.h"

namespace costshift::cli {
namespace {

std::vector<NamedPath> outputs_of(const Request& request) {
  const RunConfig& config = request.config;
  if (request.action == Request::Action::kConvert) return {{"OUT", config.output}};
  if (request.action == Request::Action::kInfo) {
    return {{"--write-order", config.write_order},
            {"--write-join-graph", config.write_join_graph},
            {"--write-pseudo-tree", config.write_pseudo_tree}};
  }
  return {{"--output", config.output},
          {"--trace", config.trace},
          {"--checkpoint", config.options.checkpoint},
          {"--write-order", config.write_order}};
}

std::string_view trim(std::string_view text) {
  while (text.starts_with(' ')) text.remove_prefix(1);
  while (text.ends_with(' ')) text.remove_suffix(1);
  return text;
}

/// Names may hold '=' and spaces themselves ("Age=>=7"), so this takes the reading that the model
/// knows. If there is none, it takes the first, for the error message.
std::pair<std::string_view, std::string_view> split_observation(const Model& model,
                                                                std::string_view text) {
  const std::size_t first = text.find('=');
  for (std::size_t at = first; at != std::string_view::npos; at = text.find('=', at + 1)) {
    const std::pair exact(text.substr(0, at), text.substr(at + 1));
    for (const auto& split : {exact, std::pair(trim(exact.first), trim(exact.second))}) {
      const std::optional<int> variable = model.find_variable(split.first);
      if (variable && model.find_state(*variable, split.second)) return split;
    }
  }
  return {trim(text.substr(0, first)), trim(text.substr(first + 1))};
}

std::vector<Evidence> read_samples(const RunConfig& config, const Model& model) {
  if (!config.evidence.empty()) return read_evidence(config.evidence, model);
  if (!config.find_evidence) return {Evidence()};
  const auto beside = find_evidence_file(config.model);
  if (!beside) {
    if (const auto unused = find_stem_evidence_file(config.model)) {
      note(
          fmt::format("{0} is beside the model but is not used; pass --evidence {0} to use it, or "
                      "--no-find-evidence to silence this",
                      unused->string()));
    }
    return {Evidence()};
  }
  // It changes the question, so it is announced even when progress is not.
  note(fmt::format("using the evidence in {} (--no-find-evidence ignores it)", beside->string()));
  return read_evidence(*beside, model);
}

/// Gives each case the evidence of the whole run, or an error if it has other.
void add_common_evidence(const RunConfig& config, Inputs& inputs) {
  if (inputs.samples.size() > 1) {
    throw InputError("--cases: the evidence file has several samples; put them in the cases");
  }
  const Model& model = inputs.model;
  for (Case& row : inputs.cases) {
    for (const auto& [variable, value] : inputs.samples.front()) {
      const int own = row.evidence.emplace(variable, value).first->second;
      if (own == value) continue;
      row.error =
          fmt::format(R"({}:{}: found "{}" as "{}", expected "{}" as observed for all cases)",
                      config.cases.string(), row.line, model.variable_name(variable),
                      model.state_name(variable, own), model.state_name(variable, value));
    }
  }
}

/// Shown even when progress is not: it bears on what the result means.
void show(const ReadNotice& notice) {
  note((notice.kind == ReadNotice::Kind::kWarning ? "warning: " : "") + notice.message);
}

}  // namespace

void check_paths(const Request& request) {
  const RunConfig& config = request.config;
  const std::vector<NamedPath> outputs = outputs_of(request);
  for (const auto& [role, path] : outputs) {
    if (config.json && is_standard_output(path)) {
      throw OptionError(role + ": with --json, standard output carries the result alone");
    }
  }
  check_outputs(outputs, {{"the model", config.model},
                          {"the evidence", config.evidence},
                          {"the evidence", find_evidence_file(config.model).value_or("")},
                          {"the order", config.order},
                          {"the query", config.query_file},
                          {"the cases", config.cases},
                          {"the configuration", request.config_file}});
  if ((config.model == "-") + (config.evidence == "-") + (config.order == "-") +
          (config.query_file == "-") + (config.cases == "-") >
      1) {
    throw OptionError("standard input (-) can stand for only one file");
  }
  if (config.cases.empty()) return;
  if (!config.trace.empty() || !config.write_order.empty()) {
    throw OptionError("--cases: a trace or an order belongs to one question; leave it out");
  }
  if (config.options.solutions > 1 && !config.json) {
    throw OptionError("--cases: a row of CSV holds one solution; add --json for more");
  }
}

ReadOptions read_options(const RunConfig& config) {
  const std::optional<std::size_t>& limit = config.options.memory_limit;
  return {.format = format_from_name(config.format),
          .memory_limit = limit ? *limit : default_memory_limit(),
          .axis_order = axis_order_from_name(config.axis_order).value_or(AxisOrder::kAuto),
          .on_notice = show,
          .threads = usable_threads(config.options),
          .slices = config.slices};
}

Inputs read_inputs(const RunConfig& config, std::function<bool()> should_stop) {
  ReadOptions how = read_options(config);
  how.should_stop = std::move(should_stop);
  Inputs inputs = {read_model(config.model, how), {}, config.options};
  inputs.samples = read_samples(config, inputs.model);
  if (inputs.samples.size() > 1 && !config.options.checkpoint.empty()) {
    throw InputError(
        "--checkpoint: it belongs to one question, but the evidence has several samples");
  }
  for (const std::string& text : config.observe) {
    const auto [variable, state] = split_observation(inputs.model, text);
    try {
      for (Evidence& sample : inputs.samples) observe(sample, inputs.model, variable, state);
    } catch (const InputError& error) {
      throw InputError(fmt::format("--observe {}: {}", text, error.what()));
    }
  }
  if (!config.order.empty()) inputs.options.order = read_order(config.order, inputs.model);
  inputs.question = read_question(config, inputs.model);
  if (!config.cases.empty()) {
    inputs.cases = read_cases(config.cases, inputs.model, how);
    add_common_evidence(config, inputs);
  }
  return inputs;
}

}  // namespace costshift::cli
