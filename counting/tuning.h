#pragma once

#include "engine/tuning.h"

// clang-format off
#define COSTSHIFT_COUNTING_TUNING(ROW) \
  ROW(counting_share,                 0.15,   0,    100,  "share of a round") \
  ROW(counting_logic_share,           4,      0,    100,  "the same where the tables only forbid, and no junction tree is in reach") \
  ROW(counting_least_zeros,           0.2,    0,    1,    "share of the tables over several variables that must have a zero") \
  ROW(counting_memory,                0.4,    0,    1,    "share of the free memory for the cache and the circuit") \
  ROW(counting_preprocess_work,       3e9,    0,    1e15, "work for simplifying the clauses, at most") \
  ROW(counting_extra_resolvents,      4,      0,    1e6,  "clauses that eliminating a defined variable may add") \
  ROW(counting_order_work,            2e4,    0,    1e9,  "work of the search for an order, per literal of the clauses") \
  ROW(counting_depth_weight,          100,    0,    1e9,  "weight of a variable's depth in the pseudo tree, in the choice of a branch") \
  ROW(counting_activity_weight,       10,     0,    1e9,  "the same for its recent conflicts") \
  ROW(counting_learnt_literals,       2e5,    1,    1e9,  "literals in a thread's learnt clauses at which half are dropped") \
  ROW(counting_least_stolen,          30,     0,    1e9,  "variables of a component that is shared with other threads, at least") \
  ROW(counting_slice,                 2e5,    1,    1e15, "work of a thread between looks at whether another is idle") \
  ROW(sample_search_exact_share,      1,      0,    100,  "work for a sample's exact counts, over that for its random choices") \
  ROW(sample_search_prior,            4,      1e-3, 1e9,  "samples that a variable's first chances count as") \
  ROW(sample_search_kept,             0.9,    0,    1,    "share of what is learnt of those chances that each draw keeps") \
  ROW(sample_search_effective,        0.4,    0.01, 1,    "share of a draw's samples that stay effective when their weights are tempered")
// clang-format on

namespace costshift {

struct CountingTuning {
  COSTSHIFT_COUNTING_TUNING(COSTSHIFT_TUNING_FIELD)
};

}  // namespace costshift
