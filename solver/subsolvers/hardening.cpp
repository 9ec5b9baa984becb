// Makes impossible each entry that cannot lead to a better assignment than the incumbent. The
// searches then propagate it as a constraint.
#include "solver/subsolvers/portfolio.h"

namespace costshift {

std::unique_ptr<Subsolver> make_hardening(SharedState& shared) {
  return make_subsolver({"presolve", Subsolver::Shares::fixed(0)}, [&shared](const Grant&) {
    shared.current.harden();
    return StepEnd::kGoOn;
  });
}

}  // namespace costshift
