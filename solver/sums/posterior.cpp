#include "solver/sums/posterior.h"

#include <algorithm>
#include <cmath>
#include <deque>
#include <utility>

#include "counting/sample_search.h"
#include "engine/sizing.h"
#include "engine/sums/exact.h"
#include "engine/sums/question.h"
#include "engine/sums/sampler.h"
#include "engine/sums/work.h"
#include "graph/order/order_search.h"
#include "graph/potentials/noisy_max.h"
#include "graph/precision.h"
#include "solver/precision/rescale.h"
#include "solver/precision/sums.h"
#include "solver/sums/answer.h"
#include "solver/sums/noisy_nodes.h"

namespace costshift {
namespace {

int draw_value(const std::vector<double>& chances, Random& random) {
  int drawn = 0;
  double left = random.fraction();
  for (int value = 0; value < std::ssize(chances) && left >= 0; ++value) {
    if (chances[value] > 0) drawn = value;
    left -= chances[value];
  }
  return drawn;
}

/// The work that fits a share of the time limit, or else `most`. The time that is left would differ
/// from run to run.
double work_within_limit(const Run& run, double share, double most) {
  return std::min(most, share * 1e9 * run.options().time_limit.value_or(INFINITY));
}

}  // namespace

Order order_for_junction_tree(Run& run, const Reduced& posed, double passes) {
  const RunLog::PhaseScope phase(run.log(), Phase::kOrder);
  const Options& options = run.options();
  const Problem& problem = posed.problem;
  if (!options.order.empty())
    return evaluate_order(problem, posed.postsolve.reduce_order(options.order));
  OrderEffort effort{.seed = options.seed, .room = run.memory().room()};
  Order order = search_order(problem, effort, run.stop());
  const double work =
      work_within_limit(run, 0.1,
                        std::min(run.tuning().sum_session_order_work,
                                 pass_work(passes * std::exp2(order.log2_entries), 0, false)));
  effort.trials = options.order_trials.value_or(static_cast<int>(work / trial_work(problem)));
  if (effort.trials > 1) {
    Order rival = search_order(problem, effort, run.stop());
    if (rival.log2_entries < order.log2_entries) order = std::move(rival);
  }
  run.stop().throw_if_requested();
  return order;
}

Posterior::Posterior(Run& run, const Question& question, std::span<const Scope> scopes)
    : run_(run), scopes_(scopes) {
  const Model& model = run.model();
  std::vector<bool> wanted = queried_variables(model, question);
  for (const Scope& scope : scopes) {
    for (const int variable : scope) wanted[variable] = true;
  }
  reserve_for_sums(model, std::vector(wanted.size(), true), run.memory());
  // Rounded down to a power of two, so that the threads' own memory seldom changes it.
  room_ = std::exp2(std::floor(std::log2(0.9 * run.memory().room())));
  Reduced posed = [&] {
    const RunLog::PhaseScope phase(run.log(), Phase::kSimplify);
    return pose_sum(model, question, wanted, run.options().simplify, run.stop());
  }();
  cover_scopes(posed, scopes, model.variable_count());
  const Order order = order_for_junction_tree(run, posed, 1);
  run.log().record_order(posed.postsolve.restore_order(order.variables), order.width);
  arranged_ = arrange_further(posed, order.variables, run.stop());
  tables_.emplace(arranged_.problem);
  if (order.log2_entries > run.tuning().sum_most_bits ||
      order.width > run.options().z.value_or(order.width))
    return;
  MiniBuckets buckets = whole_buckets(arranged_.problem, run.stop());
  const bool fits = buckets.count() == 0 ||
                    WeightedMbe::bytes(buckets, {.keep = WeightedMbe::Keep::kForward}) <= room_;
  if (!fits || buckets.split_buckets() > 0 ||
      pass_work(buckets, !scopes.empty()) > work_within_limit(run, 1, INFINITY))
    return;
  buckets_.emplace(std::move(buckets));
  run.log().record_z(order.width);
}

WeightedMbe::Setup Posterior::exact_setup() const {
  WeightedMbe::Setup setup{.keep = WeightedMbe::Keep::kForward,
                           .streams = streams_for(*buckets_, run_.threads())};
  if (setup.streams > 1 && WeightedMbe::bytes(*buckets_, setup) > room_) setup.streams = 1;
  return setup;
}

SumResult Posterior::sum(Joints& joints) {
  const RunLog::SubsolverScope scope(run_.log(), "elimination");
  const RunLog::PhaseScope phase(run_.log(), Phase::kEliminate);
  WeightedMbe pass(*buckets_, *tables_, exact_setup());
  const double log10_z = pass.forward(run_.stop());
  if (log10_z == kImpossible) return exact_result(log10_z, {});
  Marginals marginals;
  joints = JointReader(*buckets_, arranged_.postsolve, run_.model().domain_sizes(), scopes_)
               .read(pass, marginals, run_.stop());
  run_.log().record_effort(Phase::kEliminate, pass.effort());
  return exact_result(log10_z, arranged_.postsolve.restore_marginals(std::move(marginals)));
}

void Posterior::draw(double expected, const Receiver& receive) {
  const RunLog::SubsolverScope scope(run_.log(),
                                     is_exact() ? "elimination" : "importance_sampling");
  const RunLog::PhaseScope phase(run_.log(), Phase::kSample);
  if (!is_exact()) return draw_from_mini_buckets(expected, receive);
  WeightedMbe pass(*buckets_, *tables_, exact_setup());
  upper_bound_ = pass.forward(run_.stop());
  if (upper_bound_ != kImpossible) draw_from(pass, false, expected, receive);
}

void Posterior::draw_from(const WeightedMbe& pass, bool is_mixture, double expected,
                          const Receiver& receive) {
  constexpr double kValuesAtOnce = 1 << 18;
  Sampler sampler(pass, is_mixture, false, run_.options().seed);
  const double most = std::max(8.0, kValuesAtOnce / (tables_->domains().size() + 8));
  std::vector<Solution> block(static_cast<std::size_t>(std::clamp(expected, 1.0, most)));
  while (true) {
    sampler.draw_each(block, run_.stop());
    run_.log().record_effort(Phase::kSample, {1.0 * block.size(), 1});
    for (const auto& [log_weight, assignment] : block) {
      if (!is_exact()) tally_.add(log_weight, {});
      if (log_weight == kImpossible) continue;
      if (lower_bound_ == kImpossible) lower_bound_ = arranged_.problem.score(assignment);
      if (!receive(arranged_.postsolve.restore(assignment), is_exact() ? 0 : log_weight)) return;
    }
  }
}

void Posterior::draw_from_mini_buckets(double expected, const Receiver& receive) {
  using Split = WeightedMbe::Split;
  const Tuning& tuning = run_.tuning();
  const auto bytes = [](const MiniBuckets& buckets) { return 2 * WeightedMbe::bytes(buckets, {}); };
  const double entries = work_within_limit(run_, 0.3, tuning.sample_proposal_work) /
                         (2 * tuning.sample_passes * pass_work(1, 0, true));
  const Allowance allowance{bytes, room_, entries, run_.memory().room()};
  const std::optional<int>& z = run_.options().z;
  const MiniBuckets buckets =
      (z ? plan_by_z : plan_by_entries)(*tables_, z, allowance, run_.stop());
  run_.log().record_z(buckets.z());

  // Propagation can miss a mode and still have even weights, which the bound's weights cannot. So
  // it is chosen only if a trial finds those very uneven.
  std::deque<WeightedMbe> passes;
  std::array<double, 2> effective{};
  double possible = 0;
  for (const Split split : {Split::kBound, Split::kPropagate}) {
    WeightedMbe& pass = passes.emplace_back(buckets, *tables_, WeightedMbe::Setup{.split = split});
    for (int count = 1; true; ++count) {
      const double total = pass.forward(run_.stop(), 0.7);
      if (split == Split::kBound || total == kImpossible)
        upper_bound_ = std::min(upper_bound_, total);
      if (total == kImpossible) return;
      if (count >= tuning.sample_passes) break;
      pass.backward(run_.stop());
    }
    std::vector<Solution> trial(static_cast<std::size_t>(tuning.sample_trial));
    Sampler(pass, split == Split::kBound, false, ~run_.options().seed)
        .draw_each(trial, run_.stop());
    Tally tally;
    for (const Solution& sample : trial) tally.add(sample.score, {});
    const double alive = trial.size() - std::ranges::count(trial, kImpossible, &Solution::score);
    effective[passes.size() - 1] = alive > 0 ? tally.effective_count() : 0;
    possible = std::max(possible, alive);
  }
  if (possible < tuning.sample_least_possible * tuning.sample_trial) {
    passes.clear();
    return draw_by_search(receive);
  }
  const bool is_mixture =
      effective[0] >= std::min(effective[1], tuning.sample_good_enough * tuning.sample_trial);
  draw_from(passes[is_mixture ? 0 : 1], is_mixture, expected, receive);
}

/// On one thread, since what a worker has learnt changes its samples.
void Posterior::draw_by_search(const Receiver& receive) {
  constexpr double kBytesPerLiteral = 300;
  const RunLog::SubsolverScope scope(run_.log(), "sample_search");
  const Problem& problem = arranged_.problem;
  const std::optional formula = counting::encode(problem, room_ / kBytesPerLiteral, run_.stop());
  if (!formula)
    throw MemoryLimitError("the model's zeros as clauses do not fit the memory limit; raise it");
  const std::uint64_t seed = run_.options().seed;
  counting::Shared shared{
      run_.tuning(), counting::FormulaGraph(*formula, run_.tuning(), seed, room_ / 2, run_.stop()),
      counting::ComponentCache(0), counting::Circuit(0)};
  counting::SampleSearch search(problem, shared, true, 1, seed);
  Random random(seed);
  Assignment assignment(problem.domains.size());
  for (bool wants_more = true; wants_more;) {
    const double before = tally_.count;
    if (formula->scores[counting::kTrue] != kImpossible) {
      search.draw(tally_, INFINITY, run_.stop(), [&](double log_weight, const Marginals& chances) {
        for (int variable = 0; variable < std::ssize(chances); ++variable)
          assignment[variable] = draw_value(chances[variable], random);
        lower_bound_ = std::max(lower_bound_, problem.score(assignment));
        wants_more = wants_more && receive(arranged_.postsolve.restore(assignment), log_weight);
      });
    }
    if (tally_.count > before) continue;
    upper_bound_ = kImpossible;  // with unlimited work, only that leaves it without samples
    return;
  }
}

SumResult Posterior::sum_of_samples() const {
  if (upper_bound_ == kImpossible || (is_exact() && upper_bound_ < INFINITY))
    return exact_result(upper_bound_, {});
  SumResult sums;
  if (upper_bound_ < INFINITY) sums.log10_z_upper_bound = upper_bound_ + kClaimedPrecision;
  if (lower_bound_ == kImpossible) return sums;
  sums.status = SumStatus::kApproximate;
  sums.log10_z_lower_bound = lower_bound_ - kClaimedPrecision;
  const double estimate = sums.log10_z.emplace(
      std::clamp(tally_.mean(), *sums.log10_z_lower_bound, *sums.log10_z_upper_bound));
  const double widest = std::max(estimate - lower_bound_, upper_bound_ - estimate);
  sums.log10_z_error = tally_.count < Tally::kBatches ? widest : std::min(widest, tally_.error());
  sums.samples = static_cast<std::uint64_t>(tally_.count);
  return sums;
}

SumResult ask_of_tables(const Model& model, const Options& options, const Question& question,
                        const Control& control,
                        const std::function<void(SumRun&, const Question&)>& work) {
  Control timed = control;
  timed.start = control.start.value_or(Stopwatch::Clock::now());
  Options own = options;
  Question asked = question;
  std::optional<Model> chains;
  if (model.has_wide_noisy_nodes()) {
    timed = beside(model, timed);
    own.order = order_with_chains(model, chains.emplace(with_noisy_chains(model)), options.order);
    asked = with_own_variables(model, question);
  }
  const Tabulated tabulated(chains ? *chains : model, own, timed);
  SumResult result =
      sum_precisely(tabulated.tables(), own, asked, tabulated.beside_source(timed),
                    AskOrdinary<SumResult>(
                        [&](const Model& ordinary, const Question& posed, const Control& watched) {
                          SumRun sum_run(ordinary, own, watched);
                          return sum_run.result(sum_run.execute([&] { work(sum_run, posed); }));
                        }));
  std::erase_if(result.order,
                [&](int variable) { return variable >= model.visible_variable_count(); });
  keep_queried(model, question, result);
  round_count(model, question, result);
  if (result.status == SumStatus::kInfeasible && !chains) {
    explain(model, options, question, control, result.seconds).move_to(result);
  }
  return result;
}

}  // namespace costshift
