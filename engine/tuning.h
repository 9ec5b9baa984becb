#pragma once

// The rows of the tuning table that the engine reads. solver/tuning.h has the whole table.
// clang-format off
#define COSTSHIFT_ANNEAL_TUNING(ROW) \
  ROW(anneal_probe_sweeps,            4,      1,    1e6,  "plain sweeps whose gain sets the temperature") \
  ROW(anneal_least_temperature,       0.002,  0,    1e3,  "first temperature over the spread of a typical table, at least") \
  ROW(anneal_first_cycle,             16,     1,    1e6,  "sweeps of the first cycle") \
  ROW(anneal_cycle_growth,            3,      1.1,  100,  "sweeps of a cycle over the last one's") \
  ROW(anneal_cooling,                 0.25,   0,    10,   "power of a cycle's length with which its first temperature falls") \
  ROW(anneal_directed_sweeps,         150,    0,    1e9,  "sweeps up to which a cycle of JGLP goes forwards and backwards") \
  ROW(anneal_directed_overshoot,      0.3,    0,    0.99, "over-relaxation of an update in such a cycle") \
  ROW(anneal_overshoot,               0.9,    0,    0.99, "the same in any other") \
  ROW(anneal_momentum_from,           0.75,   0,    1,    "share of a cycle left at which momentum starts; before, it would amplify the start") \
  ROW(anneal_momentum_until,          0.2,    0,    1,    "share left at which it ends, so that the cycle can settle") \
  ROW(anneal_time,                    0.97,   0.1,  1,    "share of the time for sweeps; the rest is for decoding")
// clang-format on

#define COSTSHIFT_TUNING_FIELD(name, value, least, most, meaning) double name = value;

namespace costshift {

/// The annealed schedule of sweeps.
struct AnnealTuning {
  COSTSHIFT_ANNEAL_TUNING(COSTSHIFT_TUNING_FIELD)
};

}  // namespace costshift
