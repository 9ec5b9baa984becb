#pragma once

#include "platform/stop.h"
#include "presolve/postsolve.h"
#include "presolve/value_set.h"

namespace costshift {

/// How much effort presolve may spend. solver/tuning.h gives their meanings and values.
struct PresolveLimits {
  double worth_another_pass;
  double most_extra_entries;
  double most_eliminated;
  double most_inspected;
  double most_substituted;
  double most_compared;
  double variables_per_block;
  double largest_domain_in_block;
};

/// Restricts the problem to `values`, then propagates zeros, removes dead ends and eliminates
/// low-degree variables for as long as that pays. Keeps an optimum of the restricted problem.
Reduced simplify(Problem problem, ValueSet values, const Stop& stop, const PresolveLimits& limits);

}  // namespace costshift
