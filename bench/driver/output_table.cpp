// The results for people.

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>

#include "bench/driver/output.h"
#include "bench/driver/summary.h"
#include "costshift/config.h"
#include "costshift/report.h"

namespace costshift::bench {
namespace {

using Line = std::vector<std::string>;

std::string show_fixed(Figure figure, int decimals) {
  return figure ? fmt::format("{:.{}f}", *figure, decimals) : "-";
}

std::string show_percent(Figure share) {
  return share ? fmt::format("{:.0f}%", *share * 100) : "-";
}

std::string show_count(Figure count) {
  if (!count) return "-";
  for (const auto& [size, suffix] : {std::pair(1e9, 'G'), {1e6, 'M'}, {1e3, 'k'}}) {
    if (*count >= size) return fmt::format("{:.1f}{}", *count / size, suffix);
  }
  return fmt::format("{:.3g}", *count);
}

std::string show_rate(const Summary& row) {
  if (row.entries_per_second) return show_count(row.entries_per_second) + " entries";
  if (row.samples_per_second && !(row.nodes > 0.0))
    return show_count(row.samples_per_second) + " samples";
  return row.nodes > 0.0 ? show_count(row.nodes_per_second) + " nodes" : "-";
}

Line line_for(const Summary& row, const Line& figures) {
  Line line = {printable(row.series->model), printable(row.series->workload->name),
               fmt::format("{}{}", row.oversubscribed ? "*" : "", row.threads)};
  line.insert(line.end(), figures.begin(), figures.end());
  return line;
}

std::size_t character_count(const std::string& utf8) {
  return std::ranges::count_if(utf8, [](char byte) { return (byte & 0xC0) != 0x80; });
}

/// Two columns of names, then figures. Columns without any figure are left out.
std::string align(const std::vector<Line>& lines) {
  std::vector<std::string> rows(lines.size());
  for (std::size_t column = 0; column < lines.front().size(); ++column) {
    const auto blank = [&](const Line& line) { return column >= 2 && line[column] == "-"; };
    if (std::all_of(lines.begin() + 1, lines.end(), blank)) continue;
    std::size_t width = 0;
    for (const Line& line : lines) width = std::max(width, character_count(line[column]));
    for (std::size_t row = 0; row < lines.size(); ++row) {
      const std::string& text = lines[row][column];
      const std::string padding(width - character_count(text), ' ');
      rows[row] += column == 0 ? "" : "  ";
      rows[row] += column < 2 ? text + padding : padding + text;
    }
  }
  return fmt::format("{}\n", fmt::join(rows, "\n"));
}

std::string throughput_table(const std::vector<Summary>& rows) {
  std::vector<Line> lines = {{"model", "workload", "threads", "seconds", "spread", "speed-up",
                              "efficiency", "per second", "sweeps/s", "nodes", "relative", "steals",
                              "peak memory"}};
  for (const Summary& row : rows) {
    lines.push_back(line_for(
        row, {fmt::format("{}{}", row.limited ? ">" : "", show_fixed(row.seconds, 3)),
              show_percent(row.spread), show_fixed(row.speedup, 2), show_percent(row.efficiency),
              show_rate(row), show_count(row.sweeps_per_second), show_count(row.nodes),
              show_fixed(row.relative_nodes, 2), show_count(row.steals),
              row.peak_bytes ? format_size(*row.peak_bytes) : "-"}));
  }
  return align(lines);
}

/// For the workloads in which some run ended at a limit.
std::string unfinished_table(const std::vector<Summary>& rows) {
  const auto show = [](Figure figure) { return figure ? fmt::format("{:.10g}", *figure) : "-"; };
  std::vector<Line> lines = {{"model", "workload", "threads", "value", "gap", "seconds to gap"}};
  for (const Summary& row : rows) {
    const auto is_limited = [&](const Summary& other) {
      return other.series == row.series && other.limited;
    };
    if (row.series->workload->focus != Focus::kWhole || std::ranges::none_of(rows, is_limited))
      continue;
    lines.push_back(line_for(row, {show(row.value), row.gap ? fmt::format("{:.6g}", *row.gap) : "-",
                                   show_fixed(row.seconds_to_gap, 3)}));
  }
  if (lines.size() == 1) return {};
  return "\nWhere a limit ended the runs: what they reached, and when they had the gap of the "
         "fewest "
         "threads.\n\n" +
         align(lines);
}

std::string scaling_table(const std::vector<Summary>& rows) {
  std::vector<Line> lines = {{"model", "workload", "threads"}};
  for (const NamedPhase& phase : kNamedPhases) lines[0].emplace_back(phase.name);
  lines[0].insert(lines[0].end(), {"serial", "Karp-Flatt", "idle", "cancelled", "projected"});
  for (const Summary& row : rows) {
    if (row.threads == 1) continue;
    Line figures;
    for (const Figure& parallelism : row.parallelism) figures.push_back(show_count(parallelism));
    figures.insert(figures.end(), {show_percent(row.serial_share), show_percent(row.karp_flatt),
                                   show_percent(row.idle_share), show_percent(row.cancelled_share),
                                   show_fixed(row.projected_speedup, 1)});
    lines.push_back(line_for(row, figures));
  }
  if (lines.size() == 1) return {};
  return fmt::format(
      "\nWhat limits scaling. Under each phase: its work over its critical path.\n"
      "\"projected\" is a projection, not a measurement: the whole run's speed-up on {} "
      "cores.\n\n{}",
      kProjectedThreads, align(lines));
}

std::string projection_table(const Results& results, const Machine& machine) {
  std::vector<Line> lines = {{"model", "workload", "cores", "seconds", "speed-up", "serial",
                              "relative nodes", "measured seconds"}};
  for (const Projected& row : project(results, machine.cores)) {
    lines.push_back({printable(row.series->model), printable(row.series->workload->name),
                     fmt::to_string(row.cores), show_fixed(row.seconds, 3),
                     show_fixed(row.speedup, 1), show_percent(row.serial_share),
                     show_fixed(row.relative_nodes, 2), show_fixed(row.measured_seconds, 3)});
  }
  if (lines.size() == 1) return {};
  return fmt::format(
      "\nA projection, not a measurement: recorded whole runs, replayed on simulated cores "
      "that share {:g} GB/s.\nIt leaves out shared caches, NUMA, and the slowing of busy "
      "cores.\n\n{}",
      results.bandwidth / 1e9, align(lines));
}

}  // namespace

std::string results_table(const Results& results, const Machine& machine) {
  const std::vector<Summary> rows = summarise(results, machine.cores);
  std::string text = fmt::format("costshift {}, {}, {}, cores: {}\n\n", machine.version,
                                 machine.simd_target, printable(machine.cpu), machine.cores);
  if (!rows.empty())
    text += throughput_table(rows) + unfinished_table(rows) + scaling_table(rows) +
            projection_table(results, machine) + '\n';
  if (std::ranges::any_of(rows, &Summary::oversubscribed)) {
    text += "* More threads than cores: the node counts are real, the times say little.\n";
  }
  if (std::ranges::any_of(rows, &Summary::limited)) {
    text +=
        "> A limit ended the run: a speed-up compares the times to reach one gap, or else rates.\n";
  }
  if (const auto nodes = fingerprint(results)) {
    text += fmt::format("Fingerprint (nodes of all searches at one thread): {}\n", *nodes);
  }
  if (!results.complete) text += "Interrupted: these are the runs that finished.\n";
  for (const std::string& contradiction : results.contradictions) {
    text += fmt::format("CONTRADICTION {}\n", printable(contradiction));
  }
  return text;
}

}  // namespace costshift::bench
