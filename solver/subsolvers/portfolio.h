#pragma once

#include <memory>

#include "solver/subsolvers/shared_state.h"

// The subsolvers of `auto`, in their order, as ROW(name, turn). A file of this folder defines
// make_NAME, which returns null if the options rule the subsolver out.
#define COSTSHIFT_PORTFOLIO(ROW)   \
  ROW(elimination, kFirst)         \
  ROW(fglp, kFirst)                \
  ROW(elimination, kFirst)         \
  ROW(sat, kBackground)            \
  ROW(cores, kBackground)          \
  ROW(hardening, kFirst)           \
  ROW(order_search, kNext)         \
  ROW(elimination, kNext)          \
  ROW(jglp, kNext)                 \
  ROW(local_search, kWithPrevious) \
  ROW(pruning, kNext)              \
  ROW(mini_buckets, kNext)         \
  ROW(local_search, kWithPrevious) \
  ROW(and_or_search, kNext)        \
  ROW(earlier_search, kAnyTime)    \
  ROW(cluster_pursuit, kAnyTime)   \
  ROW(dynamic_search, kAnyTime)    \
  ROW(weighting, kAnyTime)         \
  ROW(lagrangian_search, kAnyTime)

namespace costshift {

#define COSTSHIFT_DECLARE(name, turn) std::unique_ptr<Subsolver> make_##name(SharedState& shared);
COSTSHIFT_PORTFOLIO(COSTSHIFT_DECLARE)  // NOLINT(readability-redundant-declaration)
#undef COSTSHIFT_DECLARE

}  // namespace costshift
