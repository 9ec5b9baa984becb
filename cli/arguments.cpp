#include "cli/arguments.h"

#include <fmt/core.h>

#include <CLI/App.hpp>
#include <CLI/Config.hpp>
#include <CLI/Formatter.hpp>
#include <algorithm>
#include <map>
#include <memory>
#include <span>
#include <utility>
#include <vector>

#include "bench/driver/command.h"
#include "cli/completion.h"
#include "cli/manual_page.h"
#include "costshift/solve.h"
#include "io/side_file.h"
#include "platform/allocator.h"
#include "solver/steering/solve_once.h"

namespace costshift::cli {
namespace {

using Action = Request::Action;

constexpr const char* kAbout =
    "costshift finds the most probable assignment (MPE) of a discrete graphical model, and\n"
    "proves it best. It also finds marginals, the probability of evidence, and marginal MAP.\n";

constexpr const char* kExamples = R"(Examples:
  costshift solve examples/espresso.bif --observe Taste=sour
  costshift solve examples/grid.uai.xz --time-limit 10 --json
  costshift marginals examples/espresso.bif --observe Taste=sour
  costshift bound examples/grid.uai.xz --method mbe-mm --z 12
  costshift info examples/grid.uai.xz
  costshift convert examples/espresso.bif espresso.uai

Run "costshift COMMAND --help" for the options of a command.
Exit status: 0 a result, proved or not; 2 wrong usage or input; 3 over the memory limit; 1 other.)";

constexpr const char* kSolveExamples = R"(Examples:
  costshift solve examples/espresso.bif --observe Taste=sour --solutions 3
  costshift solve examples/grid.uai.xz --time-limit 10 --memory-limit 1GiB --output grid.MPE
  costshift solve examples/espresso.bif --observe Taste=sour --query Heater --query Grind
  costshift solve --config configs/mbe-mm.json --threads 1)";

constexpr const char* kMarginalsExamples = R"(Examples:
  costshift marginals examples/espresso.bif --observe Taste=sour --likelihood Noise=1,4
  costshift marginals examples/espresso.bif --cases examples/espresso.csv --query Heater
  costshift marginals examples/grid.uai.xz --time-limit 10 --output grid.MAR)";

constexpr const char* kPartitionExamples = R"(Examples:
  costshift partition examples/espresso.bif --observe Taste=sour
  costshift partition examples/grid.uai.xz --time-limit 10 --json)";

constexpr const char* kSampleExamples = R"(Examples:
  costshift sample examples/espresso.bif --observe Taste=sour --samples 5
  costshift sample examples/timetable.cfn --beta 0.5 --samples 100 --output timetables.csv)";

constexpr const char* kBoundExamples = R"(Examples:
  costshift bound examples/grid.uai.xz --z 8 --time-limit 1 --trace jglp.jsonl
  costshift bound examples/grid.uai.xz --method fglp --iterations 100 --json)";

constexpr const char* kInfoExamples = R"(Examples:
  costshift info examples/grid.uai.xz --write-order grid.order
  costshift info examples/espresso.bif --z 2 --write-join-graph graph.dot)";

constexpr const char* kConvertExamples = R"(Examples:
  costshift convert examples/espresso.bif espresso.cfn
  costshift convert examples/grid.uai.xz grid.lg.gz)";

std::string flag_of(std::string name) {
  std::replace(name.begin(), name.end(), '_', '-');
  return "--" + name;
}

/// Breaks `text` into lines that fit beside the flags in help.
std::string wrap(std::string text) {
  constexpr std::size_t kWidth = 66;
  for (std::size_t start = 0; text.size() - start > kWidth;) {
    const std::size_t space = text.rfind(' ', start + kWidth);
    if (space == std::string::npos || space < start) break;
    text[space] = '\n';
    start = space + 1;
  }
  return text;
}

std::string help_of(const Setting& setting) {
  std::string help = setting.help;
  if (setting.placeholder == "NAME" || setting.placeholder == "SIZE") {
    help += fmt::format(" Takes {}.", setting.allowed);
  }
  if (setting.default_text != "none" && setting.default_text != "false") {
    help += fmt::format(" Default: {}.", setting.default_text);
  }
  return wrap(help);
}

/// CLI11 would show a switch as "--json,--no-json{false}".
class HelpFormatter : public CLI::Formatter {
 public:
  std::string make_option_name(const CLI::Option* option, bool positional) const override {
    const std::string names = Formatter::make_option_name(option, positional);
    return names.substr(0, names.find('{'));
  }
};

class Parser {
 public:
  Parser() : app_(kAbout, "costshift") {
    app_.formatter(std::make_shared<HelpFormatter>());
    app_.footer(kExamples)->allow_extras()->require_subcommand(0, 1);
    app_.get_formatter()->column_width(32);
    app_.get_formatter()->label("SUBCOMMAND", "COMMAND");
    app_.add_flag("--version", version_, "Print the version and the SIMD target");
    add_run(add_command("solve", Action::kSolve, "Find the best assignment, with a proof or a gap"),
            kSolveCommand, kSolveExamples);
    add_run(add_command("marginals", Action::kMarginals, "Find each variable's posterior"),
            kMarginalsCommand, kMarginalsExamples);
    add_run(add_command("partition", Action::kPartition, "Find the probability of the evidence"),
            kPartitionCommand, kPartitionExamples);
    add_run(add_command("sample", Action::kSample, "Draw assignments from the posterior, as CSV"),
            kSampleCommand, kSampleExamples);
    add_run(add_command("bound", Action::kBound, "Bound the best value by one scheme"),
            kBoundCommand, kBoundExamples);
    add_run(add_command("info", Action::kInfo, "Show size, induced width and memory for each z"),
            kInfoCommand, kInfoExamples);
    add_convert(add_command("convert", Action::kConvert, "Write a model in another format"));
    add_bench(add_command("bench", Action::kBench, "Measure throughput across thread counts"));
    add_command("schema", Action::kPrint, "Print the JSON Schema of configuration files")
        .footer("")
        ->add_flag("--bench", wants_bench_schema_, "That of a benchmark's configuration.");
    add_plot(add_command("plot", Action::kPrint, "Draw traces and benchmark results"));
    add_completion(add_command("completion", Action::kPrint, "Print a shell's completion script"));
    add_command("manual", Action::kPrint, "Print the manual page, for man").footer("");
  }

  Request parse(int argc, const char* const* argv) {
    const std::vector<const char*> rest = take_repeated_flags({argv, argv + argc});
    try {
      app_.parse(static_cast<int>(rest.size()), rest.data());
    } catch (const CLI::CallForHelp&) {
      return printing(app_.help());
    } catch (const CLI::ParseError& error) {
      reject_extras();
      throw OptionError(fmt::format("{}; see costshift --help", error.what()));
    }
    reject_extras();
    if (version_) {
      return printing(fmt::format("costshift {} (SIMD target: {})\n", version(), simd_target()));
    }
    if (app_.get_subcommands().empty()) {
      throw OptionError("expected a command, as in: costshift solve MODEL; see costshift --help");
    }
    const std::string command = app_.get_subcommands().front()->get_name();
    const Action action = actions_.at(command);
    return action == Action::kPrint ? printing(text_of(command)) : request_for(action);
  }

 private:
  static Request printing(std::string text) {
    Request request;
    request.text = std::move(text);
    return request;
  }

  /// CLI11 is slow on thousands of flags. So this takes each use of a repeatable flag but its last,
  /// which is left for CLI11 to check against the command, and returns the other arguments.
  std::vector<const char*> take_repeated_flags(std::span<const char* const> arguments) {
    std::map<std::string, const Setting*, std::less<>> with_value = {{"--config", nullptr}};
    for (const Setting& setting : settings_) {
      if (!setting.placeholder.empty()) with_value[flag_of(setting.name)] = &setting;
    }
    struct Use {
      std::size_t first, last;
      std::string_view value;
    };
    std::map<const Setting*, Use> latest;
    std::vector<const char*> rest(arguments.begin(), arguments.end());
    for (std::size_t at = 1; at < rest.size() && std::string_view(rest[at]) != "--"; ++at) {
      const std::string_view word = rest[at];
      const std::string_view flag = word.substr(0, word.find('='));
      const auto found = with_value.find(flag);
      if (found == with_value.end()) continue;
      Use use = {at, at, word.substr(std::min(flag.size() + 1, word.size()))};
      if (use.value.empty()) {
        if (++at == rest.size()) break;
        use = {use.first, at, rest[at]};
      }
      const Setting* setting = found->second;
      if (setting == nullptr || !setting->repeatable) continue;
      const auto [place, is_first] = latest.try_emplace(setting, use);
      if (is_first) continue;
      const Use earlier = std::exchange(place->second, use);
      typed_.emplace_back(setting->name, earlier.value);
      rest[earlier.first] = rest[earlier.last] = nullptr;
    }
    std::erase(rest, nullptr);
    return rest;
  }

  std::string text_of(const std::string& command) const {
    if (command == "completion") return completion_script(outline_of(app_), shell_);
    if (command == "manual") return manual_page(outline_of(app_));
    if (command == "plot") {
      throw OptionError(
          "plot comes with the Python package: install that with its extra [plot], and run its "
          "costshift; in a checkout, bench/plot.py does the same");
    }
    return wants_bench_schema_ ? bench::schema() : config_schema() + "\n";
  }

  CLI::App& add_command(const std::string& name, Action action, const std::string& about) {
    actions_[name] = action;
    return *app_.add_subcommand(name, about)->group("Commands");
  }

  /// An argument whose values go to the setting `name`, once the configuration file is read.
  CLI::Option* add_value(CLI::App& command, const std::string& argument, const std::string& name,
                         const std::string& help) {
    const auto store = [this, name](const CLI::results_t& values) {
      for (const std::string& value : values) typed_.emplace_back(name, value);
      return true;
    };
    return command.add_option(argument, store, help);
  }

  void add_setting(CLI::App& command, const Setting& setting) {
    std::string flag = flag_of(setting.name);
    CLI::Option* option = nullptr;
    if (setting.placeholder.empty()) {
      const auto store = [this, name = setting.name](std::int64_t count) {
        typed_.emplace_back(name, count > 0 ? "true" : "false");
      };
      flag += ",!" + flag_of("no_" + setting.name);
      option = command.add_flag_function(flag, store, help_of(setting));
    } else {
      option = add_value(command, flag, setting.name, help_of(setting));
      option->option_text(setting.placeholder);
    }
    option->group(setting.group);
    option->multi_option_policy(setting.repeatable ? CLI::MultiOptionPolicy::TakeAll
                                                   : CLI::MultiOptionPolicy::TakeLast);
    // Two evidence files may be meant to add up, and one would be dropped without a word.
    if (setting.name == "evidence") option->multi_option_policy(CLI::MultiOptionPolicy::Throw);
  }

  CLI::Option* add_config(CLI::App& command, const std::string& help) {
    const auto store = [this](const CLI::results_t& values) {
      config_file_ = values.back();
      return !config_file_.empty();
    };
    return command.add_option("--config", store, help)->option_text("FILE");
  }

  void add_run(CLI::App& command, Commands which, const char* examples) {
    command.footer(examples);
    add_config(command, "Settings in JSON; a flag overrides the file.");
    for (const Setting& setting : settings_) {
      if (setting.name == "model") {
        add_value(command, "MODEL", setting.name, setting.help);
      } else if ((setting.commands & which) != 0) {
        add_setting(command, setting);
      }
    }
  }

  void add_settings(CLI::App& command, const std::vector<std::string>& names) {
    for (const Setting& setting : settings_) {
      if (std::count(names.begin(), names.end(), setting.name) > 0) add_setting(command, setting);
    }
  }

  void add_convert(CLI::App& command) {
    command.footer(kConvertExamples);
    add_value(command, "IN", "model", "The model; - reads standard input.")->required();
    add_value(command, "OUT", "output", "A .uai, .lg or .cfn file, perhaps with .gz, .xz or .bz2.")
        ->required();
    add_settings(command, {"format", "axis_order", "slices", "memory_limit", "quiet"});
  }

  void add_bench(CLI::App& command) {
    command.footer(
        "Examples:\n  costshift bench examples/grid.uai.xz --time-limit 5\n"
        "  costshift bench --config configs/bench.json");
    add_value(command, "MODEL", "model", "Solve this on 1, 2, 4 and so on up to all cores.");
    add_config(command, "Or run this benchmark, in JSON.");
    add_value(command, "--time-limit", "time_limit", "Of each run on MODEL. Default: 10.")
        ->option_text("SECONDS");
    add_value(command, "--memory-limit", "memory_limit", "Of each run on MODEL.")
        ->option_text("SIZE");
    add_value(command, "--output", "output", "Write the results to NAME.json and NAME.csv.")
        ->option_text("NAME");
    add_settings(command, {"json", "quiet"});
  }

  /// The Python package's launcher takes this command. It is here for help and completion.
  static void add_plot(CLI::App& command) {
    command.footer("Needs the Python package, with its extra [plot].");
    command.add_option("FILES", "Traces and results of bench, in any order.")
        ->expected(0, -1)
        ->allow_extra_args();
    command.add_option("--output", "Where the figures go. Default: figures.")
        ->option_text("FOLDER");
    command.add_option("--format", "Their format. Default: png.")->option_text("png|svg|pdf");
  }

  void add_completion(CLI::App& command) {
    command.footer("Example:\n  source <(costshift completion bash)");
    command.add_option("SHELL", shell_, "The shell.")->option_text("bash|zsh|fish")->required();
  }

  /// Names the first argument that nothing took, and what may have been meant.
  void reject_extras() const {
    std::vector<std::string> extras = app_.remaining(true);
    std::erase(extras, "--");
    if (extras.empty()) return;
    const std::string word = extras.front().substr(0, extras.front().find('='));
    std::vector<std::string> known;
    if (app_.get_subcommands().empty()) {
      for (const auto& [name, action] : actions_) known.push_back(name);
      known.insert(known.end(), {"--help", "--version"});
      throw OptionError(fmt::format(R"(unknown command "{}"; the nearest valid one is "{}")", word,
                                    nearest_name(word, known)));
    }
    const CLI::App& command = *app_.get_subcommands().front();
    if (!word.starts_with('-') || !app_.remaining().empty()) {
      throw OptionError(fmt::format("unexpected argument \"{}\"; see costshift {} --help",
                                    extras.front(), command.get_name()));
    }
    for (const CLI::Option* option : command.get_options()) {
      for (const std::string& name : option->get_lnames()) known.push_back("--" + name);
    }
    throw OptionError(fmt::format("{} has no option {}; the nearest valid one is {}",
                                  command.get_name(), word, nearest_name(word, known)));
  }

  bool was_typed(std::string_view name) const {
    return std::any_of(typed_.begin(), typed_.end(),
                       [&](const auto& entry) { return entry.first == name; });
  }

  static void clear_query(RunConfig& config) {
    config.query.clear();
    config.query_file.clear();
  }

  static void apply_flag(RunConfig& config, const std::string& name, const std::string& text) {
    try {
      apply_setting(config, name, text);
    } catch (const OptionError& error) {
      // The message starts with the JSON key, where the user typed a flag.
      const std::string_view cause = std::string_view(error.what()).substr(name.size());
      throw OptionError(fmt::format("{}{}", name == "model" ? "MODEL" : flag_of(name), cause));
    }
  }

  /// A memory limit on the command line already holds for the configuration file.
  RunConfig read_config_file() const {
    RunConfig flags;
    for (const auto& [name, text] : typed_) {
      if (name == "memory_limit") apply_flag(flags, name, text);
    }
    const std::optional<std::size_t>& limit = flags.options.memory_limit;
    return limit ? read_config(config_file_, room_to_read(*limit, 0)) : read_config(config_file_);
  }

  void check_bench(const RunConfig& config) const {
    if (config.model.empty() == config_file_.empty()) {
      throw OptionError("bench takes either a model or --config");
    }
    if (config.model.empty() && (was_typed("time_limit") || was_typed("memory_limit"))) {
      throw OptionError("with --config, a benchmark's limits belong in its \"options\"");
    }
    if (config.model.extension() == ".json") {
      throw OptionError("a benchmark's configuration goes after --config");
    }
  }

  /// One configuration file may serve all commands.
  static void drop_other_commands_settings(Request& request) {
    const Action action = request.action;
    RunConfig& config = request.config;
    Options& options = config.options;
    const bool weighs = request.sums() || action == Action::kSample;
    if (action != Action::kSolve) {
      options = without_steering(options);
      options.solutions = 1;
      options.checkpoint.clear();
      config.start.clear();
    }
    if (!weighs) options.beta.reset();
    if (action != Action::kMarginals) options.joint = options.factor_marginals = false;
    if (action != Action::kSolve && action != Action::kMarginals && action != Action::kSample)
      clear_query(config);
    if (action != Action::kSolve && !weighs) config.likelihood.clear();
    if (action != Action::kSolve && !request.sums()) config.cases.clear();
    if (action == Action::kSample) config.trace = config.write_order = "";
  }

  Request request_for(Action action) const {
    Request request;
    request.action = action;
    request.config_file = config_file_;
    RunConfig& config = request.config;
    if (!config_file_.empty() && action != Action::kBench) config = read_config_file();
    if (was_typed("observe")) config.observe.clear();
    if (was_typed("likelihood")) config.likelihood.clear();
    if (was_typed("query") || was_typed("query_file")) clear_query(config);
    for (const auto& [name, text] : typed_) apply_flag(config, name, text);
    if (config.model.empty() && action != Action::kBench) {
      throw OptionError("no model: name its file, or set \"model\" in the file given to --config");
    }
    if (action == Action::kBench) check_bench(config);
    config.options.use_caller_arena = false;
    drop_other_commands_settings(request);
    Options& options = config.options;
    request.list_solutions = was_typed("solutions") || lists_solutions(options);
    if (was_typed("solutions") && options.solutions == 1) {
      options.within.reset();
      options.min_distance = 1;
    }
    return request;
  }

  const std::vector<Setting> settings_ = settings();
  CLI::App app_;
  std::map<std::string, Action> actions_;
  std::vector<std::pair<std::string, std::string>> typed_;
  std::filesystem::path config_file_;
  std::string shell_;
  bool version_ = false;
  bool wants_bench_schema_ = false;
};

}  // namespace

Request parse_arguments(int argc, const char* const* argv) {
  Request request = Parser().parse(argc, argv);
  return_freed_memory();
  return request;
}

}  // namespace costshift::cli
