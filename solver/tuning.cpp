#include "solver/tuning.h"

#include <fmt/core.h>

#include <algorithm>
#include <charconv>
#include <cmath>
#include <string_view>
#include <utility>

#include "costshift/config.h"

namespace costshift {
namespace {

struct Parameter {
  std::string_view name;
  double Tuning::*field;
  double least, most;
  std::string_view meaning;
};

#define COSTSHIFT_PARAMETER(name, value, least, most, meaning) \
  Parameter{#name, &Tuning::name, least, most, meaning},
constexpr Parameter kParameters[] = {COSTSHIFT_TUNING(COSTSHIFT_PARAMETER)};
#undef COSTSHIFT_PARAMETER

/// The names of release 0.2, each with the one that it now stands for.
constexpr std::pair<std::string_view, std::string_view> kFormerNames[] = {
    {"first_budget", "scheduler_first_budget"},
    {"budget_per_table", "scheduler_budget_per_table"},
    {"budget_growth", "scheduler_growth"},
    {"emphasis", "scheduler_raise"},
    {"dynamic_near", "scheduler_near_gap"},
    {"dynamic_horizon", "scheduler_horizon"},
    {"stalled_gap", "scheduler_stalled_gap"},
    {"rounds_out_of_sight", "scheduler_out_of_reach"},
    {"neglect", "scheduler_search_divisor"},
    {"threads_in_turn", "scheduler_busy_threads"},
    {"busy_budget", "scheduler_busy_budget"},
    {"widening", "scheduler_widening"},
    {"last_round", "scheduler_last_round"},
    {"last_improve", "scheduler_last_primal"},
    {"last_improve_stalled", "scheduler_last_primal_no_proof"},
    {"hopeless", "scheduler_last_no_proof"},
    {"share_to_shift", "fglp_share"},
    {"most_fglp_sweeps", "fglp_most_sweeps"},
    {"shifted_entry_work", "fglp_entry_work"},
    {"shifted_table_work", "fglp_table_work"},
    {"fewest_sweeps", "fglp_fewest_sweeps"},
    {"share_to_order", "order_share"},
    {"ordered_variable_work", "order_variable_work"},
    {"breadth_first_losses", "order_breadth_first_losses"},
    {"far_too_wide", "order_too_wide"},
    {"share_to_tighten", "jglp_share"},
    {"most_jglp_sweeps", "jglp_most_sweeps"},
    {"memory_for_trial", "jglp_memory"},
    {"swept_entry_work", "jglp_entry_work"},
    {"swept_cluster_work", "jglp_cluster_work"},
    {"share_to_eliminate", "mbe_share"},
    {"memory_for_tables", "mbe_memory"},
    {"memory_for_lanes", "mbe_stream_memory"},
    {"most_bytes_kept", "mbe_most_bytes_kept"},
    {"eliminated_entry_work", "mbe_entry_work"},
    {"share_to_search", "and_or_share"},
    {"share_of_set_up", "and_or_set_up_share"},
    {"forecast_excess", "and_or_forecast_excess"},
    {"last_pass", "and_or_last_pass"},
    {"poll_interval", "and_or_poll_interval"},
    {"node_work", "and_or_node_work"},
    {"node_read_work", "and_or_read_work"},
    {"share_to_dynamic", "dynamic_first_share"},
    {"share_when_near", "dynamic_share"},
    {"least_dynamic", "dynamic_least_share"},
    {"most_dynamic", "dynamic_most_share"},
    {"memory_for_dynamic", "dynamic_memory"},
    {"budget_to_pursue", "pursuit_first_budget"},
    {"share_to_pursue", "pursuit_first_share"},
    {"most_to_pursue", "pursuit_most_share"},
    {"slow_turn", "pursuit_slow_iteration"},
    {"cycles_per_variable", "pursuit_cycles_per_variable"},
    {"first_cycle_reach", "pursuit_first_reach"},
    {"most_cycle_reach", "pursuit_most_reach"},
    {"most_triangle_entries", "pursuit_most_entries"},
    {"cycle_sweeps", "pursuit_sweeps"},
    {"cycle_heat", "pursuit_temperature"},
    {"memory_to_pursue", "pursuit_memory"},
    {"share_to_improve", "local_share"},
    {"barren_rounds", "local_stalled_rounds"},
    {"memory_to_improve", "local_memory"},
    {"share_to_learn", "sat_first_share"},
    {"share_to_polish", "sat_share"},
    {"worth_pruning", "presolve_worth_pruning"},
    {"markedly_smaller", "presolve_restart"},
    {"fewest_twins", "presolve_fewest_twins"},
    {"memory_for_twins", "presolve_twins_memory"},
    {"worth_another_pass", "presolve_another_pass"},
    {"most_extra_entries", "presolve_most_extra_entries"},
    {"most_eliminated", "presolve_low_degree"},
    {"most_inspected", "presolve_most_inspected"},
    {"most_substituted", "presolve_most_substituted"},
    {"most_compared", "presolve_most_compared"},
    {"variables_per_block", "presolve_block"},
};

const Parameter& find_parameter(std::string_view name) {
  for (const auto& [former, current] : kFormerNames) {
    if (name == former) name = current;
  }
  std::vector<std::string> names;
  for (const Parameter& parameter : kParameters) {
    if (parameter.name == name) return parameter;
    names.emplace_back(parameter.name);
  }
  throw OptionError(fmt::format(R"(tune: unknown parameter "{}"; the nearest valid one is "{}")",
                                name, nearest_name(name, names)));
}

}  // namespace

double Tuning::widening_at(double budget, int threads) const {
  return std::clamp(threads * scheduler_busy_budget / budget, 1.0, widest(threads));
}

double Tuning::widest(int threads) const {
  return std::pow(std::max(1, threads / 2), scheduler_widening);
}

double Tuning::sweep_work(const Problem& problem) const {
  double work = 1;
  for (const Table& table : problem.tables) {
    work += table.scope.size() * (fglp_table_work + fglp_entry_work * table.scores.size());
  }
  return work;
}

Tuning Tuning::with(const std::vector<std::string>& changes) {
  Tuning tuning;
  for (const std::string_view change : changes) {
    const std::string_view name = change.substr(0, change.find('='));
    const Parameter& parameter = find_parameter(name);
    const std::string_view text = change.substr(std::min(name.size() + 1, change.size()));
    double& value = tuning.*parameter.field;
    const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), value);
    if (error != std::errc() || end != text.data() + text.size() ||
        !(value >= parameter.least && value <= parameter.most)) {
      throw OptionError(fmt::format(R"(tune: {} ({}): expected a number from {} to {}, found "{}")",
                                    name, parameter.meaning, parameter.least, parameter.most,
                                    text));
    }
  }
  return tuning;
}

}  // namespace costshift
