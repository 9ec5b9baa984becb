#include "checkpoint/version_1.h"

#include <array>
#include <utility>

#include "graph/precision.h"
#include "presolve/precision/magnitudes.h"
#include "presolve/restrict.h"

namespace costshift {
namespace {

struct RoundsOfVersion1 {
  RoundsProgress progress;

  void load(Reader& reader) {
    auto& [problem, heuristic, scheduler] = progress;
    int sweeps = 0;
    SchedulerProgress::Part dynamic{"dynamic_search"};
    SchedulerProgress::Part pursuit{"cluster_pursuit"};
    std::optional<Reduced> pursued;
    reader(problem.reduced, problem.order, scheduler.budget, heuristic.is_searching,
           heuristic.set_up_seconds, scheduler.is_proof_out_of_reach, sweeps, dynamic.share,
           dynamic.leads, pursuit.share, pursuit.leads, pursued);
    pursuit.state = to_bytes(pursued);
    scheduler.parts = {{.name = "fglp", .state = to_bytes(sweeps)}, dynamic, std::move(pursuit)};
  }
};

/// Once the best assignment needed an entry that was clamped, version 1 went on to scores that
/// doubles could not add up. Of such a run only the incumbent is to be trusted.
void drop_if_imprecise(Checkpoint& checkpoint, const Model& model, const Evidence& evidence) {
  if (checkpoint.rescaling.kind != Rescaling::Kind::kVersion1) return;
  const double ceiling =
      restrict_model(model, evidence, useful_domains(model, 1), Stop()).problem.sum_of_maxima();
  if (checkpoint.bound > ceiling - 0.99 * kLargestEntry) return;
  checkpoint.bound = -kImpossible;
  checkpoint.options = 0;  // which no run's progress has
}

}  // namespace

Rescaling rescaling_of_version_1(const Model& model) {
  if (model.cost_scale() || Magnitudes(model).is_ordinary()) return {};
  return {Rescaling::Kind::kVersion1};
}

void read_rest_of_version_1(Reader& reader, const Model& model, const Evidence& evidence,
                            Checkpoint& saved) {
  std::array<double, 2> about_clamped_entries{};
  if (saved.base) reader(about_clamped_entries[0], about_clamped_entries[1]);
  std::shared_ptr<RoundsOfVersion1> rounds;
  reader(rounds, saved.and_or, saved.dynamic);
  if (rounds) saved.rounds = {rounds, &rounds->progress};
  drop_if_imprecise(saved, model, evidence);
}

}  // namespace costshift
