#include "bench/driver/summary.h"

#include <algorithm>
#include <cmath>

namespace costshift::bench {
namespace {

Figure quotient(Figure dividend, Figure divisor) {
  return dividend && divisor && *divisor > 0 ? Figure(*dividend / *divisor) : std::nullopt;
}

/// The figures that the runs have, sorted.
std::vector<double> figures_of(const Cell& cell, const std::function<Figure(const Run&)>& get) {
  std::vector<double> figures;
  for (const Run& run : cell.runs) {
    if (const Figure figure = get(run)) figures.push_back(*figure);
  }
  std::ranges::sort(figures);
  return figures;
}

Figure median_of(const Cell& cell, const std::function<Figure(const Run&)>& get) {
  const std::vector<double> figures = figures_of(cell, get);
  if (figures.empty()) return std::nullopt;
  return (figures[figures.size() / 2] + figures[(figures.size() - 1) / 2]) / 2;
}

PhaseStatistics timed_part(const Result& result, Focus focus) {
  if (focus == Focus::kTighten) return result.statistics.tighten;
  if (focus == Focus::kEliminate) return result.statistics.eliminate;
  if (focus == Focus::kSearch) return result.statistics.search;
  return {result.seconds, 0, 0};
}

void add_times(const Cell& cell, Focus focus, Summary& row) {
  const auto seconds = [&](const Run& run) { return timed_part(run.result, focus).seconds; };
  const std::vector<double> times = figures_of(cell, seconds);
  row.seconds = median_of(cell, seconds);
  row.min_seconds = times.front();
  row.max_seconds = times.back();
  if (times.size() > 1) row.spread = quotient(times.back() - times.front(), row.seconds);
  row.total_seconds = median_of(cell, [](const Run& run) { return run.result.seconds; });
  row.limited = std::ranges::any_of(cell.runs, [](const Run& run) {
    const StopReason reason = run.result.stop_reason;
    return reason == StopReason::kTimeLimit || reason == StopReason::kNodeLimit;
  });
}

void add_table_rates(const Cell& cell, Focus focus, Summary& row) {
  row.entries_per_second = median_of(cell, [&](const Run& run) {
    const PhaseStatistics part = timed_part(run.result, focus);
    return quotient(part.work, part.seconds);
  });
  if (focus != Focus::kTighten) return;
  row.sweeps_per_second = median_of(cell, [](const Run& run) {
    return quotient(run.result.iterations, run.result.statistics.tighten.seconds);
  });
}

void add_search_figures(const Cell& cell, Summary& row) {
  row.nodes = median_of(cell, [](const Run& run) { return run.result.nodes; });
  row.steals = median_of(cell, [](const Run& run) { return run.result.statistics.steals; });
  row.nodes_per_second = median_of(cell, [](const Run& run) {
    return quotient(run.result.nodes, run.result.statistics.search.seconds);
  });
  row.cancelled_share = median_of(cell, [](const Run& run) {
    return quotient(run.result.statistics.cancelled_nodes, run.result.nodes);
  });
  row.idle_share = median_of(cell, [&](const Run& run) {
    const Statistics& statistics = run.result.statistics;
    return quotient(statistics.idle_seconds, statistics.search.seconds * cell.threads);
  });
}

Figure if_finite(Figure figure) {
  return figure && std::isfinite(*figure) ? figure : std::nullopt;
}

/// In scores. The upper of two middle values, so that at least half of the runs reach it.
double typical_gap(const Cell& cell) {
  return figures_of(cell, [](const Run& run) { return run.gaps.last(); })[cell.runs.size() / 2];
}

Figure seconds_to_gap(const Cell& cell, double gap) {
  return if_finite(median_of(cell, [=](const Run& run) { return run.gaps.seconds_to(gap); }));
}

void add_quality(const Series& series, const Cell& cell, Summary& row) {
  const std::optional<CostScale>& scale = series.cost_scale;
  row.value = median_of(cell, [&](const Run& run) {
    return run.score && scale ? scale->cost(*run.score) : run.score;
  });
  row.gap = if_finite(typical_gap(cell));
  if (row.gap && scale) row.gap = std::abs(scale->cost(*row.gap));
  if (const Figure first = if_finite(typical_gap(series.cells.front()))) {
    row.seconds_to_gap = seconds_to_gap(cell, *first);
  }
  row.samples_per_second = median_of(cell, [](const Run& run) {
    return quotient(run.result.statistics.sample.work, run.result.statistics.sample.seconds);
  });
}

/// If one thread works for s seconds and all p for the rest, p * wall - cpu is (p - 1) * s.
Figure serial_share(const Run& run, int threads) {
  const double serial = (threads * run.result.seconds - run.cpu_seconds) / (threads - 1);
  const Figure share = quotient(serial, run.cpu_seconds);
  return share ? Figure(std::clamp(*share, 0.0, 1.0)) : std::nullopt;
}

Summary summarise_cell(const Series& series, const Cell& cell, int cores) {
  Summary row;
  row.series = &series;
  row.threads = cell.threads;
  row.repeats = static_cast<int>(cell.runs.size());
  row.oversubscribed = cell.threads > cores;
  add_times(cell, series.workload->focus, row);
  add_quality(series, cell, row);
  if (series.workload->is_bound()) {
    add_table_rates(cell, series.workload->focus, row);
  } else {
    add_search_figures(cell, row);
  }
  const auto peaks = figures_of(cell, [](const Run& run) { return Figure(run.peak_bytes); });
  if (!peaks.empty()) row.peak_bytes = peaks.back();
  for (std::size_t phase = 0; phase < kNamedPhases.size(); ++phase) {
    row.parallelism[phase] = median_of(cell, [&](const Run& run) {
      const PhaseStatistics& effort = run.result.statistics.*kNamedPhases[phase].member;
      return quotient(effort.work, effort.critical_path);
    });
  }
  if (cell.threads > 1 && !row.oversubscribed) {
    row.serial_share =
        median_of(cell, [&](const Run& run) { return serial_share(run, cell.threads); });
  }
  return row;
}

void compare_with(const Summary& base, const Cell& cell, Summary& row) {
  if (!base.limited && !row.limited) {
    row.speedup = quotient(base.seconds, row.seconds);
    row.relative_nodes = quotient(row.nodes, base.nodes);
  } else if (row.series->workload->is_bound()) {
    row.speedup = quotient(row.entries_per_second, base.entries_per_second);
  } else if (row.series->workload->focus == Focus::kSearch) {
    row.speedup = quotient(row.nodes_per_second, base.nodes_per_second);
  } else if (row.series->workload->has_gap()) {
    // The wider of the two gaps, since more threads may also end with a worse one.
    const Cell& first = row.series->cells.front();
    const double gap = std::max(typical_gap(first), typical_gap(cell));
    row.speedup = quotient(seconds_to_gap(first, gap), seconds_to_gap(cell, gap));
  } else {
    row.speedup = quotient(row.samples_per_second, base.samples_per_second);
  }
  row.efficiency = quotient(row.speedup, static_cast<double>(row.threads) / base.threads);
  if (base.threads == 1 && row.threads > 1 && !row.oversubscribed && row.speedup > 0.0) {
    row.karp_flatt = (row.threads / *row.speedup - 1) / (row.threads - 1);
  }
}

/// Brent's bound on each phase, from its time at one thread and its shape in `row`. Time in no
/// phase, or in one without a measured critical path, stays serial.
Figure brent_bound(const Cell& one_thread, const Summary& row) {
  return median_of(one_thread, [&](const Run& run) {
    double projected = run.result.seconds;
    for (std::size_t phase = 0; phase < kNamedPhases.size(); ++phase) {
      const auto member = kNamedPhases[phase].member;
      const double seconds = (run.result.statistics.*member).seconds;
      const double chain = 1 / std::max(1.0, row.parallelism[phase].value_or(1));
      const bool searching = member == &Statistics::search;
      const double growth = searching ? row.relative_nodes.value_or(1) : 1;
      projected += seconds * (growth * (chain + (1 - chain) / kProjectedThreads) - 1);
    }
    return quotient(run.result.seconds, projected);
  });
}

}  // namespace

std::vector<Summary> summarise(const Results& results, int cores) {
  std::vector<Summary> rows;
  for (const Series& series : results.series) {
    const std::size_t first = rows.size();
    for (const Cell& cell : series.cells) {
      rows.push_back(summarise_cell(series, cell, cores));
      compare_with(rows[first], cell, rows.back());
    }
    const Summary& base = rows[first];
    Summary& widest = rows.back();
    if (base.threads == 1 && widest.threads > 1 && !base.limited && !widest.limited) {
      widest.projected_speedup = brent_bound(series.cells.front(), widest);
    }
  }
  return rows;
}

std::vector<Projected> project(const Results& results, int real_cores) {
  const auto nodes = [](const Run& run) { return run.result.nodes; };
  const auto is_whole = [](const Run& run) {
    return run.result.stop_reason != StopReason::kTimeLimit;
  };
  std::vector<Projected> rows;
  for (const Series& series : results.series) {
    const Cell& one_thread = series.cells.front();
    for (const Cell& cell : series.recorded) {
      Projected& row = rows.emplace_back();
      row.series = &series;
      row.cores = cell.threads;
      if (!std::ranges::all_of(cell.runs, is_whole) ||
          !std::ranges::all_of(one_thread.runs, is_whole))
        continue;
      row.seconds = median_of(cell, [](const Run& run) { return run.replay.seconds; });
      // Many threads may choose a strategy that would be quicker on one core too, and that gain is
      // not the cores'.
      row.baseline_seconds =
          std::min(median_of(one_thread, [](const Run& run) { return run.cpu_seconds; }),
                   median_of(cell, [](const Run& run) { return run.replay.work_seconds; }));
      row.speedup = quotient(row.baseline_seconds, row.seconds);
      row.serial_share = median_of(cell, [](const Run& run) { return run.replay.serial_share; });
      row.relative_nodes = quotient(median_of(cell, nodes), median_of(one_thread, nodes));
      const auto real = std::ranges::find(series.cells, cell.threads, &Cell::threads);
      if (real == series.cells.end() || cell.threads > real_cores) continue;
      row.measured_seconds = median_of(*real, [](const Run& run) { return run.result.seconds; });
    }
  }
  return rows;
}

std::optional<std::uint64_t> fingerprint(const Results& results) {
  if (!results.complete) return std::nullopt;
  std::optional<std::uint64_t> total;
  for (const Series& series : results.series) {
    const Cell& cell = series.cells.front();
    // Under a node limit and no time limit, a whole solve repeats exactly too.
    const Workload& workload = *series.workload;
    const bool repeats = workload.focus == Focus::kSearch ||
                         (workload.options.node_limit && !workload.options.time_limit);
    if (!repeats || cell.threads != 1) continue;
    const std::uint64_t nodes = cell.runs.front().result.nodes;
    for (const Run& run : cell.runs) {
      if (run.result.nodes != nodes || run.result.stop_reason == StopReason::kTimeLimit) {
        return std::nullopt;
      }
    }
    total = total.value_or(0) + nodes;
  }
  return total;
}

}  // namespace costshift::bench
