#pragma once

#include "engine/tuning.h"

// The rows of the tuning table that the searches read. solver/tuning.h has the whole table.
// clang-format off
#define COSTSHIFT_AND_OR_TUNING(ROW) \
  ROW(and_or_first_error,             0x1p-6, 1e-9, 1,    "budget of error of the first pass, over the gap") \
  ROW(and_or_pass_growth,             4,      1.1,  1e3,  "nodes of a pass over the last one's, as planned") \
  ROW(and_or_error_growth,            3,      1.1,  1e3,  "budget of error of a pass over the last one's, at most") \
  ROW(and_or_last_pass_growth,        24,     1,    1e9,  "nodes of a pass that ends the proof over the last one's, at most") \
  ROW(and_or_error_exponent,          0.33,   0.01, 1,    "power of the budget of error in which log nodes is taken to be linear") \
  ROW(and_or_worker_memory,           0.25,   0,    0.9,  "share of its memory for the states of workers") \
  ROW(and_or_workers_per_thread,      64,     1,    1e6,  "workers for each thread, since those that wait keep their states") \
  ROW(and_or_cache_growth,            3,      2,    100,  "factor by which a crowded cache grows") \
  ROW(and_or_cache_first_bytes,       0x1p15, 256,  1e12, "bytes of the first cache, per thread") \
  ROW(and_or_cache_load,              0.9,    0.1,  1,    "share of its slots in use at which the cache is crowded") \
  ROW(and_or_least_cached,            3,      0,    1e9,  "nodes from which an outcome is cached; a cache line costs a few") \
  ROW(and_or_look_up_polls,           2,      0,    1e9,  "poll intervals after which an open subproblem is looked up again") \
  ROW(and_or_journal_polls,           32,     0,    1e9,  "poll intervals from which a subproblem's outcome goes into the journal") \
  ROW(and_or_steal_slack,             0.8,    0,    1,    "share of the most error left to spend that a value needs to be stolen")

#define COSTSHIFT_DYNAMIC_TUNING(ROW) \
  ROW(dynamic_open_memory,            0.3,    0,    0.45, "share of its memory for open subproblems") \
  ROW(dynamic_trail_memory,           0.3,    0,    0.45, "share of its memory for trails; the threads' states take the rest") \
  ROW(dynamic_root_passes,            3,      1,    1e3,  "times that all tables are woken at the root") \
  ROW(dynamic_root_patience,          200,    0,    1e9,  "waves of shifts within which the root must be expected to be pruned") \
  ROW(dynamic_entry_patience,         100,    0,    1e9,  "the same on entering a subproblem, which starts from the root's shifts") \
  ROW(dynamic_patience,               8,      0,    1e9,  "the same at any other node") \
  ROW(dynamic_dive,                   40,     1,    1e9,  "work of a dive, over that of entering its subproblem") \
  ROW(dynamic_longest_backoff,        63,     0,    1e6,  "nodes between tries of cliques or components that do not pay, at most") \
  ROW(dynamic_component_nodes,        2000,   0,    1e9,  "nodes after which a component counts as too hard") \
  ROW(dynamic_largest_unsplit,        10,     2,    1e9,  "values beyond which branching halves a domain") \
  ROW(dynamic_least_weight,           0.02,   1e-9, 1e3,  "weight of a table in branching, at least; the average one has 1") \
  ROW(dynamic_most_entries,           512,    1,    1e9,  "entries left in a wide table beyond which it waits until it is smaller")

#define COSTSHIFT_LOCAL_TUNING(ROW) \
  ROW(local_population,               4,      1,    1e3,  "assignments in the population") \
  ROW(local_slice,                    4e6,    1e3,  1e12, "work of a thread between changes of the population") \
  ROW(local_work_per_thread,          1e7,    1,    1e15, "work of a step for each thread beyond the size of the population") \
  ROW(local_check_interval,           100,    1,    1e9,  "work between checks of an unfinished walk, over that of a check") \
  ROW(local_restarts,                 0.4,    0,    1,    "share of the walks that start from a new assignment") \
  ROW(local_cross_with_best,          0.15,   0,    1,    "share of the other walks that are crossed with the best") \
  ROW(local_cross_with_other,         0.75,   0,    1,    "share of the rest that are crossed with another member") \
  ROW(local_stale_work,               5e8,    0,    1e30, "work without a better member after which the population is replaced") \
  ROW(local_stale_walks,              100,    0,    1e9,  "walks without one that this takes too") \
  ROW(local_slow_share,               0.5,    0,    1,    "share of all work for slow annealing, where that suits") \
  ROW(local_slow_length,              0.2,    0,    10,   "work of one slow annealing, over the work so far") \
  ROW(local_polish_passes,            6,      0,    1e3,  "passes of improving single moves over an assignment that is offered") \
  ROW(local_remembered,               12,     1,    1e3,  "perturbations that have helped and are drawn again") \
  ROW(local_loss_samples,             16,     1,    1e3,  "moves sampled for the scale of the temperature") \
  ROW(local_region_fewest_entries,    128,    4,    0x1p18, "entries in a bucket of a region: the least limit that is drawn") \
  ROW(local_region_most_entries,      8192,   4,    0x1p18, "the largest") \
  ROW(local_region_fewest_variables,  50,     2,    2e3,  "variables in a region: the least limit that is drawn") \
  ROW(local_region_most_variables,    400,    2,    2e3,  "the largest") \
  ROW(local_first_length,             2,      1,    1e6,  "passes of a first perturbation, at most; it grows with the root of the walks") \
  ROW(local_anneal_share,             0.75,   0,    1,    "share of the perturbations that anneal; the rest solve regions with noise") \
  ROW(local_least_temperature,        0.1,    1e-6, 1e3,  "first temperature over the loss of a typical move, at least") \
  ROW(local_most_temperature,         1.5,    1e-6, 1e3,  "the same, at most") \
  ROW(local_slow_least_temperature,   0.15,   1e-6, 1e3,  "the same for slow annealing, at least") \
  ROW(local_slow_most_temperature,    0.8,    1e-6, 1e3,  "the same, at most") \
  ROW(local_penalty_share,            0.85,   0,    1,    "share of the perturbations in which an impossible entry has a small penalty") \
  ROW(local_least_penalty,            0.7,    1e-6, 1e6,  "that penalty over the first temperature, at least") \
  ROW(local_most_penalty,             6,      1e-6, 1e6,  "the same, at most") \
  ROW(local_swap_share,               0.7,    0,    1,    "share of the perturbations that swap, where variables must differ") \
  ROW(local_plain_walks,              12,     0,    1e9,  "walks before any neighbourhood; most problems need no more") \
  ROW(local_neighbourhood_share,      0.3,    0,    1,    "share of the perturbations that search neighbourhoods, on large domains") \
  ROW(local_neighbourhood_fewest,     6,      1,    1e3,  "variables in a neighbourhood, at least") \
  ROW(local_neighbourhood_most,       24,     1,    1e3,  "the same, at most") \
  ROW(local_neighbourhood_domain,     5,      5,    1e9,  "mean domain size beyond which neighbourhoods are searched") \
  ROW(local_swaps_per_move,           8,      0,    1e3,  "swaps tried after each single move") \
  ROW(local_noise,                    4,      0,    1e3,  "noise on a region's scores, over the temperature") \
  ROW(local_descent_passes,           20,     1,    1e6,  "passes of regions in one descent, at most") \
  ROW(local_sweeps_per_pass,          40,     1,    1e6,  "sweeps of single moves that count as one pass of regions") \
  ROW(local_region_centres,           4,      1,    1e3,  "centres drawn for a region, of which the longest unvisited is taken") \
  ROW(local_region_order_noise,       0.5,    0,    100,  "noise on the bits by which a region's variables are ordered, at most") \
  ROW(local_neighbourhood_work,       60,     0,    1e9,  "work of the search in a neighbourhood, per entry")

#define COSTSHIFT_QUERY_TUNING(ROW) \
  ROW(mmap_region_entries,            0x1p14, 1,    1e12, "entries that a region of local search may have, at least") \
  ROW(mmap_sweep_overrun,             50,     1,    1e9,  "work for cutting out a sweep's regions, over that for solving them, at most")

#define COSTSHIFT_SAT_TUNING(ROW) \
  ROW(sat_conflict_work,              3e4,    1,    1e9,  "work for a conflict")
// clang-format on

namespace costshift {

struct AndOrTuning {
  COSTSHIFT_AND_OR_TUNING(COSTSHIFT_TUNING_FIELD)
};

struct DynamicTuning {
  COSTSHIFT_DYNAMIC_TUNING(COSTSHIFT_TUNING_FIELD)
};

struct LocalTuning {
  COSTSHIFT_LOCAL_TUNING(COSTSHIFT_TUNING_FIELD)
};

struct QueryTuning {
  COSTSHIFT_QUERY_TUNING(COSTSHIFT_TUNING_FIELD)
};

struct SatTuning {
  COSTSHIFT_SAT_TUNING(COSTSHIFT_TUNING_FIELD)
};

}  // namespace costshift
