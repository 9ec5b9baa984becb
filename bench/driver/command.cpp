#include "bench/driver/command.h"

#include <fmt/format.h>
#include <sys/ioctl.h>
#include <unistd.h>

#include <cstdio>

#include "bench/driver/output.h"
#include "bench_schema.h"
#include "costshift/report.h"
#include "io/text.h"
#include "platform/atomic_file.h"

namespace costshift::bench {
namespace {

/// On stderr: one line that changes on a terminal, and a line for each step elsewhere.
class ProgressDisplay {
 public:
  ProgressDisplay(int total, bool quiet) : total_(total), quiet_(quiet) {}
  ProgressDisplay(const ProgressDisplay&) = delete;
  ProgressDisplay& operator=(const ProgressDisplay&) = delete;
  ~ProgressDisplay() {
    if (!quiet_ && terminal_) std::fputs(kEraseLine, stderr);
  }

  void show(const std::string& activity, int done) const {
    constexpr int kBarWidth = 16;
    if (quiet_) return;
    std::string line = fmt::format("{}/{} {}", done, total_, printable(activity));
    if (terminal_) {
      const std::string bar(kBarWidth * done / total_, '#');
      line = kEraseLine + fit(fmt::format("[{:<{}}] {}", bar, kBarWidth, line));
    } else {
      line += '\n';
    }
    std::fputs(line.c_str(), stderr);
  }

 private:
  static constexpr const char* kEraseLine = "\r\x1b[K";

  /// A line that wrapped could not be erased.
  static std::string fit(const std::string& line) {
    winsize size = {};
    const bool known = ioctl(STDERR_FILENO, TIOCGWINSZ, &size) == 0 && size.ws_col > 0;
    return fmt::format("{:.{}}", line, (known ? size.ws_col : 80) - 1);
  }

  int total_;
  bool quiet_;
  bool terminal_ = isatty(STDERR_FILENO) != 0;
};

class ResultFiles {
 public:
  ResultFiles(std::filesystem::path prefix, const std::filesystem::path& config) {
    if (prefix.extension() == ".json" || prefix.extension() == ".csv") prefix.replace_extension();
    json_ = prefix.string() + ".json";
    csv_ = prefix.string() + ".csv";
    for (const auto& path : {json_, csv_}) {
      std::error_code missing;
      if (std::filesystem::equivalent(path, config, missing)) {
        throw OptionError(fmt::format("output: {} is the input itself", path.string()));
      }
      try {
        check_writable(path);
      } catch (const OutputError& error) {
        throw OptionError(fmt::format("output: {}", error.what()));
      }
    }
  }

  void write(const Results& results, const Machine& machine) const {
    write_atomically(json_, results_json(results, machine));
    write_atomically(csv_, results_csv(results, machine));
  }

  std::string names() const { return printable(json_.string() + " and " + csv_.string()); }

 private:
  std::filesystem::path json_;
  std::filesystem::path csv_;
};

Plan read_plan(const std::filesystem::path& config, int cores) {
  ReadContext context(display_name(config), {.memory_limit = kMostPlanBytes});
  try {
    return parse_plan(read_text(config, context), config, cores);
  } catch (const MemoryLimitError&) {
    throw MemoryLimitError(
        fmt::format("{}: a benchmark's configuration may take {} MiB to read, and this needs more",
                    context.name(), kMostPlanBytes >> 20));
  }
}

Results run_and_record(const Plan& plan, const Machine& machine, const ResultFiles& files,
                       const CommandOptions& options) {
  const ProgressDisplay progress(plan.run_count(), options.quiet);
  Hooks hooks;
  hooks.stop = options.stop;
  hooks.on_start = [&](const std::string& activity, int done) { progress.show(activity, done); };
  hooks.on_results = [&](const Results& results) { files.write(results, machine); };
  return run_plan(plan, hooks);
}

/// `input` is the file that the plan came from, which the results must not replace.
int run_and_report(const Plan& plan, const Machine& machine, const std::filesystem::path& input,
                   const CommandOptions& options) {
  const ResultFiles files(options.output.empty() ? plan.output : options.output, input);
  const Results results = run_and_record(plan, machine, files, options);
  if (!results.series.empty()) {  // otherwise earlier results are worth more
    files.write(results, machine);
    if (!options.quiet) std::fputs(("Wrote " + files.names() + '\n').c_str(), stderr);
  }
  const auto render = options.json ? results_json : results_table;
  std::fputs(render(results, machine).c_str(), stdout);
  if (results.contradictions.empty()) return 0;
  std::fputs(("Runs contradict each other: " + printable(results.contradictions[0]) + '\n').c_str(),
             stderr);
  return 1;
}

}  // namespace

int run_command(const std::filesystem::path& config, const CommandOptions& options) {
  const Machine machine = this_machine();
  return run_and_report(read_plan(config, machine.cores), machine, config, options);
}

int run_on_model(const std::filesystem::path& model, const Options& settings,
                 const CommandOptions& options) {
  const Machine machine = this_machine();
  return run_and_report(plan_for_model(model, settings, machine.cores), machine, model, options);
}

std::string schema() {
  return kSchema;
}

}  // namespace costshift::bench
