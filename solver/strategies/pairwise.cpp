// The strategy for large models whose tables have at most two variables, and are shared or have a
// structure: images, volumes and sequences. It works on the model as it is, and copies no table of
// an edge. What it cannot finish, it leaves to the other subsolvers with its assignment and bound.
#include <algorithm>
#include <cmath>
#include <utility>

#include "graph/precision.h"
#include "pairwise/binary_cut.h"
#include "pairwise/forest.h"
#include "pairwise/labelling.h"
#include "solver/scheduler/scheduler.h"
#include "solver/stages/inner_solve.h"
#include "solver/strategies/strategies.h"

namespace costshift {
namespace {

/// What this strategy leaves over is for the others.
InnerSolve for_other_subsolvers(InnerSolve how = {}) {
  how.tune = "pairwise_fewest_variables=1e18";
  return how;
}

bool solve_forest(Run& run, const PairGraph& graph) {
  const std::optional<Forest> forest = Forest::of(graph, run.memory(), run.stop());
  if (!forest) return false;
  const RunLog::SubsolverScope scope(run.log(), "forest");
  const RunLog::PhaseScope phase(run.log(), Phase::kEliminate);
  Solution best = forest->maximise();
  if (best.score != kImpossible) run.incumbent().offer(std::move(best.assignment));
  if (best.score <= run.incumbent().floor()) best.score = kImpossible;
  // A pass that has added up another score than the model has lost too many digits for a claim.
  const bool is_precise = run.model().cost_scale() || best.score == kImpossible ||
                          (std::abs(best.score) <= kLargestSum &&
                           std::abs(best.score - run.incumbent().score()) <= kTotalRounding);
  if (is_precise) run.incumbent().offer_bound(best.score);
  return true;
}

void solve_by_cut(Run& run, const Energy& energy) {
  const BinaryCut cut = [&] {
    const RunLog::SubsolverScope scope(run.log(), "cut");
    const RunLog::PhaseScope phase(run.log(), Phase::kTighten);
    BinaryCut made(energy, run.memory(), run.stop());
    run.incumbent().offer(made.values);
    run.incumbent().offer_bound(
        energy.score_bound(made.bound, made.undecided.empty() ? 1 : energy.least_step()));
    return made;
  }();
  run.stop().throw_if_requested();
  // A checkpoint can hold only the progress of a search on the whole model.
  if (run.is_answered() || cut.undecided.empty() || run.checkpointer() != nullptr ||
      cut.undecided.size() > run.tuning().pairwise_undecided * cut.values.size()) {
    return;
  }
  const RunLog::SubsolverScope scope(run.log(), "islands");
  const Model rest = cut.remainder(energy);
  Assignment values = cut.values;
  Assignment start;
  for (const int variable : cut.undecided) start.push_back(values[variable]);
  const double offset = energy.score_bound(energy.of(values), 1) - rest.score(start);
  double best = kImpossible;
  const InnerListener take = [&](const Solution* found, std::optional<double> bound) {
    if (found != nullptr && found->score > std::exchange(best, found->score)) {
      for (int index = 0; index < start.size(); ++index)
        values[cut.undecided[index]] = found->assignment[index];
      run.incumbent().offer(values);
    }
    if (bound) run.incumbent().offer_bound(offset + *bound);
  };
  const Result result = solve_within(run, rest, {}, for_other_subsolvers(), take);
  take(result.solutions.empty() ? nullptr : &result.solutions.front(), result.upper_bound);
}

void solve_by_trws(Run& run, const Energy& energy) {
  // Of an island's model, and of all that the other subsolvers make of it.
  constexpr double kBytesPerEntry = 400;
  constexpr double kWorkingCopies = 6;
  const Tuning& tuning = run.tuning();
  Labelling labelling(energy, tuning, run.options().local_search, run.memory(), run.monitor());
  const auto offer = [&] {
    run.incumbent().offer(labelling.values());
    run.incumbent().offer_bound(labelling.bound());
    return labelling.is_closed() ? StepEnd::kFinished : StepEnd::kGoOn;
  };
  const auto sweeps_gain = [&](double share) {
    return labelling.gain_of_last_sweeps() > share * labelling.gap();
  };
  const Islands::Solver solve_island = [&](const Model& model, double nodes, bool is_alone) {
    try {
      return solve_within(run, model, {},
                          for_other_subsolvers({.nodes = nodes, .is_one_of_many = !is_alone}));
    } catch (const MemoryLimitError&) {
      return Result();
    }
  };

  Scheduler scheduler(run, {tuning.trws_first_sweeps * labelling.sweep_work()});
  scheduler.add("trws", [&](double work) {
    const double sweeps = std::clamp(work / labelling.sweep_work(), 1.0, tuning.trws_most_sweeps);
    // Scoring an assignment on the model takes one thread as long as several take for a sweep.
    labelling.sweep(static_cast<int>(sweeps),
                    [&] { run.incumbent().offer_bound(labelling.bound()); });
    const bool goes_well = sweeps == tuning.trws_most_sweeps && sweeps_gain(tuning.trws_good_gain);
    return std::max(offer(), goes_well ? StepEnd::kKeepBudget : StepEnd::kGoOn);
  });
  scheduler.add("expansion", [&](double) {
    labelling.expand();
    return offer();
  });
  double last_gap = INFINITY;
  scheduler.add("islands", [&](double work) {
    if (sweeps_gain(tuning.islands_sweeps_gain)) return StepEnd::kGoOn;
    const Islands::End end =
        labelling.close_islands(tuning.islands_share * work,
                                run.memory().room() / run.threads() / kBytesPerEntry, solve_island);
    const bool has_stalled =
        labelling.gap() > tuning.pairwise_stalled_gap * std::exchange(last_gap, labelling.gap());
    if (offer() == StepEnd::kFinished) return StepEnd::kFinished;
    if (!has_stalled) return StepEnd::kGoOn;
    const bool do_copies_fit = kWorkingCopies * unshared_bytes(run.model()) < run.memory().limit();
    if (end.is_complete && !do_copies_fit) run.watchdog().give_up(StopReason::kMemoryLimit);
    const bool is_undecided = end.largest > tuning.pairwise_undecided * energy.variable_count();
    return do_copies_fit && (is_undecided || end.is_complete) ? StepEnd::kFinished : StepEnd::kGoOn;
  });
  try {
    scheduler.run();
  } catch (const Interrupted&) {
    offer();
    throw;
  }
}

}  // namespace

std::optional<PairStructure> pairwise_structure(const Model& model, const Options& options) {
  if (options.heuristic != Heuristic::kAuto || options.search != Search::kAuto ||
      options.solutions != 1 || !options.simplify || options.z || options.iterations ||
      !options.order.empty() || !model.constraints().empty()) {
    return std::nullopt;
  }
  const PairStructure structure(model, Tuning::with(options.tune));
  return structure.suits_any() ? std::optional(structure) : std::nullopt;
}

bool solve_pairwise(Run& run, const Evidence& evidence, const PairStructure& structure) {
  const Model& model = run.model();
  if (model.cost_scale()) check_costs(model);
  check_evidence(model, evidence);
  const MemoryLedger::Loan loan = run.memory().borrow(PairGraph::bytes_for(model), "the graph");
  const PairGraph graph(model, evidence);
  if (!(structure.may_be_forest && solve_forest(run, graph)) && structure.is_energy) {
    const Energy energy(graph, run.memory(), run.stop());
    if (energy.is_infeasible()) {
      run.incumbent().offer_bound(kImpossible);
    } else {
      (structure.is_binary ? solve_by_cut : solve_by_trws)(run, energy);
    }
  }
  if (run.incumbent().status() == Status::kOptimal || run.is_answered()) return true;
  run.stop().throw_if_requested();
  return false;
}

}  // namespace costshift
