#pragma once

#include <functional>
#include <vector>

#include "solver/run.h"
#include "solver/stages/shared_local_search.h"

namespace costshift {

/// Runs stages at once where there are threads for that, and otherwise in turn. As soon as one has
/// answered the question or failed, the others are stopped; its exception is the one passed on.
void run_side_by_side(Run& run, const std::vector<std::function<void()>>& stages);

/// Whether any prover keeps all of the run's threads busy, so that the provers may as well take
/// turns. The first may end the proof, and what another had done beside it would be wasted.
bool has_few_threads(const Run& run);

/// Runs a stage, and local search for this much `work` beside it. On few threads, neither sees what
/// the other finds before both have ended, so that one thread and two walk alike.
void run_beside_local_search(Run& run, const std::function<void()>& stage,
                             SharedLocalSearch& local_search, double work,
                             const Stop& stop_improving);

}  // namespace costshift
