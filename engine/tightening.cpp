// Plain updates stall above the optimum of the relaxation, at points where no single update can
// gain. Soft maxima have no such points, but aim at a slightly different optimum. So the annealed
// schedule works in cycles, each of which cools to zero and so ends on a good bound, and each
// longer than the last. On a join graph, short cycles instead carry costs along its edges, which
// gains most at first.
#include "engine/tightening.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "engine/momentum.h"
#include "platform/stopwatch.h"

namespace costshift {
namespace {

/// The median, over a sample of the tables, of the distance from the best entry to the worst
/// possible one.
double typical_spread(const TableStore& tables) {
  constexpr int kSampledTables = 64;
  constexpr std::size_t kSampledEntries = 1024;
  std::vector<double> spreads{0};
  std::vector<double> scratch;
  for (int table = 0; table < tables.count(); table += 1 + tables.count() / kSampledTables) {
    const std::span<const double> scores = tables.read(table, scratch);
    double best = kImpossible;
    double worst = -kImpossible;
    for (const double score : scores.first(std::min(scores.size(), kSampledEntries))) {
      best = std::max(best, score);
      if (score != kImpossible) worst = std::min(worst, score);
    }
    if (best > worst) spreads.push_back(best - worst);
  }
  std::sort(spreads.begin(), spreads.end());
  return spreads[spreads.size() / 2];
}

class Tightening {
 public:
  Tightening(Sweeper& sweeper, const TighteningPlan& plan, const SweepObserver& observe)
      : sweeper_(sweeper),
        plan_(plan),
        observe_(observe),
        bound_(sweeper.bound()),
        start_(bound_) {}

  TighteningEnd plain() {
    int next_decode = 1;
    while (!plan_.sweeps || plan_.sweeps_done + done_ < *plan_.sweeps) {
      const double before = bound_;
      const bool worth_decoding = done_ + 1 == next_decode;
      if (worth_decoding) next_decode += 1 + done_ / 2;
      if (!sweep({SweepRule()}, worth_decoding) || before - bound_ < least_gain()) {
        return TighteningEnd::kConverged;
      }
      if (watch_.seconds() >= plan_.seconds) return TighteningEnd::kOutOfTime;
    }
    return TighteningEnd::kOutOfSweeps;
  }

  TighteningEnd annealed() {
    if (plan_.temperature) {
      return cycle(sweeps_left(), *plan_.temperature, plan_.sweeps_done)
                 ? TighteningEnd::kOutOfSweeps
                 : TighteningEnd::kConverged;
    }
    // What the first sweeps gain per table gives the scale of what is left to gain.
    if (!cycle(std::min<double>(plan_.tuning.anneal_probe_sweeps, sweeps_left()), 0))
      return TighteningEnd::kConverged;
    const double temperature =
        std::max((start_ - bound_) / sweeper_.active_tables(),
                 plan_.tuning.anneal_least_temperature * typical_spread(sweeper_.tables()));
    double least = bound_;
    bool last_gained = true;
    for (double length = plan_.tuning.anneal_first_cycle; sweeps_left() >= 1;
         length *= plan_.tuning.anneal_cycle_growth) {
      const double before = bound_;
      const bool is_last = sweeps_left() < plan_.tuning.anneal_cycle_growth * length;
      const double sweeps = is_last ? sweeps_left() : length;
      if (!cycle(sweeps, temperature * std::pow(plan_.tuning.anneal_first_cycle / length,
                                                plan_.tuning.anneal_cooling)))
        return TighteningEnd::kConverged;
      if (is_last) break;
      // A cycle that loses may only have been too hot, so it takes a second one to stop.
      const double enough = least_gain() * sweeps;
      const bool gained = least - bound_ >= enough;
      const bool is_still =
          length > plan_.tuning.anneal_first_cycle && std::abs(before - bound_) < enough;
      if (is_still || (!gained && !last_gained && enough > 0)) return TighteningEnd::kConverged;
      last_gained = gained;
      least = std::min(least, bound_);
    }
    return plan_.sweeps_done + done_ == plan_.sweeps ? TighteningEnd::kOutOfSweeps
                                                     : TighteningEnd::kOutOfTime;
  }

 private:
  double least_gain() const { return plan_.convergence * std::max(1.0, start_ - bound_); }
  double seconds_left() const {
    return plan_.tuning.anneal_time * plan_.seconds - watch_.seconds();
  }

  /// A given number of sweeps is planned without a look at the pace, so that runs repeat exactly.
  double sweeps_left() const {
    if (seconds_left() <= 0) return 0;
    if (plan_.sweeps) return *plan_.sweeps - plan_.sweeps_done - done_;
    return done_ == 0 ? INFINITY : std::ceil(seconds_left() * done_ / watch_.seconds());
  }

  /// Cools from `temperature` to zero, sooner if time runs short. Returns whether to go on.
  bool cycle(double sweeps, double temperature, int done_before = 0) {
    const bool directed = plan_.has_direction && sweeps <= plan_.tuning.anneal_directed_sweeps;
    const double seconds = seconds_left();
    std::vector<SweepRule> rules;
    for (int step = 1; step <= sweeps; ++step) {
      double rest = 1 - (done_before + step) / (done_before + sweeps);
      if (!plan_.sweeps || seconds_left() <= 0) rest = std::min(rest, seconds_left() / seconds);
      if (rest <= 0) {
        rules.emplace_back();
        return sweep(rules, true);
      }
      const Direction direction = !directed       ? Direction::kNone
                                  : step % 2 == 0 ? Direction::kForward
                                                  : Direction::kBackward;
      rules.push_back(
          {directed ? 0 : temperature * rest * rest,
           directed ? plan_.tuning.anneal_directed_overshoot : plan_.tuning.anneal_overshoot,
           direction});
      if (rules.size() < Sweeper::kOverlapping && has_time_to_overlap()) continue;
      if (!sweep(std::exchange(rules, {}), false)) return false;
      if (!plan_.has_momentum || rest > plan_.tuning.anneal_momentum_from ||
          rest < plan_.tuning.anneal_momentum_until)
        continue;
      // A bound well above the one at which the momentum began is a sign of oscillation.
      if (momentum_ && bound_ <= bound_at_momentum_) {
        momentum_->extrapolate();
      } else {
        momentum_.emplace(sweeper_.tables());
        bound_at_momentum_ = std::min(bound_at_momentum_, bound_ + std::abs(bound_ - start_) / 2);
      }
    }
    return rules.empty() || sweep(rules, false);
  }

  /// Sweeps that overlap give one bound between them, and a stop would lose it.
  bool has_time_to_overlap() const {
    return done_ > 0 && seconds_left() > 8 * Sweeper::kOverlapping * watch_.seconds() / done_;
  }

  bool sweep(const std::vector<SweepRule>& rules, bool worth_decoding) {
    sweeper_.overlap_sweeps(rules);
    done_ += static_cast<int>(rules.size());
    bound_ = sweeper_.bound();
    return observe_(static_cast<int>(rules.size()), bound_, worth_decoding) &&
           bound_ != kImpossible;
  }

  Sweeper& sweeper_;
  const TighteningPlan& plan_;
  const SweepObserver& observe_;
  std::optional<Momentum> momentum_;
  double bound_at_momentum_ = INFINITY;
  Stopwatch watch_;
  double bound_;
  double start_;
  int done_ = 0;
};

}  // namespace

TighteningEnd tighten(Sweeper& sweeper, const TighteningPlan& plan, const SweepObserver& observe) {
  Tightening tightening(sweeper, plan, observe);
  return plan.schedule == Schedule::kPaper ? tightening.plain() : tightening.annealed();
}

}  // namespace costshift
