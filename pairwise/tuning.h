#pragma once

#include "engine/tuning.h"

// clang-format off
#define COSTSHIFT_PAIRWISE_TUNING(ROW) \
  /* Which models are taken as graphs of pairs */ \
  ROW(pairwise_fewest_variables,  1000,   1,    1e18, "variables of such a model, at least") \
  ROW(pairwise_structured,        0.9,    0,    1,    "share of its edges that must be submodular, by distance or shared") \
  ROW(pairwise_sharers,           32,     1,    1e9,  "factors from which a dense table counts as shared") \
  ROW(pairwise_forest_entries,    4096,   0,    1e12, "entries up to which a table of a tree need be neither") \
  ROW(pairwise_undecided,         0.5,    0,    1,    "share of the variables which, left undecided, sends the model on to the other subsolvers") \
  ROW(pairwise_stalled_gap,       0.99,   0,    1,    "a round that leaves this share of the gap has stalled") \
  /* TRW-S */ \
  ROW(trws_first_sweeps,          8,      1,    1e6,  "sweeps in the first round") \
  ROW(trws_most_sweeps,           48,     1,    1e6,  "sweeps in a round, at most") \
  ROW(trws_good_gain,             0.1,    0,    1e9,  "while sweeps close this share of the gap, the other subsolvers get no more work") \
  ROW(trws_value_work,            6,      1e-3, 1e9,  "work for a value, in one sweep") \
  ROW(trws_tile_values,           16384,  1,    1e12, "values in one task of a sweep, at most") \
  ROW(trws_least_tile_values,     2048,   1,    1e12, "the same, however many threads there are to keep busy") \
  ROW(trws_damped_sweeps,         2,      0,    1e6,  "sweeps at the end of a round in which the variables keep some costs") \
  ROW(trws_damping,               0.2,    0,    0.9,  "the share that they keep") \
  /* Fusion and expansion moves */ \
  ROW(moves_fusion_interval,      4,      1,    1e6,  "sweeps between two fusions with a decoded assignment") \
  ROW(moves_margin,               0.02,   0,    1e9,  "shifted cost up to which a value is offered, over an edge's least positive cost") \
  ROW(moves_most_values,          16,     1,    1e6,  "values that are offered to one variable, at most") \
  /* Islands */ \
  ROW(islands_share,              0.2,    0,    1e6,  "share of a round") \
  ROW(islands_sweeps_gain,        1,      0,    1e9,  "they wait while sweeps gain more than this many times the gap that is left") \
  ROW(islands_negligible,         0.02,   0,    1,    "share of the gap that may stay outside them") \
  ROW(islands_entry_work,         500,    1e-3, 1e9,  "work for an entry of an island's tables") \
  ROW(islands_node_work,          1500,   1e-3, 1e9,  "work for a node of its search") \
  ROW(islands_largest_share,      0.125,  1e-9, 1,    "share of their work for one island, at most") \
  ROW(islands_fewest_entries,     16,     1,    1e9,  "entries for each variable without which an island is not tried")
// clang-format on

namespace costshift {

struct PairwiseTuning {
  COSTSHIFT_PAIRWISE_TUNING(COSTSHIFT_TUNING_FIELD)
};

}  // namespace costshift
