// The commands info, sample, convert and bench.

#include "cli/commands.h"

#include <fmt/core.h>

#include <cstdio>

#include "bench/driver/command.h"
#include "cli/files.h"
#include "cli/inputs.h"
#include "cli/summary.h"
#include "cli/terminal.h"
#include "costshift/report.h"
#include "costshift/sums.h"
#include "graph/constraints/decompose.h"
#include "graph/constraints/wording.h"
#include "platform/atomic_file.h"
#include "platform/resources.h"
#include "report/cases.h"
#include "report/json.h"
#include "solver/sums/noisy_nodes.h"

namespace costshift::cli {
namespace {

Inputs read_or_give_up(const RunConfig& config, Watchdog& watchdog, bool for_sums = false) {
  const auto give_up = [](StopReason reason) {
    note(fmt::format("stopped ({}) before the input was read", name_of(reason)));
    exit_now(kExitFailure);
  };
  const Watchdog::Guard guard(watchdog, give_up);
  return read_inputs(config, {}, for_sums);
}

/// What the rows themselves do not tell.
void remark_on_samples(const Inputs& inputs, const Question& question, const SampleResult& drawn) {
  const SumResult& sums = drawn.sums;
  if (sums.status == SumStatus::kInfeasible) {
    write_stderr(summarise_sums(inputs.model, question, sums));
    return;
  }
  if (const std::uint64_t asked = inputs.options.samples.value_or(1);
      drawn.samples.size() < asked) {
    note(fmt::format("stopped ({}) after {} of {} samples", name_of(sums.stop_reason),
                     drawn.samples.size(), asked));
  }
  if (!sums.precision_warning.empty()) note("warning: " + sums.precision_warning);
  if (sums.status != SumStatus::kApproximate || drawn.samples.empty()) return;
  note(
      fmt::format("the samples are not exact, so use their weights; they tell about as much as "
                  "{:.0f} exact ones",
                  drawn.effective_samples));
}

}  // namespace

void run_info(const Request& request, Clock::time_point start) {
  const RunConfig& config = request.config;
  Watchdog watchdog(start, config.options.time_limit);
  check_paths(request);
  Inputs inputs = read_or_give_up(config, watchdog);
  if (inputs.samples.size() > 1) {
    note(fmt::format("describing the first of {} samples of evidence", inputs.samples.size()));
  }
  const Evidence evidence = inputs.question_with(inputs.samples.front()).evidence;
  const Control control = {.on_progress = {}, .stop = watchdog.stop_token(), .start = start};
  Description description;
  try {
    inputs.memory.limit(inputs.options);
    description = describe(inputs.model, inputs.options, evidence, control);
  } catch (const MemoryLimitError& error) {
    throw inputs.memory.explain(error);
  }

  print(config.json ? to_json(description) + "\n" : summarise(description, evidence));
  if (!config.write_order.empty()) write_order(config.write_order, description.order);
  if (!config.write_join_graph.empty()) {
    write_atomically(config.write_join_graph, join_graph_dot(inputs.model, description));
  }
  if (!config.write_pseudo_tree.empty()) {
    write_atomically(config.write_pseudo_tree,
                     pseudo_tree_dot(inputs.model, description, evidence));
  }
  exit_now(kExitResult);
}

void run_sample(const Request& request, Clock::time_point start) {
  // Printing a sample takes about as long as drawing it.
  constexpr double kShareForDrawing = 0.6;
  const RunConfig& config = request.config;
  Watchdog watchdog(start, config.options.time_limit);
  check_paths(request);
  Inputs inputs = read_or_give_up(config, watchdog, true);
  if (inputs.samples.size() > 1)
    throw InputError("sample: the evidence file has several samples, expected one");
  const Question question = inputs.question_with(inputs.samples.front());
  if (inputs.options.time_limit) *inputs.options.time_limit *= kShareForDrawing;
  SampleResult drawn;
  try {
    inputs.memory.limit(inputs.options);
    drawn = sample(inputs.model, inputs.options, question,
                   {.on_progress = {}, .stop = watchdog.stop_token(), .start = start});
  } catch (const MemoryLimitError& error) {
    throw inputs.memory.explain(error);
  }
  if (!drawn.sums.internal_error.empty()) throw InternalError(drawn.sums.internal_error);

  if (config.json) {
    report::TextBuffer out(print);
    report::write_json(out, inputs.model, drawn);
    out.text() += '\n';
    out.flush();
  } else {
    remark_on_samples(inputs, question, drawn);
  }
  if (drawn.samples.empty() && has_contents(config.output)) {
    note_kept(config.output);
  } else if (!config.json || !config.output.empty()) {
    OpenFile file(config.output.empty() ? "-" : config.output);
    file.begin();
    report::TextBuffer out([&](std::string_view text) { file.write(text); });
    report::write_samples(out, inputs.model, *with_own_variables(inputs.model, question).query,
                          drawn);
    out.flush();
  }
  exit_now(kExitResult);
}

void run_convert(const Request& request) {
  const RunConfig& config = request.config;
  const std::optional<Format> format = format_from_path(config.output);
  if (format != Format::kUai && format != Format::kLg && format != Format::kCfn) {
    throw OptionError(fmt::format("OUT: expected a name that ends in .uai, .lg or .cfn, found {}",
                                  config.output.string()));
  }
  check_paths(request);
  Model model = read_model(config.model, read_options(config));
  if (format != Format::kCfn && !model.constraints().empty()) {
    // The writer would do this too, but the notes below must count the new variables.
    const double limit = 1.0 * config.options.memory_limit.value_or(default_memory_limit());
    std::optional<Model> tables = decompose(model, entries_that_fit(limit));
    if (!tables)
      throw InputError(too_large_as_tables(model) + "; CFN holds constraints as they are");
    model = std::move(*tables);
  }
  write_model(config.output, model);
  if (model.hidden_variable_count() > 0) {
    note(fmt::format("the last {} variables of {} are auxiliary: they keep its tables small",
                     model.hidden_variable_count(), config.output.string()));
  }
  auto evidence = find_evidence_file(config.model);
  if (!evidence) evidence = find_stem_evidence_file(config.model);
  if (evidence) {
    note(fmt::format("the evidence in {} is not converted; pass it to --evidence",
                     evidence->string()));
  }
  if (!config.quiet) {
    const std::size_t constraints = model.constraints().size();
    note(fmt::format(
        "wrote {} variables and {} factors{} to {}", model.variable_count(), model.factor_count(),
        constraints == 0
            ? ""
            : fmt::format(", with {} constraint{},", constraints, constraints == 1 ? "" : "s"),
        config.output.string()));
  }
  exit_now(kExitResult);
}

void run_bench(const Request& request, Clock::time_point start) {
  const RunConfig& config = request.config;
  const Watchdog watchdog(start, std::nullopt);
  const bench::CommandOptions how{.json = config.json,
                                  .quiet = config.quiet,
                                  .output = config.output,
                                  .stop = watchdog.stop_token()};
  const int status = config.model.empty() ? bench::run_command(request.config_file, how)
                                          : bench::run_on_model(config.model, config.options, how);
  if (std::fflush(stdout) != 0 || std::ferror(stdout) != 0) {
    throw OutputError("standard output: cannot write the results");
  }
  exit_now(status);
}

}  // namespace costshift::cli
