#include "solver/sums/approximate.h"

#include <algorithm>
#include <cmath>

#include "engine/sizing.h"
#include "engine/sums/mean_field.h"
#include "engine/sums/sampler.h"
#include "engine/sums/work.h"
#include "solver/stages/eliminate.h"

namespace costshift {
namespace {

/// A pass both ways, with the matching of its split buckets.
constexpr double kMatchingFactor = 1.4;

}  // namespace

MiniBuckets plan_weighted(const TableSet& tables, std::optional<int> z, double pass, double bytes,
                          Run& run) {
  const int threads = run.threads();
  const auto bytes_needed = [=](const MiniBuckets& buckets) {
    return WeightedMbe::bytes(buckets, {.streams = threads});
  };
  const Allowance allowance{bytes_needed, bytes, pass / (kMatchingFactor * pass_work(1, 0, true)),
                            run.memory().room()};
  MiniBuckets buckets = z ? plan_by_z(tables, z, allowance, run.stop())
                          : plan_by_entries(tables, z, allowance, run.stop());
  record_plan(buckets, bytes_needed(buckets), run.log());
  return buckets;
}

double climb(Run& run, const Problem& problem, const Assignment& start, double work) {
  const double sweeps = work / (50.0 * problem.entries());
  return mean_field_bound(
      problem, start,
      static_cast<int>(std::clamp<double>(sweeps, 1, run.tuning().sum_mean_field_sweeps)),
      run.stop());
}

double Approximation::try_order(const Problem& arranged, double work) {
  const RunLog::PhaseScope phase(run_.log(), Phase::kTighten);
  const TableSet tables(arranged);
  const MiniBuckets buckets = plan_weighted(tables, z_, work, run_.memory().room(), run_);
  WeightedMbe pass(
      buckets, tables,
      {.keep = WeightedMbe::Keep::kNothing, .streams = streams_for(buckets, run_.threads())});
  const double bound = pass.forward(run_.stop());
  estimate_.offer_upper_bound(bound);
  return bound;
}

void Approximation::round(const Reduced& arranged, double work, bool last) {
  const TableSet tables(arranged.problem);
  const MemoryLedger::Loan loan =
      run_.memory().borrow(Sampler::bytes(tables, wants_marginals_), "sampling");
  const MiniBuckets buckets = plan_weighted(
      tables, z_, run_.tuning().sum_pass_share * work / run_.tuning().sum_planned_passes,
      run_.memory().room(), run_);
  const double affordable =
      run_.tuning().sum_pass_share * work / (kMatchingFactor * pass_work(buckets, true));
  const int passes = run_.options().iterations.value_or(static_cast<int>(std::clamp<double>(
      affordable, run_.tuning().sum_planned_passes, run_.tuning().sum_most_passes)));

  // The better proposal goes last, where it can have all the time that is left.
  std::array<double, 2> yields{};
  for (const bool bounds : {!prefers_bound_, prefers_bound_}) {
    using Split = WeightedMbe::Split;
    WeightedMbe pass(buckets, tables,
                     {.split = bounds ? Split::kBound : Split::kPropagate,
                      .streams = streams_for(buckets, run_.threads())});
    const double total = iterate(pass, bounds, std::max(passes, 1), arranged.postsolve);
    if (estimate_.is_infeasible()) return;
    const double share =
        last && bounds == prefers_bound_ ? INFINITY : run_.tuning().sum_sample_share;
    yields[bounds ? 1 : 0] =
        sample(pass, bounds ? std::optional(total) : std::nullopt, share * work, arranged);
  }
  prefers_bound_ = yields[1] > yields[0];
}

/// Ends after a forward pass, and returns what that gave.
double Approximation::iterate(WeightedMbe& pass, bool bounds, int most_passes,
                              const Postsolve& postsolve) {
  const RunLog::PhaseScope phase(run_.log(), Phase::kTighten);
  double step = bounds ? 0.7 : 0.8;
  double previous = INFINITY;
  Marginals beliefs;
  for (int passes = 1;; ++passes) {
    const double total = pass.forward(run_.stop(), step);
    run_.log().record_sweep(pass.effort());
    if (bounds || total == kImpossible) estimate_.offer_upper_bound(total);
    if (bounds || total == kImpossible) on_change_();
    if (total == kImpossible) return total;
    const bool ends =
        passes == most_passes || std::abs(total - previous) < run_.tuning().sum_converged;
    if (bounds && total > previous) step /= 2;
    previous = total;

    // The beliefs of the pass before the last are as good, and spare a pass.
    const bool offers = ends || !estimate_.has_beliefs();
    if (!ends || (wants_marginals_ && beliefs.empty())) beliefs = pass.backward(run_.stop());
    if (offers) {
      estimate_.offer_beliefs(
          bounds, total, wants_marginals_ ? postsolve.restore_marginals(beliefs) : Marginals());
      on_change_();
    }
    if (ends) return total;
  }
}

/// Returns the effective samples per unit of work.
double Approximation::sample(const WeightedMbe& pass, std::optional<double> ceiling, double work,
                             const Reduced& arranged) {
  constexpr double kWorkBetweenReports = 2e8;
  const std::optional<std::uint64_t> asked = run_.options().samples;
  if (asked == 0) return 0;
  const RunLog::PhaseScope phase(run_.log(), Phase::kSample);
  Sampler sampler(pass, ceiling.has_value(), wants_marginals_,
                  Random(run_.options().seed, ++proposals_).next());
  const Tally& tally = sampler.tally();
  const double count = asked ? static_cast<double>(*asked) : work / sampler.work_per_sample();
  estimate_.begin_proposal(Estimate::kMiniBuckets, ceiling);
  bool has_climbed = false;
  do {
    const double before = tally.count;
    sampler.draw(std::min(count - before, kWorkBetweenReports / sampler.work_per_sample()),
                 run_.stop());
    run_.log().record_effort(Phase::kSample,
                             {tally.count - before, (tally.count - before) / Tally::kBatches});
    estimate_.offer_samples(Estimate::kMiniBuckets, tally, arranged.postsolve);
    if (sampler.best().score != kImpossible && !std::exchange(has_climbed, true)) {
      estimate_.offer_lower_bound(climb(run_, arranged.problem, sampler.best().assignment, work));
    }
    on_change_();
  } while (tally.count < count);
  return tally.effective_count() / (tally.count * sampler.work_per_sample());
}

}  // namespace costshift
