#include "cli/inputs.h"

#include <fmt/core.h>

#include <string_view>
#include <utility>

#include "cli/files.h"
#include "cli/question.h"
#include "cli/terminal.h"
#include "io/characters.h"
#include "io/readers.h"
#include "io/side_file.h"
#include "platform/allocator.h"
#include "platform/arena.h"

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

std::string_view without_spaces(std::string_view text) {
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
    for (const auto& split :
         {exact, std::pair(without_spaces(exact.first), without_spaces(exact.second))}) {
      const std::optional<int> variable = model.find_variable(split.first);
      if (variable && model.find_state(*variable, split.second)) return split;
    }
  }
  return {without_spaces(text.substr(0, first)), without_spaces(text.substr(first + 1))};
}

/// Empty if there is none.
std::filesystem::path evidence_path(const RunConfig& config) {
  if (!config.evidence.empty() || !config.find_evidence) return config.evidence;
  const auto beside = find_evidence_file(config.model);
  if (!beside) {
    if (const auto unused = find_stem_evidence_file(config.model)) {
      note(
          fmt::format("{0} is beside the model but is not used; pass --evidence {0} to use it, or "
                      "--no-find-evidence to silence this",
                      unused->string()));
    }
    return {};
  }
  // It changes the question, so it is announced even when progress is not.
  note(fmt::format("using the evidence in {} (--no-find-evidence ignores it)", beside->string()));
  return *beside;
}

/// The first variable that the two observe in different states. Takes time in the size of `own`.
std::optional<int> find_contradiction(const Evidence& own, const Evidence& shared) {
  for (const auto& [variable, value] : own) {
    const auto found = shared.find(variable);
    if (found != shared.end() && found->second != value) return variable;
  }
  return std::nullopt;
}

/// Puts --observe into the shared question, and with it a sample that is the only one.
void add_observations(const RunConfig& config, Inputs& inputs) {
  const Model& model = inputs.model;
  Evidence& shared = inputs.question.evidence;
  if (inputs.samples.size() == 1) shared.swap(inputs.samples.front());
  for (const std::string& text : config.observe) {
    const auto [variable, state] = split_observation(model, text);
    try {
      observe(shared, model, variable, state);
    } catch (const InputError& error) {
      throw InputError(fmt::format("--observe {}: {}", text, error.what()));
    }
  }
  for (std::size_t index = 0; index < inputs.samples.size() && !shared.empty(); ++index) {
    const Evidence& sample = inputs.samples[index];
    if (const auto variable = find_contradiction(sample, shared)) {
      throw InputError(fmt::format(
          "--observe {}={}: found the variable observed as {} in sample {}, expected the same "
          "value",
          model.variable_name(*variable), model.state_name(*variable, shared.at(*variable)),
          quote(model.state_name(*variable, sample.at(*variable))), index + 1));
    }
  }
}

/// Gives an error to each case that contradicts the evidence of the whole run.
void check_cases(const RunConfig& config, Inputs& inputs) {
  const Model& model = inputs.model;
  const Evidence& shared = inputs.question.evidence;
  const std::size_t room = inputs.memory.room_to_read(model.bytes());
  ReadContext context(display_name(config.cases), {.memory_limit = room});
  for (Case& row : inputs.cases.cases) {
    const auto variable = find_contradiction(row.evidence, shared);
    if (!variable) continue;
    row.error = fmt::format(R"({}:{}: found "{}" as "{}", expected "{}" as observed for all cases)",
                            context.name(), row.line, model.variable_name(*variable),
                            model.state_name(*variable, row.evidence.at(*variable)),
                            model.state_name(*variable, shared.at(*variable)));
    context.charge(row.error.capacity() + sizeof(std::string));
  }
  inputs.memory.hold(context.used());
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
                          // A run may improve on the last one's answer in place.
                          {"the start", config.start == config.output ? "" : config.start},
                          {"the query", config.query_file},
                          {"the cases", config.cases},
                          {"the configuration", request.config_file}});
  if ((config.model == "-") + (config.evidence == "-") + (config.order == "-") +
          (config.query_file == "-") + (config.start == "-") + (config.cases == "-") >
      1) {
    throw OptionError("standard input (-) can stand for only one file");
  }
  if (config.cases.empty()) return;
  if (!config.trace.empty() || !config.write_order.empty()) {
    throw OptionError("--cases: a trace or an order belongs to one question; leave it out");
  }
  if (lists_solutions(config.options) && !config.json) {
    throw OptionError("--cases: a row of CSV holds one solution; add --json for more");
  }
  if ((config.options.joint || config.options.factor_marginals) && !config.json) {
    throw OptionError("--cases: a row of CSV holds no joint posterior; add --json for those");
  }
}

ReadOptions read_options(const RunConfig& config) {
  return {.format = format_from_name(config.format),
          .memory_limit = MemoryBudget(config).room_to_read(0),
          .axis_order = axis_order_from_name(config.axis_order).value_or(AxisOrder::kAuto),
          .on_notice = show,
          .threads = usable_threads(config.options),
          .slices = config.slices};
}

Question Inputs::question_with(const Evidence& own) const {
  Question asked = question;
  asked.evidence.insert(own.begin(), own.end());
  return asked;
}

std::size_t Inputs::question_bytes(const Evidence& own) const {
  constexpr std::size_t kBytesPerLikelihood = 128;
  return sizeof(Question) + kBytesPerObservation * (own.size() + question.evidence.size()) +
         kBytesPerLikelihood * question.likelihoods.size() +
         (question.query ? sizeof(int) * question.query->size() : 0);
}

Inputs read_inputs(const RunConfig& config, std::function<bool()> should_stop, bool for_sums) {
  ReadOptions how = read_options(config);
  how.counts_solutions = for_sums && !config.options.beta;
  how.should_stop = std::move(should_stop);
  Inputs inputs = {
      read_model(config.model, how), {Evidence()}, config.options, MemoryBudget(config)};
  const auto read = [&](const std::filesystem::path& path, const auto& parse) {
    return_freed_memory();
    how.memory_limit = inputs.memory.room_to_read(inputs.model.bytes());
    std::size_t held = 0;
    auto result = read_side_file(path, inputs.model, parse, how, &held);
    inputs.memory.hold(held);
    return_freed_memory();
    return result;
  };

  if (const auto path = evidence_path(config); !path.empty()) {
    inputs.samples = read(path, parse_evidence);
  }
  if (inputs.samples.size() > 1 && !config.options.checkpoint.empty()) {
    throw InputError(
        "--checkpoint: it belongs to one question, but the evidence has several samples");
  }
  if (inputs.samples.size() > 1 && !config.cases.empty()) {
    throw InputError("--cases: the evidence file has several samples; put them in the cases");
  }
  if (!config.order.empty()) inputs.options.order = read(config.order, parse_order);
  if (!config.start.empty()) inputs.options.start = read(config.start, parse_start);
  std::vector<int> query;
  if (!config.query_file.empty()) query = read(config.query_file, parse_query);
  inputs.question = make_question(config, inputs.model, std::move(query));
  add_observations(config, inputs);
  if (!config.cases.empty()) {
    inputs.cases = read(config.cases, parse_case_file);
    check_cases(config, inputs);
  }
  return inputs;
}

}  // namespace costshift::cli
