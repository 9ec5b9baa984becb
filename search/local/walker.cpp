#include "search/local/walker.h"

#include <algorithm>
#include <cmath>

#include "search/local/annealer.h"
#include "search/local/neighbourhood.h"

namespace costshift {
namespace {

constexpr int kVisitsPerStep = 256;
/// A pass that gains less than this share of the penalty has only met rounding errors.
constexpr double kRounding = 1e-15;

}  // namespace

Walker::Walker(const Landscape& landscape, Random random)
    : landscape_(landscape),
      random_(random),
      gains_(landscape),
      region_(landscape),
      solver_(landscape) {}

void Walker::begin(const Perturbation& perturbation, const Assignment& start,
                   const Assignment& mate) {
  perturbation_ = perturbation;
  values_ = start;
  mate_ = mate;
  enter(perturbation.kind == Perturbation::Kind::kNone ? Phase::kDescend : Phase::kPerturb);
}

std::int64_t Walker::advance(std::int64_t work, const Stop& stop) {
  work_ = 0;
  while (work_ < work && !finished() && !stop.requested()) {
    if (phase_ == Phase::kPerturb) {
      perturb(stop);
      // A region cannot move within a permutation, so there the cooling is all the descent.
      const bool is_all = perturbation_.kind == Perturbation::Kind::kSwap;
      if (passes_ >= perturbation_.passes) enter(is_all ? Phase::kFinished : Phase::kDescend);
    } else if (phase_ == Phase::kCross) {
      solve_region(&mate_, 0);
      const bool is_new =
          passes_ >= 1 && landscape_.quality(values_).beats(reached_) && values_ != mate_;
      if (passes_ >= 1) enter(is_new ? Phase::kDescendAgain : Phase::kFinished);
    } else {
      descend(phase_ == Phase::kDescend ? Phase::kCross : Phase::kFinished);
    }
  }
  return work_;
}

void Walker::enter(Phase phase) {
  phase_ = phase;
  passes_ = 0;
  descent_passes_ = 0;
  if (phase == Phase::kCross) landscape_.fuse(values_, mate_);
  reached_ = landscape_.quality(values_);
  work_ += 2 * landscape_.pass_work();
}

double Walker::temperature() const {
  return perturbation_.temperature * (1 - passes_ / perturbation_.passes);
}

double Walker::penalty() const {
  if (!is_perturbing()) return landscape_.penalty();
  return std::min(landscape_.penalty(), perturbation_.penalty * perturbation_.temperature);
}

void Walker::perturb(const Stop& stop) {
  if (perturbation_.kind == Perturbation::Kind::kNoisyRegions) {
    solve_region(nullptr, landscape_.tuning().local_noise * temperature());
  } else if (perturbation_.kind == Perturbation::Kind::kNeighbourhoods) {
    work_ += improve_neighbourhood(landscape_, perturbation_.size, values_, random_, stop);
    passes_ += 1.0 * perturbation_.size / landscape_.size();
  } else {
    anneal();
  }
}

void Walker::anneal() {
  if (passes_ == 0) work_ += gains_.start(values_, penalty());
  const double now = temperature();
  for (int visit = 0; visit < kVisitsPerStep; ++visit) {
    work_ += anneal_variable(gains_, next_to_anneal_, now, values_, random_);
    if (++next_to_anneal_ == landscape_.size()) next_to_anneal_ = 0;
    for (int swap = 0; perturbation_.kind == Perturbation::Kind::kSwap &&
                       swap < landscape_.tuning().local_swaps_per_move;
         ++swap) {
      work_ += anneal_swap(gains_, now, values_, random_);
    }
  }
  passes_ += kVisitsPerStep / (landscape_.tuning().local_sweeps_per_pass * landscape_.size());
}

void Walker::solve_region(const Assignment* mate, double noise) {
  RegionShape shape = perturbation_.shape;
  shape.mate = mate;
  work_ += region_.draw(shape, values_, random_);
  work_ += solver_.solve(region_, noise, penalty(), values_, random_);
  const bool reached_all = region_.reach() < shape.max_variables;
  passes_ += reached_all ? 1 : static_cast<double>(region_.reach()) / landscape_.size();
}

void Walker::descend(Phase next) {
  solve_region(nullptr, 0);
  if (passes_ < 1) return;
  passes_ = 0;
  work_ += landscape_.pass_work();
  reached_.score += kRounding * landscape_.penalty();
  const Quality now = landscape_.quality(values_);
  const bool gained = now.beats(reached_);
  reached_ = now;
  if (!gained || ++descent_passes_ >= landscape_.tuning().local_descent_passes) enter(next);
}

}  // namespace costshift
