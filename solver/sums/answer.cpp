#include "solver/sums/answer.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "engine/sums/exact.h"
#include "engine/sums/question.h"
#include "engine/sums/two_layers.h"
#include "pairwise/forest.h"
#include "pairwise/structure.h"
#include "presolve/precision/magnitudes.h"
#include "solver/precision/sums.h"
#include "solver/sums/boltzmann.h"
#include "solver/sums/joint.h"
#include "solver/sums/noisy_nodes.h"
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

bool is_count(const Model& model, const Question& question) {
  const auto only_forbids = [](const WeightedPotential& table) {
    return std::ranges::all_of(table.potential,
                               [](double score) { return score == 0 || score == kImpossible; });
  };
  return question.likelihoods.empty() && !model.has_wide_noisy_nodes() &&
         std::ranges::all_of(model.stored_tables(), only_forbids);
}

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
  return exact_result(found.log10_z, std::move(found.marginals));
}

/// Empty unless the model is a network of two layers that can be summed within the limits.
std::optional<SumResult> sum_two_layers(const Model& model, const Options& options,
                                        const Question& question, bool wants_marginals,
                                        const Control& control) {
  if (model.noisy_nodes().empty() || !options.simplify || options.z || !options.order.empty())
    return std::nullopt;
  const std::optional<TwoLayers> network =
      TwoLayers::of(model, question,
                    wants_marginals ? queried_variables(model, question)
                                    : std::vector<bool>(model.variable_count()));
  if (!network) return std::nullopt;
  SumRun sum_run(model, options, control);
  Run& run = sum_run.run();
  if (network->work() > std::min(run.tuning().noisy_most_work, 1e9 * run.watchdog().seconds_left()))
    return std::nullopt;
  const Result effort = sum_run.execute([&] {
    int threads = run.threads();
    while (threads > 0 && network->bytes(threads) > run.memory().room()) threads /= 2;
    if (threads == 0) return;
    const RunLog::SubsolverScope scope(run.log(), "two_layers");
    const RunLog::PhaseScope phase(run.log(), Phase::kEliminate);
    std::optional<Sum> sum = network->sum(threads, run.stop());
    if (!sum) return;
    if (wants_marginals) sum->marginals.resize(model.variable_count());
    SumResult sums = exact_result(sum->log10_z, std::move(sum->marginals));
    keep_queried(model, question, sums);
    sum_run.publish(std::move(sums));
  });
  SumResult result = sum_run.result(effort);
  const bool has_declined =
      result.status == SumStatus::kUnknown && result.stop_reason == StopReason::kCompleted;
  return has_declined ? std::nullopt : std::optional(std::move(result));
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
    const SumGoal goal{
        wants_marginals, publish, INFINITY, options.z,
        is_count(model, question) &&
            std::ranges::all_of(model.domain_sizes(), [](int domain) { return domain <= 2; })};
    publish(sum_in_rounds(run, posed, goal, known));
  });

  return sum_run.result(std::move(effort));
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

void round_count(const Model& model, const Question& question, SumResult& result) {
  const bool is_known =
      result.status == SumStatus::kExact || result.status == SumStatus::kInfeasible;
  const double log10_z = result.log10_z.value_or(kImpossible);
  if (is_known && log10_z <= kMostRoundedDigits && is_count(model, question)) {
    result.count = std::llround(std::pow(10, log10_z));
  }
}

SumResult answer_sum(const Tabulated& model, const Options& options, const Question& question,
                     bool wants_marginals, KnownOrder known, const Control& control) {
  require_probabilities(model.source());
  check_question(model.source(), question);
  Control timed = model.beside_source(control);
  timed.start = control.start.value_or(Stopwatch::Clock::now());
  if (auto sums = sum_two_layers(model.source(), options, question, wants_marginals, timed)) {
    return std::move(*sums);
  }
  if (model.source().has_wide_noisy_nodes()) {
    return ask_of_chains(model.source(), options, question, timed,
                         AskOfChains<SumResult>(wants_marginals ? marginals : partition));
  }
  SumResult result = sum_tables(model.tables(), options, question, wants_marginals, known, timed);
  round_count(model.source(), question, result);
  if (result.status == SumStatus::kInfeasible) {
    explain(model.source(), options, question, control, result.seconds).move_to(result);
  }
  return result;
}

SumResult partition(const Model& model, const Options& options, const Question& question,
                    const Control& control) {
  return ask_at_beta(
      model, options, control,
      [&](const Model& weights, const Options& plain, const Control& timed) {
        return answer_sum({weights, plain, timed}, plain, question, false, {}, timed);
      });
}

SumResult marginals(const Model& model, const Options& options, const Question& question,
                    const Control& control) {
  return ask_at_beta(model, options, control,
                     [&](const Model& weights, const Options& plain, const Control& timed) {
                       return plain.joint || plain.factor_marginals
                                  ? answer_joints(weights, plain, question, timed)
                                  : answer_sum({weights, plain, timed}, plain, question, true, {},
                                               timed);
                     });
}

}  // namespace costshift
