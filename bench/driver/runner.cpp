#include "bench/driver/runner.h"

#include <fmt/format.h>
#include <tbb/global_control.h>

#include <algorithm>
#include <map>

#include "bench/driver/cross_check.h"
#include "bench/driver/load.h"
#include "bench/driver/machine.h"
#include "costshift/sums.h"
#include "platform/resources.h"

namespace costshift::bench {
namespace {

class Runner {
 public:
  Runner(const Plan& plan, const Hooks& hooks) : plan_(plan), hooks_(hooks) {
    control_.stop = hooks.stop;
    results_.bandwidth = plan.bandwidth;
  }

  Results run() {
    try {
      for (const ModelSpec& spec : plan_.models) run_model(spec);
      results_.complete = true;
    } catch (const Interrupted&) {
      results_.complete = false;
    }
    return std::move(results_);
  }

 private:
  /// A model, with what all its runs share.
  struct Subject {
    std::string name;
    LoadedModel loaded;
    std::vector<int> order;
    CrossCheck cross_check;
    /// By query; the partition function has none.
    std::map<std::vector<int>, CrossCheck> sum_cross_checks;
  };

  void check_stop() const {
    if (hooks_.stop.stop_requested()) throw Interrupted("the benchmark was stopped");
  }

  void announce(const std::string& activity) const {
    check_stop();
    hooks_.on_start(activity, done_);
  }

  void run_model(const ModelSpec& spec) {
    const auto uses_it = [&](const Workload& workload) { return workload.runs_on(spec.name); };
    if (std::ranges::none_of(plan_.workloads, uses_it)) return;
    announce(spec.name + ": loading");
    Subject subject;
    subject.name = spec.name;
    subject.loaded =
        load(spec, plan_.options.memory_limit.value_or(default_memory_limit()), hooks_.stop);
    for (const Workload& workload : plan_.workloads) {
      if (uses_it(workload)) run_series(subject, workload);
    }
  }

  const std::vector<int>& order_of(Subject& subject) {
    if (subject.order.empty()) {
      announce(subject.name + ": finding an order");
      Options options = plan_.options;
      options.threads = 1;
      options.time_limit.reset();  // the order must not depend on the machine
      subject.order =
          describe(subject.loaded.model, options, subject.loaded.evidence, control_).order;
    }
    return subject.order;
  }

  void run_series(Subject& subject, const Workload& workload) {
    Options options = workload.options;
    if (workload.fixed_order && options.order.empty()) options.order = order_of(subject);
    // Thread counts take turns, so that a drift in the machine's speed touches all alike.
    for (int repeat = 0; repeat < workload.repeats; ++repeat) {
      for (const bool is_recorded : {false, true}) {
        const std::vector<int>& counts = is_recorded ? workload.projected_cores : workload.threads;
        for (std::size_t cell = 0; cell < counts.size(); ++cell) {
          options.threads = counts[cell];
          Run run = measure(subject, workload, options, repeat, is_recorded);
          if (repeat == 0 && cell == 0 && !is_recorded)
            results_.series.push_back(
                {subject.name, &workload, {}, {}, subject.loaded.model.cost_scale()});
          Series& series = results_.series.back();
          std::vector<Cell>& cells = is_recorded ? series.recorded : series.cells;
          if (repeat == 0) cells.push_back({counts[cell], {}});
          cells[cell].runs.push_back(std::move(run));
          ++done_;
          hooks_.on_results(results_);
        }
      }
    }
  }

  Run measure(Subject& subject, const Workload& workload, const Options& options, int repeat,
              bool is_recorded) {
    const std::string label =
        fmt::format("{}, {} thread{}, repeat {}", workload.name, *options.threads,
                    options.threads == 1 ? "" : "s", repeat + 1);
    announce(subject.name + ": " + label);
    const Model& model = subject.loaded.model;
    const Evidence& evidence = subject.loaded.evidence;
    const Meter meter;
    Run run;
    Control control = control_;
    if (workload.has_gap()) {
      control.on_progress = [&](const Progress& progress) {
        if (progress.best == nullptr || !progress.upper_bound) return;
        run.gaps.add(progress.seconds, std::max(0.0, *progress.upper_bound - progress.best->score));
      };
    }
    try {
      const auto solve = [&] {
        run.result = hooks_.solver(workload, model, options, evidence, control);
      };
      if (is_recorded) {
        run.replay =
            replay(record_strands(*options.threads, solve), {*options.threads, plan_.bandwidth});
      } else {
        solve();
      }
    } catch (const MemoryLimitError& error) {
      throw MemoryLimitError(fmt::format("{}: {}: {}", subject.name, workload.name, error.what()),
                             error.largest_z());
    }
    run.cpu_seconds = meter.cpu_seconds();
    run.peak_bytes = meter.peak_bytes();
    if (run.result.stop_reason == StopReason::kInterrupted) throw Interrupted("a run was stopped");
    const auto fault =
        workload.sums()
            ? subject.sum_cross_checks[workload.query].check_sum(model, run.result, label)
            : subject.cross_check.check(model, evidence, run.result, label);
    if (fault) results_.contradictions.push_back(subject.name + ": " + *fault);
    if (!run.result.solutions.empty()) run.score = run.result.solutions.front().score;
    if (workload.has_gap() && run.result.status == Status::kOptimal)
      run.gaps.add(run.result.seconds, 0);
    run.result.solutions = std::vector<Solution>();
    run.result.order = std::vector<int>();
    return run;
  }

  const Plan& plan_;
  const Hooks& hooks_;
  Control control_;
  Results results_;
  int done_ = 0;
};

/// A sum as the one solution of a result, which is optimal if the sum is exact.
Result as_result(const SumResult& sums) {
  constexpr Status kStatuses[] = {Status::kOptimal, Status::kFeasible, Status::kInfeasible,
                                  Status::kUnknown};
  Result result;
  result.status = kStatuses[static_cast<int>(sums.status)];
  result.stop_reason = sums.stop_reason;
  if (sums.log10_z) result.solutions.push_back({*sums.log10_z, {}});
  result.value_is_exact = sums.status == SumStatus::kExact;
  result.upper_bound = sums.log10_z_upper_bound;
  result.seconds = sums.seconds;
  result.threads = sums.threads;
  result.z = sums.z;
  result.induced_width = sums.induced_width;
  result.statistics = sums.statistics;
  result.internal_error = sums.internal_error;
  return result;
}

}  // namespace

Result run_workload(const Workload& workload, const Model& model, const Options& options,
                    const Evidence& evidence, const Control& control) {
  if (workload.kind == "mmap")
    return marginal_map(model, options, {evidence, {}, workload.query}, control);
  if (workload.sums()) {
    const auto ask = workload.kind == "marginals" ? marginals : partition;
    return as_result(ask(model, options, {evidence}, control));
  }
  return workload.is_bound() ? bound(model, options, evidence, control)
                             : solve(model, options, evidence, control);
}

Results run_plan(const Plan& plan, const Hooks& hooks) {
  const tbb::global_control allow_threads(tbb::global_control::max_allowed_parallelism,
                                          plan.most_threads());
  return Runner(plan, hooks).run();
}

}  // namespace costshift::bench
