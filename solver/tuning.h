#pragma once

#include <string>
#include <vector>

#include "presolve/simplify.h"

// Every number that steers `auto`, as ROW(name, default, least, most, meaning). The option `tune`
// changes them, so tests can lower thresholds and a tuner can vary them; none affects correctness.
//
// Work is in nanoseconds of one thread on a typical machine, where only the ratios matter. Budgets
// are kept in work, not read off the clock, so that runs repeat. Shares are of a round's budget.
// clang-format off
#define COSTSHIFT_TUNING(ROW) \
  /* Rounds */ \
  ROW(first_budget,         1e7,   1,    1e15, "work of the first round, at least") \
  ROW(budget_per_table,     8000,  0,    1e9,  "work of the first round, per table") \
  ROW(budget_growth,        3,     1.1,  100,  "a round's budget over the last one's") \
  ROW(threads_in_turn,      4,     0,    1e6,  "that any prover keeps busy; with no more, the provers take turns") \
  ROW(busy_budget,          7.5e7, 0,    1e30, "per thread, of a round that leaves none idle") \
  ROW(widening,             0.5,   0,    1,    "power of half the threads by which a smaller round's shares grow") \
  ROW(share_to_shift,       0.1,   0,    10,   "for FGLP") \
  ROW(share_to_order,       0.2,   0,    10,   "for finding rival orders") \
  ROW(share_to_tighten,     0.15,  1e-6, 10,   "for JGLP along each order") \
  ROW(share_to_improve,     0.07,  0,    10,   "for local search") \
  ROW(share_to_eliminate,   0.15,  1e-6, 10,   "for the MBE-MM pass") \
  ROW(share_to_search,      0.25,  1e-6, 1e6,  "for the AND/OR search") \
  ROW(emphasis,             6,     1,    100,  "factor on the share of a stage that is the only hope") \
  ROW(neglect,              3,     1,    100,  "divides the shares of orders and provers while no proof is in sight") \
  ROW(stalled_gap,          0.75,  0,    1,    "a round that leaves this much of the gap has stalled") \
  ROW(barren_rounds,        2,     0,    1e6,  "without a better assignment, after which local search loses its emphasis") \
  ROW(rounds_out_of_sight,  2e6,   1,    1e30, "a proof forecast to take this many rounds is out of sight") \
  ROW(share_of_set_up,      0.7,   0,    10,   "what the next round would spend before its search") \
  ROW(forecast_excess,      3,     0,    100,  "how far forecasts run high, as the cache gains with size") \
  ROW(last_pass,            1.5,   0,    100,  "work for a pass that would end a proof in sight, over its forecast") \
  ROW(last_round,           1.5,   0,    1e30, "no round starts with less time left than this many of the last") \
  ROW(last_improve,         0.2,   0,    1,    "share of the time then left for local search") \
  ROW(last_improve_stalled, 0.9,   0,    1,    "the same, with no proof in sight") \
  ROW(hopeless,             1e4,   1,    1e30, "a proof forecast to take this many times what is left is not in sight") \
  ROW(share_to_learn,       2,     0,    100,  "for clause learning, while no assignment is known") \
  ROW(share_to_polish,      0.1,   0,    100,  "for clause learning, to rid the incumbent of a large loss") \
  /* The dynamic search */ \
  ROW(share_to_dynamic,     0.3,   0,    100,  "at first") \
  ROW(share_when_near,      0.7,   0,    100,  "while its bound is near the AND/OR search's") \
  ROW(least_dynamic,        0.02,  0,    100,  "its share once it has fallen behind") \
  ROW(most_dynamic,         10,    1e-6, 1e6,  "its share once it has led for some rounds") \
  ROW(dynamic_near,         1.3,   0,    100,  "its gap over the AND/OR search's that counts as near") \
  ROW(dynamic_horizon,      1e4,   0,    1e30, "its end is in sight within this many budgets") \
  ROW(dynamic_restart,      0.7,   0,    1,    "share of its values left at which it starts anew") \
  /* Cluster pursuit */ \
  ROW(budget_to_pursue,     2e8,   0,    1e30, "of the first round that tries it") \
  ROW(share_to_pursue,      0.15,  0,    100,  "at first") \
  ROW(most_to_pursue,       10,    0,    100,  "its share while it leads") \
  ROW(pursuit_horizon,      15,    0,    1e30, "its end, or a prover's, is in sight within this many budgets") \
  ROW(pursuit_far_ahead,    0.1,   0,    1,    "its gap over JGLP's at which it is given more patience") \
  ROW(slow_turn,            0.3,   0,    10,   "a turn that closes less of the gap turns momentum on") \
  ROW(cycles_per_variable,  0.25,  0,    100,  "to add in one turn") \
  ROW(first_cycle_reach,    60,    3,    1e8,  "variables to visit in looking for one cycle") \
  ROW(most_cycle_reach,     2000,  3,    1e8,  "the same, once few cycles are found") \
  ROW(most_triangle_entries, 512,  8,    1e9,  "in a table that it adds") \
  ROW(cycle_sweeps,         40,    1,    1e6,  "in its first turn") \
  ROW(cycle_heat,           12,    0,    1e3,  "first temperature of a turn, over the gap per table") \
  /* Sweeps and orders */ \
  ROW(fewest_sweeps,        4,     1,    1e6,  "of FGLP or JGLP in a round") \
  ROW(most_fglp_sweeps,     250,   1,    1e6,  "on one problem; JGLP goes on from where they end") \
  ROW(most_jglp_sweeps,     100,   1,    1e6,  "along one order in a round") \
  ROW(breadth_first_losses, 2,     0,    1e6,  "races that breadth-first orders may lose") \
  ROW(far_too_wide,         2,     1,    100,  "an order with this many times the narrowest's bits gets no trial") \
  /* Shares of the memory that is left */ \
  ROW(memory_for_tables,    0.75,  0.01, 1,    "for the heuristic; the rest is for the cache") \
  ROW(memory_for_trial,     0.2,   1e-9, 0.3,  "for the clusters of each order in a race") \
  ROW(memory_for_streams,     0.1,   0,    0.1,  "beyond either, for the scratch of more than one thread") \
  ROW(memory_to_improve,    0.15,  0,    0.9,  "for local search") \
  ROW(memory_for_dynamic,   0.3,   0,    0.9,  "for the dynamic search, at most") \
  ROW(memory_to_pursue,     0.15,  0,    0.9,  "for cluster pursuit") \
  ROW(memory_for_twins,     0.05,  0,    0.2,  "for the table of merged twins, which is copied") \
  ROW(most_bytes_kept,      0x1p28, 0,   1e18, "of exact messages; beyond, computing twice is as quick") \
  /* Presolve */ \
  ROW(worth_pruning,        0.02,  0,    1,    "share of the values that must be hopeless") \
  ROW(markedly_smaller,     0.85,  0,    0.99, "share of the entries left at which a round starts anew") \
  ROW(fewest_twins,         32,    2,    1e9,  "that are worth merging") \
  ROW(worth_another_pass,   0.02,  1e-9, 1,    "share of the values that a pass of presolve must remove") \
  ROW(most_extra_entries,   8192,  0,    1e9,  "to visit in eliminating a variable of low degree") \
  ROW(most_eliminated,      8,     0,    1e9,  "tables of a variable that counts as of low degree") \
  ROW(most_inspected,       64,    1,    1e9,  "tables of one variable, so that hubs cost no more") \
  ROW(most_substituted,     0x1p22, 0,   1e12, "entries to visit in substituting into one table") \
  ROW(most_compared,        0x1p20, 0,   1e12, "entries of a table in which dead ends are sought") \
  ROW(variables_per_block,  8192,  1,    1e8,  "among which one thread eliminates those of low degree") \
  /* Tables that fit only while they share potentials */ \
  ROW(shared_share_to_improve, 0.5, 0,   100,  "work of local search, over that of the sweeps before it") \
  ROW(shared_memory_to_improve, 0.9, 0,  1,    "share of the memory that the shifts leave, for local search") \
  ROW(shared_stalled_gap,   0.99,  0,    1,    "a long turn that leaves this much of the gap is the last") \
  /* Precision */ \
  ROW(precision_exact_entries, 0x1p20, 0, 1e12, "of buckets in exact arithmetic, and as many again per MiB of the model") \
  /* The AND/OR search */ \
  ROW(poll_interval,        64,    1,    1e9,  "nodes between a worker's looks at the others") \
  /* Work of each step */ \
  ROW(node_work,            200,   1e-3, 1e6,  "an AND node, at least") \
  ROW(node_read_work,       2.5,   0,    1e6,  "an entry or a stride that an AND node reads") \
  ROW(eliminated_entry_work, 3,    1e-3, 1e9,  "an entry of a mini-bucket") \
  ROW(swept_entry_work,     4,     1e-3, 1e9,  "an entry of a cluster, in one sweep") \
  ROW(swept_cluster_work,   400,   1e-3, 1e9,  "a cluster beyond its entries, in one sweep") \
  ROW(shifted_entry_work,   1.5,   1e-3, 1e9,  "an entry of a table, in one FGLP update") \
  ROW(shifted_table_work,   60,    1e-3, 1e9,  "a table beyond its entries, in one FGLP update") \
  ROW(ordered_variable_work, 4000, 1e-3, 1e9,  "a variable in one trial order")
// clang-format on

namespace costshift {

struct Tuning {
#define COSTSHIFT_FIELD(name, value, least, most, meaning) double name = value;
  COSTSHIFT_TUNING(COSTSHIFT_FIELD)
#undef COSTSHIFT_FIELD

  /// The defaults, but for the `changes`, each "NAME=VALUE". Throws OptionError.
  static Tuning with(const std::vector<std::string>& changes);

  /// The factor on the shares of the stages that can use the threads which a round of this budget
  /// would leave idle. Two threads have none to spare.
  double widening_at(double budget, int threads) const;
  /// The same for a small round.
  double widest(int threads) const;

  /// Of one sweep of FGLP.
  double sweep_work(const Problem& problem) const;

  PresolveLimits presolve() const {
    return {worth_another_pass, most_extra_entries, most_eliminated,    most_inspected,
            most_substituted,   most_compared,      variables_per_block};
  }
};

}  // namespace costshift
