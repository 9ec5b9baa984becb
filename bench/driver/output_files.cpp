// The results for programs: JSON and CSV, which share their column names.

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <nlohmann/json.hpp>

#include "bench/driver/output.h"
#include "bench/driver/summary.h"
#include "costshift/config.h"

namespace costshift::bench {
namespace {

using Record = nlohmann::ordered_json;

template <typename T>
Record or_null(const std::optional<T>& value) {
  return value ? Record(*value) : Record();
}

Record machine_record(const Machine& machine) {
  return {{"cpu", machine.cpu},
          {"cores", machine.cores},
          {"simd_target", machine.simd_target},
          {"version", machine.version}};
}

Record summary_record(const Summary& row) {
  Record record = {{"model", row.series->model},
                   {"workload", row.series->workload->name},
                   {"kind", row.series->workload->kind},
                   {"threads", row.threads},
                   {"oversubscribed", row.oversubscribed},
                   {"repeats", row.repeats},
                   {"limited", row.limited}};
  const std::pair<const char*, Figure> figures[] = {
      {"seconds", row.seconds},
      {"min_seconds", row.min_seconds},
      {"max_seconds", row.max_seconds},
      {"spread", row.spread},
      {"total_seconds", row.total_seconds},
      {"speedup", row.speedup},
      {"efficiency", row.efficiency},
      {"entries_per_second", row.entries_per_second},
      {"sweeps_per_second", row.sweeps_per_second},
      {"nodes_per_second", row.nodes_per_second},
      {"nodes", row.nodes},
      {"relative_nodes", row.relative_nodes},
      {"steals", row.steals},
      {"cancelled_share", row.cancelled_share},
      {"idle_share", row.idle_share},
      {"peak_bytes", row.peak_bytes},
      {"serial_share", row.serial_share},
      {"karp_flatt", row.karp_flatt},
  };
  for (const auto& [name, figure] : figures) record[name] = or_null(figure);
  for (std::size_t phase = 0; phase < kNamedPhases.size(); ++phase) {
    record[fmt::format("{}_parallelism", kNamedPhases[phase].name)] =
        or_null(row.parallelism[phase]);
  }
  record[fmt::format("projected_speedup_{}", kProjectedThreads)] = or_null(row.projected_speedup);
  record["value"] = or_null(row.value);
  record["gap"] = or_null(row.gap);
  record["seconds_to_gap"] = or_null(row.seconds_to_gap);
  record["samples_per_second"] = or_null(row.samples_per_second);
  return record;
}

Record run_record(const Series& series, int threads, const Run& run) {
  const Result& result = run.result;
  const Statistics& statistics = result.statistics;
  Record phases = Record::object();
  for (const auto& [name, member] : kNamedPhases) {
    const PhaseStatistics& phase = statistics.*member;
    if (phase.seconds == 0 && phase.work == 0) continue;
    phases[std::string(name)] = {
        {"seconds", phase.seconds}, {"work", phase.work}, {"critical_path", phase.critical_path}};
  }
  return {{"model", series.model},
          {"workload", series.workload->name},
          {"threads", threads},
          {"status", name_of(result.status)},
          {"stop_reason", name_of(result.stop_reason)},
          {"score", or_null(run.score)},
          {"upper_bound", or_null(result.upper_bound)},
          {"seconds", result.seconds},
          {"cpu_seconds", run.cpu_seconds},
          {"peak_bytes", or_null(run.peak_bytes)},
          {"z", or_null(result.z)},
          {"induced_width", or_null(result.induced_width)},
          {"iterations", or_null(result.iterations)},
          {"nodes", result.nodes},
          {"steals", statistics.steals},
          {"cancelled_nodes", statistics.cancelled_nodes},
          {"idle_seconds", statistics.idle_seconds},
          {"phases", phases}};
}

std::string csv_field(const Record& value) {
  if (!value.is_string()) return value.is_null() ? "" : value.dump();
  const auto& text = value.get_ref<const std::string&>();
  // Spreadsheets evaluate even a quoted field that starts like a formula.
  const bool formula = text.find_first_of("=+-@ \t\r\n") == 0;
  std::string field = formula ? "\"'" : "\"";
  for (const char letter : text) field.append(letter == '"' ? 2 : 1, letter);
  return field + '"';
}

}  // namespace

std::string results_json(const Results& results, const Machine& machine) {
  Record summaries = Record::array();
  for (const Summary& row : summarise(results, machine.cores)) {
    summaries.push_back(summary_record(row));
  }
  Record runs = Record::array();
  for (const Series& series : results.series) {
    for (const Cell& cell : series.cells) {
      for (const Run& run : cell.runs) runs.push_back(run_record(series, cell.threads, run));
    }
  }
  Record projections = Record::array();
  for (const Projected& row : project(results, machine.cores)) {
    projections.push_back({{"model", row.series->model},
                           {"workload", row.series->workload->name},
                           {"cores", row.cores},
                           {"bytes_per_second", results.bandwidth},
                           {"projected_seconds", or_null(row.seconds)},
                           {"baseline_seconds", or_null(row.baseline_seconds)},
                           {"projected_speedup", or_null(row.speedup)},
                           {"serial_share", or_null(row.serial_share)},
                           {"relative_nodes", or_null(row.relative_nodes)},
                           {"measured_seconds", or_null(row.measured_seconds)}});
  }
  const Record record = {{"format", "costshift-bench"},
                         {"format_version", 1},
                         {"machine", machine_record(machine)},
                         {"complete", results.complete},
                         {"contradictions", results.contradictions},
                         {"fingerprint", or_null(fingerprint(results))},
                         {"summaries", summaries},
                         {"runs", runs},
                         {"projections", projections}};
  return record.dump(1, ' ', true, Record::error_handler_t::replace) + '\n';
}

std::string results_csv(const Results& results, const Machine& machine) {
  const auto line = [&](const Summary& row, bool header) {
    Record record = summary_record(row);
    record.update(machine_record(machine));
    std::vector<std::string> fields;
    for (const auto& item : record.items()) {
      fields.push_back(header ? item.key() : csv_field(item.value()));
    }
    return fmt::format("{}\n", fmt::join(fields, ","));
  };
  const Workload no_workload;
  const Series no_series = {{}, &no_workload, {}};
  Summary blank;
  blank.series = &no_series;
  std::string text = line(blank, true);
  for (const Summary& row : summarise(results, machine.cores)) text += line(row, false);
  return text;
}

}  // namespace costshift::bench
