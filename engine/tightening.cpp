#include "engine/tightening.h"

#include <algorithm>
#include <cmath>

#include "graph/stopwatch.h"
#include "graph/tune.h"

namespace costshift {
namespace {

class Tightening {
 public:
  Tightening(Sweeper& sweeper, const TighteningPlan& plan, const SweepObserver& observe)
      : sweeper_(sweeper), plan_(plan), observe_(observe), bound_(sweeper.bound()) {}

  TighteningEnd plain() {
    while (!plan_.sweeps || done_ < *plan_.sweeps) {
      const double before = bound_;
      if (!sweep({}) || before - bound_ < plan_.convergence) return TighteningEnd::kConverged;
      if (watch_.seconds() >= plan_.seconds) return TighteningEnd::kOutOfTime;
    }
    return TighteningEnd::kOutOfSweeps;
  }

  TighteningEnd annealed() {
    const double scale = TUNE("T0", 0.1);
    const int n = plan_.sweeps.value_or(100);
    for (int step = 0; step < n; ++step) {
      const double x = (step + 1.0) / n;
      const double t = scale * std::pow(TUNE("TR", 0.01), x) * std::pow(1 - x, TUNE("TP", 0));
      if (!sweep({t, x == 1 ? 1 : TUNE("W", 1.5)})) return TighteningEnd::kConverged;
    }
    return TighteningEnd::kOutOfSweeps;
  }

 private:
  bool sweep(const SweepRule& rule) {
    sweeper_.sweep(rule);
    bound_ = sweeper_.bound();
    const bool worth_decoding = ++done_ >= next_decode_;
    if (worth_decoding) next_decode_ += 1 + done_ / 4;
    return observe_(bound_, worth_decoding) && bound_ != kImpossible;
  }

  Sweeper& sweeper_;
  const TighteningPlan& plan_;
  const SweepObserver& observe_;
  Stopwatch watch_;
  double bound_;
  int done_ = 0;
  int next_decode_ = 1;
};

}  // namespace

TighteningEnd tighten(Sweeper& sweeper, const TighteningPlan& plan, const SweepObserver& observe) {
  Tightening tightening(sweeper, plan, observe);
  return plan.schedule == Schedule::kPaper ? tightening.plain() : tightening.annealed();
}

}  // namespace costshift
