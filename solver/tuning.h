#pragma once

#include <string>
#include <vector>

#include "constraints/tuning.h"
#include "counting/tuning.h"
#include "pairwise/tuning.h"
#include "presolve/simplify.h"
#include "search/tuning.h"

// The numbers that steer the subsolvers, as ROW(name, default, least, most, meaning). The option
// `tune` changes them, so tests can lower thresholds and a tuner can vary them. None affects
// correctness. The rows that lower layers read are in the tuning.h of engine/, pairwise/,
// search/, constraints/ and counting/.
//
// A unit of work is about a nanosecond of one thread. Budgets are counted in work, not read off the
// clock, so that runs repeat. A share of a round is a multiple of its budget.
// clang-format off
#define COSTSHIFT_SOLVER_TUNING(ROW) \
  /* The scheduler */ \
  ROW(scheduler_first_budget,         1e7,    1,    1e15, "work of the first round, at least") \
  ROW(scheduler_budget_per_table,     8000,   0,    1e9,  "work of the first round, per table") \
  ROW(scheduler_growth,               3,      1.1,  100,  "a round's budget over the last one's") \
  ROW(scheduler_raise,                6,      1,    100,  "factor on the share of a subsolver that leads") \
  ROW(scheduler_memory_raise,         2,      1,    10,   "times that one whose share is raised may take its share of the free memory") \
  ROW(scheduler_relax,                2,      1,    100,  "divides a raised share while its subsolver only keeps up") \
  ROW(scheduler_cut,                  4,      1,    100,  "divides the share of a subsolver that is behind") \
  ROW(scheduler_near_gap,             1.3,    0,    100,  "a subsolver keeps up while its gap is within this factor of its rivals'") \
  ROW(scheduler_horizon,              1e4,    0,    1e30, "budgets within which a subsolver must expect to end, in order to lead") \
  ROW(scheduler_stalled_gap,          0.75,   0,    1,    "a round that leaves this share of the gap has stalled") \
  ROW(scheduler_out_of_reach,         2e6,    1,    1e30, "budgets beyond which a stalled proof is out of reach") \
  ROW(scheduler_search_divisor,       3,      1,    100,  "divides the work of the searches while a proof is out of reach") \
  ROW(scheduler_busy_threads,         4,      0,    1e6,  "threads that one subsolver is taken to keep busy") \
  ROW(scheduler_step_threads,         12,     1,    1e6,  "threads that are kept free for the pipeline's loops") \
  ROW(scheduler_wide_step,            0.35,   0,    2,    "share of the threads that a leader must be able to use, if it is not to be paused") \
  ROW(scheduler_busy_budget,          7.5e7,  0,    1e30, "work per thread of a round that leaves no thread idle") \
  ROW(scheduler_skipped_budget,       5e7,    0,    1e30, "work per thread below which every other round is skipped, where threads are spare") \
  ROW(scheduler_widening,             0.5,    0,    1,    "power of half the threads by which a smaller round's shares grow") \
  ROW(scheduler_last_round,           1.5,    0,    1e30, "no round starts with less time left than this many of the last") \
  ROW(scheduler_last_primal,          0.2,    0,    1,    "share of the time then left that goes to local search") \
  ROW(scheduler_last_primal_no_proof, 0.9,    0,    1,    "the same, if no proof is expected") \
  ROW(scheduler_last_no_proof,        1e4,    1,    1e30, "no proof is expected if its forecast is this many times the work left") \
  ROW(scheduler_last_steps,           16,     1,    1e6,  "steps in which local search gets its part of the time left") \
  /* FGLP */ \
  ROW(fglp_share,                     0.1,    0,    10,   "share of a round") \
  ROW(fglp_most_sweeps,               250,    1,    1e6,  "sweeps on one problem; JGLP goes on from where they end") \
  ROW(fglp_entry_work,                1.5,    1e-3, 1e9,  "work for an entry of a table, in one update") \
  ROW(fglp_table_work,                60,     1e-3, 1e9,  "work for a table beyond its entries, in one update") \
  ROW(fglp_fewest_sweeps,             4,      1,    1e6,  "sweeps in a round, here and for JGLP") \
  /* Orders */ \
  ROW(order_share,                    0.2,    0,    10,   "share of a round") \
  ROW(order_variable_work,            4000,   1e-3, 1e9,  "work for a variable in one trial order") \
  ROW(order_breadth_first_losses,     2,      0,    1e6,  "rounds that breadth-first orders may lose before they are dropped") \
  ROW(order_too_wide,                 2,      1,    100,  "an order with this many times the narrowest one's bits gets no JGLP") \
  /* JGLP */ \
  ROW(jglp_share,                     0.15,   1e-6, 10,   "share of a round, for each order") \
  ROW(jglp_most_sweeps,               100,    1,    1e6,  "sweeps along one order in a round") \
  ROW(jglp_memory,                    0.2,    1e-9, 0.3,  "share of the free memory for the clusters of each order") \
  ROW(jglp_entry_work,                4,      1e-3, 1e9,  "work for an entry of a cluster, in one sweep") \
  ROW(jglp_cluster_work,              400,    1e-3, 1e9,  "work for a cluster beyond its entries, in one sweep") \
  /* Mini-buckets and exact elimination */ \
  ROW(mbe_share,                      0.15,   1e-6, 10,   "share of a round") \
  ROW(mbe_memory,                     0.75,   0.01, 1,    "share of the free memory for the heuristic; the rest is for the cache") \
  ROW(mbe_stream_memory,              0.1,    0,    0.1,  "further share, here and for JGLP, for the scratch of several threads") \
  ROW(mbe_most_bytes_kept,            0x1p28, 0,    1e18, "bytes of exact messages beyond which computing twice is as quick") \
  ROW(mbe_first_from,                 32768,  0,    1e9,  "variables from which a narrow model is eliminated first, and from both ends") \
  ROW(mbe_first_entries,              1536,   0,    1e9,  "entries of exact elimination, per table, up to which a model counts as narrow") \
  ROW(mbe_entry_work,                 3,      1e-3, 1e9,  "work for an entry of a mini-bucket") \
  /* The AND/OR search */ \
  ROW(and_or_share,                   0.25,   1e-6, 1e6,  "share of a round") \
  ROW(and_or_set_up_share,            0.7,    0,    10,   "share of the next round that would pass before its search") \
  ROW(and_or_forecast_excess,         3,      0,    100,  "factor by which forecasts run high, as the cache gains with size") \
  ROW(and_or_last_pass,               1.5,    0,    100,  "work for a pass that should end the proof, over its forecast") \
  ROW(and_or_poll_interval,           64,     1,    1e9,  "nodes between a worker's looks at the others") \
  ROW(and_or_node_work,               200,    1e-3, 1e6,  "work for an AND node, at least") \
  ROW(and_or_read_work,               2.5,    0,    1e6,  "work for an entry or a stride that an AND node reads") \
  ROW(and_or_overlap_memory,          0.1,    0,    0.5,  "share of the free memory in which a search goes on while the next heuristic is built") \
  ROW(and_or_kept_memory,             0.25,   0,    0.9,  "share of the memory that a search which may be kept leaves to the others") \
  /* The dynamic search */ \
  ROW(dynamic_first_share,            0.3,    0,    100,  "share of its first round") \
  ROW(dynamic_share,                  0.7,    0,    100,  "share while it keeps up") \
  ROW(dynamic_least_share,            0.02,   0,    100,  "share once it is behind") \
  ROW(dynamic_most_share,             10,     1e-6, 1e6,  "share once it has led for some rounds") \
  ROW(dynamic_restart,                0.7,    0,    1,    "share of its values left at which it starts anew") \
  ROW(dynamic_memory,                 0.3,    0,    0.9,  "share of the free memory, at most") \
  ROW(dynamic_spare_memory,           0.25,   0,    1,    "share that it borrows of what it may take beyond its needs") \
  ROW(dynamic_alone_memory,           0.9,    0.01, 1,    "share of the free memory where it is the only search") \
  ROW(dynamic_least_slice,            1e6,    1,    1e7,  "work of a thread between two bounds, at first") \
  ROW(dynamic_most_slice,             3e7,    1e7,  1e15, "the same, at most") \
  ROW(dynamic_look_back,              8,      1,    1e6,  "factor in work over which its forecast looks back") \
  ROW(dynamic_drain_look_back,        1.25,   1,    1e6,  "the same for the fall in the number of open subproblems") \
  ROW(dynamic_overtime,               2,      0,    1e6,  "budgets beyond its share that it gets if that fall would end it within them") \
  ROW(dynamic_overtime_threads,       2,      1,    1e6,  "threads from which it gets those") \
  /* Cluster pursuit */ \
  ROW(pursuit_first_budget,           2e8,    0,    1e30, "work of the first round that tries it") \
  ROW(pursuit_first_share,            0.15,   0,    100,  "share of that round; a third of it while it only keeps up") \
  ROW(pursuit_most_share,             1,      0,    100,  "share once it has led for some rounds") \
  ROW(pursuit_horizon,                15,     0,    1e30, "budgets within which it must expect to end, and a search must not") \
  ROW(pursuit_thread_work,            4e5,    1,    1e30, "work of a sweep for each thread that it keeps busy") \
  ROW(pursuit_far_ahead,              0.5,    0,    1,    "its gap over JGLP's below which its problem replaces the shared one") \
  ROW(pursuit_further_ahead,          0.7,    0,    1,    "its gap over that at the last such replacement, below which it makes another") \
  ROW(pursuit_slow_iteration,         0.3,    0,    10,   "an iteration that closes a smaller share of the gap turns momentum on") \
  ROW(pursuit_cycles_per_variable,    0.25,   0,    100,  "cycles per variable to add in one iteration") \
  ROW(pursuit_first_reach,            60,     3,    1e8,  "variables to visit in looking for one cycle") \
  ROW(pursuit_most_reach,             2000,   3,    1e8,  "the same, once few cycles are found") \
  ROW(pursuit_most_entries,           512,    8,    1e9,  "entries in a table that it adds") \
  ROW(pursuit_sweeps,                 40,     1,    1e6,  "sweeps in its first iteration") \
  ROW(pursuit_temperature,            12,     0,    1e3,  "first temperature of an iteration, over the gap per table") \
  ROW(pursuit_memory,                 0.15,   0,    0.9,  "share of the free memory") \
  ROW(pursuit_set_up_sweeps,          30,     0,    1e6,  "work of setting up an iteration, in sweeps") \
  ROW(pursuit_visit_work,             4,      0,    1e6,  "work for a variable that the search for a cycle visits") \
  ROW(pursuit_look_back,              3,      1,    1e3,  "iterations over which its forecast looks back, as single ones are erratic") \
  ROW(pursuit_growth,                 12,     2,    1e6,  "memory that it may grow to, over that of its first iteration") \
  /* Local search */ \
  ROW(local_share,                    0.07,   0,    10,   "share of a round") \
  ROW(local_stalled_rounds,           2,      0,    1e6,  "rounds without a better assignment after which it no longer leads") \
  ROW(local_memory,                   0.15,   0,    0.9,  "share of the free memory") \
  ROW(local_most_waiting,             12,     1,    1e6,  "offered assignments that may wait to be polished") \
  ROW(local_offer_interval,           5e7,    1e3,  1e15, "work of a thread between its looks at those") \
  /* The SAT solver */ \
  ROW(sat_first_share,                2,      0,    100,  "share of a round while no assignment is known") \
  ROW(sat_share,                      0.1,    0,    100,  "share of a round, to rid the incumbent of a large loss") \
  ROW(sat_large_loss,                 0.1,    0,    1,    "share of all the incumbent's losses from which one counts as large") \
  ROW(sat_near_best,                  0.1,    0,    1,    "further work, over that of a step, to look near the incumbent first") \
  ROW(sat_memory,                     0.4,    0,    0.9,  "share of the free memory, at most") \
  ROW(sat_learnt_memory,              0.1,    0,    0.9,  "share of the free memory for learnt clauses") \
  /* A start, and a session's last proof */ \
  ROW(start_most_repairs,             4,      0,    1e6,  "neighbourhoods, each larger than the last, in which to repair a start") \
  ROW(start_time,                     0.2,    0,    1,    "share of the time left for each") \
  ROW(start_nodes,                    1e5,    0,    1e18, "nodes for each") \
  ROW(plan_budget,                    0.9,    0,    100,  "budget of the first round, over that of the round which ended the last proof") \
  ROW(plan_raise,                     3,      1,    100,  "factor on the work of the subsolver that ended it, in that round") \
  ROW(plan_primal,                    0.15,   0,    10,   "factor on the work of local search, in that round") \
  ROW(plan_set_up,                    0.1,    1e-3, 10,   "factor on the work for a heuristic that it does not use") \
  /* Presolve */ \
  ROW(presolve_worth_pruning,         0.02,   0,    1,    "share of the values that must be ruled out before any is removed") \
  ROW(presolve_restart,               0.85,   0,    0.99, "share of the entries left at which a round starts anew") \
  ROW(presolve_fewest_twins,          32,     2,    1e9,  "twins that are worth merging") \
  ROW(presolve_twins_memory,          0.05,   0,    0.2,  "share of the free memory for the table of merged twins") \
  ROW(presolve_another_pass,          0.02,   1e-9, 1,    "share of the values that a pass must remove to earn another") \
  ROW(presolve_most_extra_entries,    8192,   0,    1e9,  "entries to visit in eliminating a variable of low degree") \
  ROW(presolve_low_degree,            8,      0,    1e9,  "tables of a variable that counts as of low degree") \
  ROW(presolve_most_inspected,        64,     1,    1e9,  "tables of one variable to look at, so that hubs cost no more") \
  ROW(presolve_most_substituted,      0x1p22, 0,    1e12, "entries to visit in substituting into one table") \
  ROW(presolve_most_compared,         0x1p20, 0,    1e12, "entries of a table in which dead ends are sought") \
  ROW(presolve_trees_from,            32768,  0,    1e9,  "variables from which chains and trees go first, before any table is copied") \
  ROW(presolve_block,                 8192,   1,    1e8,  "variables among which one thread eliminates those of low degree") \
  ROW(presolve_block_domain,          5,      1,    1e9,  "values of a variable up to which it is eliminated in such a block") \
  /* Tables that fit only while they share potentials */ \
  ROW(shared_most_sweeps,             100,    1,    1e6,  "sweeps in a round") \
  ROW(shared_local_share,             0.1,    0,    100,  "work of local search, over that of the sweeps before it") \
  ROW(shared_local_memory,            0.9,    0,    1,    "share of the memory that the shifts leave, for local search") \
  ROW(shared_stalled_gap,             0.99,   0,    1,    "a round of the most sweeps that leaves this share of the gap is the last") \
  /* Sums */ \
  ROW(sum_first_budget,               3e5,    1,    1e15, "work of the first round, at least") \
  ROW(sum_exact_budgets,              12,     0,    1e30, "an exact sum starts once it costs no more than this many budgets") \
  ROW(sum_quick_exact,                5e8,    1,    1e30, "work of an exact sum that ends too soon for an estimate to be of use") \
  ROW(sum_most_exact,                 6e11,   0,    1e30, "without a time limit, the most work to condition for") \
  ROW(sum_last_budget,                3e10,   0,    1e30, "without a time limit, the work of the last round") \
  ROW(sum_precise_enough,             2e-4,   0,    1,    "relative standard error at which an estimate is not worth improving") \
  ROW(sum_most_bits,                  56,     0,    1e3,  "log2 of the entries of an order that is beyond any exact sum") \
  ROW(sum_pass_share,                 0.3,    1e-6, 10,   "share of a round for the passes of each of the two proposals") \
  ROW(sum_sample_share,               0.2,    1e-6, 10,   "share of a round for the samples of each") \
  ROW(sum_planned_passes,             4,      1,    50,   "passes for which the mini-buckets are sized") \
  ROW(sum_most_passes,                50,     50,   1e6,  "passes for a proposal, at most") \
  ROW(sum_converged,                  1e-5,   0,    1,    "change in log10 Z below which passes end") \
  ROW(sum_mean_field_sweeps,          20,     1,    1e6,  "sweeps of mean field, at most") \
  ROW(sum_order_share,                0.03,   1e-6, 10,   "share of a round for the pass by which an order is judged") \
  ROW(sum_session_order_work,         3e8,    0,    1e15, "work of the search for the order that all cases share, at most") \
  ROW(sum_least_share,                0.1,    0,    1,    "share of a round for a sampler whose error is larger than another's") \
  ROW(sum_step_time,                  0.6,    0.01, 1,    "share of the time left that counting, or a sampler that does not lead, takes in one step") \
  ROW(sum_count_work,                 2e8,    0,    1e15, "work of counting for the last digits of a sum that is exact already") \
  ROW(ais_share,                      0.3,    0,    100,  "share of a round for annealed importance sampling, at first") \
  ROW(ais_most_share,                 4,      0,    100,  "the same, at most") \
  ROW(ais_least_sweeps,               100,    1,    1e9,  "sweeps of a chain, at least") \
  ROW(ais_variance,                   0.4,    1e-6, 1e6,  "variance of the chains' log weights at which they are long enough") \
  ROW(sample_search_share,            1,      0,    100,  "share of a round where the tables only forbid, at most") \
  ROW(noisy_most_work,                2e10,   0,    1e30, "work up to which a network of two layers is summed over the subsets of its findings") \
  /* Samples and joint posteriors */ \
  ROW(sample_proposal_work,           2e9,    1,    1e15, "work of making the two proposals, where no junction tree fits") \
  ROW(sample_passes,                  8,      1,    1e6,  "passes of weighted mini-buckets for each") \
  ROW(sample_trial,                   512,    1,    1e7,  "samples by which they are compared") \
  ROW(sample_good_enough,             0.05,   0,    1,    "effective share of those from which the bound's proposal is taken") \
  ROW(sample_least_possible,          0.01,   1e-9, 2,    "share of those that must be possible, or else SampleSearch takes over") \
  ROW(joint_most_sums,                256,    0,    1e9,  "sums under more evidence from which a joint posterior may be put together") \
  ROW(joint_sample_work,              2e9,    1,    1e15, "work of estimating one from samples, without a time limit") \
  /* Marginal MAP */ \
  ROW(mmap_first_budget,              2e8,    1,    1e15, "work of the first round, at least") \
  ROW(mmap_budget_per_table,          2e4,    0,    1e9,  "work of the first round, per table") \
  ROW(mmap_most_eliminated,           4e6,    0,    1e12, "entries up to which eliminating the query is quicker than searching it") \
  ROW(mmap_order_work,                5e7,    0,    1e15, "work of the first search for an order, at most") \
  ROW(mmap_most_sweeps,               4,      0,    1e6,  "sweeps of local search from one start, at most") \
  ROW(mmap_anneal_share,              1,      0,    100,  "share of a round for annealing, while it has found the best assignment") \
  ROW(mmap_anneal_entry_work,         300,    1,    1e12, "work of one of its runs in the first round, per entry") \
  ROW(mmap_temperature,               5,      1e-6, 1e6,  "temperature from which a run cools, at most; at 1 it samples the query's distribution") \
  ROW(mmap_partition_share,           0.1,    0,    100,  "share of the first round for bounding Z, which bounds the answer") \
  ROW(mmap_passes,                    5,      1,    1e6,  "passes of weighted mini-buckets in a round") \
  ROW(mmap_weight,                    0.1,    1e-6, 1,    "weight of a maximised variable while costs are shifted") \
  ROW(mmap_near_gap,                  2,      0,    1e9,  "gap in log10 within which the query's search gets more time") \
  /* Named heuristics */ \
  ROW(named_pass_entries,             0x1p28, 1,    1e15, "entries of a pass of mini-buckets, where z is left open") \
  ROW(named_swept_entries,            0x1p23, 1,    1e15, "the same for JGLP's clusters") \
  ROW(named_seconds,                  10,     1e-3, 1e9,  "seconds left below which those entries shrink in proportion") \
  ROW(named_entries_of_all_sweeps,    0x1p29, 1,    1e18, "entries over all sweeps, where their number is left open") \
  ROW(named_fglp_entry,               16,     1e-3, 1e6,  "entries of a cluster that one entry of FGLP's tables counts as") \
  ROW(named_tighten_time,             0.25,   0,    1,    "share of the time left for sweeps, at most") \
  ROW(named_local_work,               2e4,    0,    1e12, "work of local search before the search, per table") \
  ROW(named_no_proof,                 100,    0,    1e30, "no proof is expected if its forecast is this many times the work left") \
  ROW(named_local_time,               0.25,   0,    1,    "share of the time left that then goes to local search") \
  /* The command `bound`, and the warm-up of its JGLP */ \
  ROW(bound_pass_entries,             0x1p29, 1,    1e15, "entries of a pass of mini-buckets, where z is left open") \
  ROW(bound_swept_entries,            0x1p23, 1,    1e15, "the same for JGLP's clusters") \
  ROW(bound_seconds,                  5,      1e-3, 1e9,  "seconds that those entries are for; they follow a time limit in proportion") \
  ROW(warm_up_time,                   0.4,    0,    1,    "share of the time left, at most") \
  ROW(warm_up_fglp_sweeps,            100,    1,    1e6,  "sweeps of FGLP on each new problem") \
  ROW(warm_up_jglp_sweeps,            16,     1,    1e6,  "sweeps of JGLP along each order") \
  ROW(warm_up_entries,                0x1p22, 1,    1e15, "entries of the clusters along each order, at most") \
  ROW(warm_up_orders,                 8,      0,    1e6,  "orders to try without a time limit") \
  ROW(warm_up_most_orders,            256,    0,    1e6,  "orders to try with one, at most") \
  /* Impossible evidence */ \
  ROW(conflict_seconds,               1,      1e-3, 1e9,  "seconds for finding the observations that conflict, at least") \
  ROW(conflict_time,                  4,      0,    1e9,  "further time for that, over the run's own") \
  /* Precision */ \
  ROW(precision_exact_entries,        0x1p20, 0,    1e12, "entries of buckets in exact arithmetic, and as many again per MiB of the model")

#define COSTSHIFT_TUNING(ROW) \
  COSTSHIFT_SOLVER_TUNING(ROW) COSTSHIFT_ANNEAL_TUNING(ROW) COSTSHIFT_AND_OR_TUNING(ROW) \
  COSTSHIFT_DYNAMIC_TUNING(ROW) COSTSHIFT_LOCAL_TUNING(ROW) COSTSHIFT_QUERY_TUNING(ROW) COSTSHIFT_SAT_TUNING(ROW) \
  COSTSHIFT_PAIRWISE_TUNING(ROW) COSTSHIFT_CONSTRAINT_TUNING(ROW) COSTSHIFT_COUNTING_TUNING(ROW)
// clang-format on

namespace costshift {

struct Tuning : AnnealTuning,
                AndOrTuning,
                DynamicTuning,
                LocalTuning,
                QueryTuning,
                SatTuning,
                PairwiseTuning,
                ConstraintTuning,
                CountingTuning {
  COSTSHIFT_SOLVER_TUNING(COSTSHIFT_TUNING_FIELD)

  /// The defaults, but for the `changes`, each "NAME=VALUE". Throws OptionError.
  static Tuning with(const std::vector<std::string>& changes);

  /// The factor on the shares of the stages that can use the threads which a round of this budget
  /// would leave idle. Two threads have none to spare.
  double widening_at(double budget, int threads) const;
  /// The same for a small round.
  double widest(int threads) const;

  /// Whether one subsolver would leave some of them idle.
  bool has_spare_threads(int threads) const { return threads > scheduler_busy_threads; }

  /// Of one sweep of FGLP.
  double sweep_work(const Problem& problem) const;

  PresolveLimits presolve() const {
    return {presolve_another_pass,   presolve_most_extra_entries, presolve_low_degree,
            presolve_most_inspected, presolve_most_substituted,   presolve_most_compared,
            presolve_block,          presolve_block_domain};
  }
};

}  // namespace costshift
