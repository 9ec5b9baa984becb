#include "solver/sums/annealed_sampling.h"

#include <algorithm>

#include "solver/sums/approximate.h"

namespace costshift {

bool AnnealedSampling::prepare(double work) {
  const double least_sweeps = run_.tuning().ais_least_sweeps;
  if (!annealing_) {
    constexpr double kWorkPerEntry = 100, kShareOfRoom = 0.3;
    const Problem& problem = posed_.problem;
    if (work <= kWorkPerEntry * problem.entries() || !Annealing::suits(problem)) return false;
    const auto bytes = [&] { return Annealing::bytes(problem, wants_marginals_, groups_); };
    groups_ = run_.threads();
    while (groups_ > 0 && bytes() > kShareOfRoom * run_.memory().room()) groups_ /= 2;
    if (groups_ == 0) return false;
    memory_ = run_.memory().borrow(bytes(), "annealing");
    annealing_.emplace(problem, wants_marginals_, run_.options().seed, run_.stop());
  }
  return work >= groups_ * least_sweeps * annealing_->sweep_work();
}

void AnnealedSampling::step(double work, bool leads) {
  // Longer chains start a new tally, which must be worth more than adding to the last.
  constexpr double kLeastGrowth = 1.7, kShareOfTime = 0.9;
  const RunLog::PhaseScope phase(run_.log(), Phase::kSample);
  const Tuning& tuning = run_.tuning();
  double sweeps_left = work / (groups_ * annealing_->sweep_work());
  if (seconds_per_sweep_ > 0) {
    const double in_time = kShareOfTime * run_.watchdog().seconds_left() / seconds_per_sweep_;
    // What a leader's step would leave of the time may be too short for a longer one.
    const bool is_last = leads && in_time < tuning.scheduler_growth * sweeps_left;
    sweeps_left = is_last ? in_time : std::min(sweeps_left, in_time);
  }
  const double longest = sweeps_left / (groups_ == 1 ? 2 : 1);
  const double wanted =
      std::min(longest, sweeps_ > 0 ? sweeps_ * variance_ / tuning.ais_variance : longest);
  if (sweeps_ == 0 || wanted > kLeastGrowth * sweeps_) {
    sweeps_ = std::max(tuning.ais_least_sweeps, wanted);
    tally_ = {};
    estimate_.begin_proposal(Estimate::kAnnealing);
  }
  const double best_before = annealing_->best().score;
  do {
    const Stopwatch watch;
    variance_ = annealing_->draw(groups_, sweeps_, tally_, run_.stop());
    seconds_per_sweep_ = watch.seconds() / sweeps_;
    run_.log().record_effort(Phase::kSample, {1.0 * groups_ * Tally::kBatches, Tally::kBatches});
    estimate_.offer_samples(Estimate::kAnnealing, tally_, posed_.postsolve);
    estimate_.offer_lower_bound(annealing_->best().score);
    on_change_();
    sweeps_left -= sweeps_;
  } while (sweeps_left > sweeps_ / 2);
  if (annealing_->best().score > best_before) {
    estimate_.offer_lower_bound(
        climb(run_, posed_.problem, annealing_->best().assignment, 0.1 * work));
    on_change_();
  }
}

}  // namespace costshift
