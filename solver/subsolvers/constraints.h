#pragma once

// The subsolvers that work on a `ConstraintForm`. They need no tables, so they also serve the
// models whose constraints are too large for those. A maker returns null if the options rule its
// subsolver out.

#include <memory>

#include "solver/scheduler/subsolver.h"
#include "solver/stages/constraint_form.h"

namespace costshift {

/// Who else shares the rounds.
enum class Company { kNone, kSubsolversOnTables };

std::unique_ptr<Subsolver> make_weighting(Run& run, ConstraintForm& form, Company company);
std::unique_ptr<Subsolver> make_lagrangian_search(Run& run, ConstraintForm& form, Company company);
std::unique_ptr<Subsolver> make_cores(Run& run, ConstraintForm& form);

}  // namespace costshift
