#pragma once

#include "engine/tuning.h"

// clang-format off
#define COSTSHIFT_CONSTRAINT_TUNING(ROW) \
  /* Which models are also taken as linear constraints */ \
  ROW(constraints_most_tables,        0.1,    0,    1,    "share of the factors that may stay tables, in a model without constraints") \
  ROW(constraints_entry_work,         100,    0,    1e9,  "budget for each entry of such a model, before it is looked at") \
  ROW(constraints_memory,             0.2,    0,    1,    "share of the free memory for that form of the model") \
  ROW(constraints_table_entries,      4e6,    0,    1e12, "entries up to which `auto` also takes the constraints as tables") \
  ROW(constraints_first_work,         300,    0,    1e9,  "budget for each such entry, up to which the constraints are first solved as they are") \
  ROW(constraints_most_first_work,    3e8,    0,    1e18, "the same in all, at most") \
  /* Lagrangian branch and bound */ \
  ROW(lagrangian_share,               0.3,    0,    100,  "share of a round") \
  ROW(lagrangian_least_share,         0.02,   0,    100,  "the same, at least") \
  ROW(lagrangian_most_share,          10,     0,    100,  "the same, at most") \
  ROW(lagrangian_alone_share,         1.5,    1e-3, 100,  "the same, while no subsolver works on tables") \
  ROW(lagrangian_memory,              0.1,    0,    1,    "share of the free memory for open nodes") \
  ROW(lagrangian_term_work,           2,      1e-3, 1e6,  "work for reading a term") \
  ROW(lagrangian_clique_work,         1e8,    0,    1e15, "work for finding cliques, at most") \
  ROW(lagrangian_root_iterations,     1000,   1,    1e9,  "iterations of the volume algorithm at the root, at most") \
  ROW(lagrangian_iterations,          150,    1,    1e9,  "the same at any other node") \
  ROW(lagrangian_patience,            15,     1,    1e9,  "iterations after which the bound's rise is looked at") \
  ROW(lagrangian_least_rise,          0.05,   0,    1,    "share of the node's gap that they must have closed, for more to follow") \
  ROW(lagrangian_first_step,          0.05,   1e-6, 2,    "first step, over that which would reach the target") \
  ROW(lagrangian_step_growth,         1.3,    1,    10,   "factor on the step after an iteration that raises the bound") \
  ROW(lagrangian_step_decay,          0.9,    0.01, 1,    "the same after one that does not") \
  ROW(lagrangian_root_decay,          0.98,   0.01, 1,    "the same at the root") \
  ROW(lagrangian_averaging,           0.2,    1e-3, 1,    "weight of the newest solution in the average, at most") \
  ROW(lagrangian_refixing,            0.15,   0,    1,    "share of a node's literals whose removal has it bounded again") \
  ROW(lagrangian_dive,                0.5,    0,    1,    "share of the gap that a dive may fall behind the best open node") \
  /* Constraint weighting */ \
  ROW(weighting_share,                0.15,   0,    100,  "share of a round") \
  ROW(weighting_most_share,           0.9,    0,    100,  "the same, at most") \
  ROW(weighting_alone_share,          0.5,    0,    100,  "the same, while no subsolver works on tables") \
  ROW(weighting_behind,               0.2,    0,    1,    "part of its share that it uses while another subsolver has found the best assignment") \
  ROW(weighting_raise,                6,      0,    100,  "factor on its share while all constraints may yet hold") \
  ROW(weighting_raised_from,          5e8,    0,    1e18, "budget from which that applies") \
  ROW(weighting_stalled_rounds,       2,      0,    1e6,  "rounds without a better assignment after which it no longer leads") \
  ROW(weighting_slice,                1e7,    1e3,  1e15, "work of a thread between looks at how many threads it has") \
  ROW(weighting_term_work,            3,      1e-3, 1e6,  "work for reading a term") \
  ROW(weighting_sample,               500,    1,    1e9,  "moves that are compared, at most") \
  ROW(weighting_rows,                 0.4,    0,    1,    "share of the broken rows whose repairs are compared, if their penalties differ") \
  ROW(weighting_most_rows,            8,      1,    1e9,  "the same as a number, at most") \
  ROW(weighting_tenure,               2,      0,    1e6,  "further steps for which a Boolean keeps its new value, at most") \
  ROW(weighting_forget,               30,     1,    1e15, "mean weight at which the weights are lowered") \
  ROW(weighting_kept,                 0.3,    0,    1,    "share of its rise that a weight then keeps") \
  /* Cores */ \
  ROW(cores_share,                    0.15,   0,    100,  "share of a round") \
  ROW(cores_most_costs,               4,      0,    1e9,  "distinct costs in the model, at most") \
  ROW(cores_most_paid,                8,      1,    1e6,  "cost of the best assignment up to which cores are sought, over the least cost")
// clang-format on

namespace costshift {

struct ConstraintTuning {
  COSTSHIFT_CONSTRAINT_TUNING(COSTSHIFT_TUNING_FIELD)
};

}  // namespace costshift
