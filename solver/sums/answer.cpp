#include "solver/sums/answer.h"

#include <utility>

#include "engine/sums/question.h"
#include "pairwise/forest.h"
#include "pairwise/structure.h"
#include "presolve/precision/magnitudes.h"
#include "solver/precision/sums.h"
#include "solver/sums/sum_run.h"

namespace costshift {

Conflict explain(const Model& model, const Options& options, const Question& question,
                 const Control& control, double& seconds) {
  std::optional<Model> weighed;
  if (!question.likelihoods.empty()) weighed = with_likelihoods(model, question.likelihoods);
  using Clock = Stopwatch::Clock;
  const auto spent =
      std::chrono::duration_cast<Clock::duration>(std::chrono::duration<double>(seconds));
  const Control limits{.on_progress = {},
                       .stop = control.stop,
                       .start = Clock::now() - spent,
                       .bytes_in_use = control.bytes_in_use};
  Run run(weighed ? *weighed : model, options, limits);
  return find_conflict(run, run.model(), model.factor_count(), question.evidence, seconds);
}

bool may_sum_forest(const Run& run) {
  const Options& options = run.options();
  return options.simplify && !options.z && options.order.empty() &&
         PairStructure(run.model(), run.tuning()).may_be_forest;
}

namespace {

/// Empty unless the model is a large forest of pairs.
std::optional<SumResult> sum_forest(Run& run, const Question& question, bool wants_marginals) {
  if (!may_sum_forest(run)) return std::nullopt;
  const MemoryLedger::Loan loan =
      run.memory().borrow(PairGraph::bytes_for(run.model()), "the graph");
  const PairGraph graph(run.model(), question.evidence);
  const std::optional<Forest> forest = Forest::of(graph, run.memory(), run.stop());
  if (!forest) return std::nullopt;
  const RunLog::SubsolverScope scope(run.log(), "forest");
  const RunLog::PhaseScope phase(run.log(), Phase::kEliminate);
  Forest::Sums found = forest->sum(question.likelihoods, wants_marginals);
  SumResult sums;
  sums.status = found.log10_z == kImpossible ? SumStatus::kInfeasible : SumStatus::kExact;
  if (found.log10_z == kImpossible) return sums;
  sums.log10_z = sums.log10_z_lower_bound = sums.log10_z_upper_bound = found.log10_z;
  sums.marginals = std::move(found.marginals);
  return sums;
}

/// A model whose scores are `too_large` gets an answer only as a forest, and only if its sum shows
/// that those scores do not matter.
SumResult sum_as_it_is(const Model& model, const Options& options, const Question& question,
                       bool wants_marginals, KnownOrder& known, const Control& control,
                       const Magnitudes* too_large = nullptr) {
  SumRun sum_run(model, options, control);
  Run& run = sum_run.run();
  const auto publish = [&](SumResult sums) {
    keep_queried(model, question, sums);
    sum_run.publish(std::move(sums));
  };
  Result effort = sum_run.execute([&] {
    std::optional<SumResult> sums = sum_forest(run, question, wants_marginals);
    if (sums &&
        (too_large == nullptr || too_large->is_ordinary_at(sums->log10_z.value_or(kImpossible)))) {
      return publish(std::move(*sums));
    }
    if (too_large != nullptr) return;
    const std::vector<bool> wanted = wants_marginals ? queried_variables(model, question)
                                                     : std::vector<bool>(model.variable_count());
    // Postsolve restores the marginals that were not asked for as well.
    reserve_for_sums(model, std::vector(wanted.size(), wants_marginals), run.memory());
    const Reduced posed = [&] {
      const RunLog::SubsolverScope scope(run.log(), "presolve");
      const RunLog::PhaseScope phase(run.log(), Phase::kSimplify);
      return pose_sum(model, question, wanted, options.simplify, run.stop());
    }();
    publish(sum_in_rounds(run, posed, {wants_marginals, publish, INFINITY, options.z}, known));
  });

  SumResult result = effort.internal_error.empty() ? sum_run.take_sums() : SumResult();
  result.stop_reason = effort.stop_reason;
  result.seconds = effort.seconds;
  result.threads = effort.threads;
  result.z = effort.z;
  result.induced_width = effort.induced_width;
  result.order = std::move(effort.order);
  result.statistics = effort.statistics;
  result.internal_error = std::move(effort.internal_error);
  return result;
}

SumResult sum_tables(const Model& model, const Options& options, const Question& question,
                     bool wants_marginals, KnownOrder& known, const Control& timed) {
  if (PairStructure(model, Tuning::with(options.tune)).may_be_forest) {
    if (const Magnitudes magnitudes(model); !magnitudes.is_ordinary()) {
      SumResult sums =
          sum_as_it_is(model, options, question, wants_marginals, known, timed, &magnitudes);
      if (sums.status == SumStatus::kExact) return sums;
    }
  }
  return sum_precisely(
      model, options, question, timed,
      AskOrdinary<SumResult>(
          [&](const Model& ordinary, const Question& asked, const Control& watched) {
            return sum_as_it_is(ordinary, options, asked, wants_marginals, known, watched);
          }));
}

}  // namespace

SumResult answer_sum(const Tabulated& model, const Options& options, const Question& question,
                     bool wants_marginals, KnownOrder known, const Control& control) {
  require_probabilities(model.source());
  check_question(model.source(), question);
  Control timed = model.beside_source(control);
  timed.start = control.start.value_or(Stopwatch::Clock::now());
  SumResult result = sum_tables(model.tables(), options, question, wants_marginals, known, timed);
  if (result.status == SumStatus::kInfeasible) {
    explain(model.source(), options, question, control, result.seconds).move_to(result);
  }
  return result;
}

SumResult partition(const Model& model, const Options& options, const Question& question,
                    const Control& control) {
  return answer_sum({model, options, control}, options, question, false, {}, control);
}

SumResult marginals(const Model& model, const Options& options, const Question& question,
                    const Control& control) {
  return answer_sum({model, options, control}, options, question, true, {}, control);
}

}  // namespace costshift
