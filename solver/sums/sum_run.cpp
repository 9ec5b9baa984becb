#include "solver/sums/sum_run.h"

#include <new>
#include <utility>

namespace costshift {

SumRun::SumRun(const Model& model, const Options& options, const Control& control)
    : caller_(control),
      control_([&] {
        Control own = control;
        if (control.on_progress) own.on_progress = std::bind_front(&SumRun::report, this);
        return own;
      }()),
      run_(model, options, control_) {}

Result SumRun::execute(const std::function<void()>& work) {
  const auto end_with_answer = [&] {
    if (best_ || (sums_ && sums_->log10_z)) run_.watchdog().give_up(StopReason::kMemoryLimit);
  };
  return run_.execute([&] {
    try {
      work();
    } catch (const MemoryLimitError&) {
      if (!run_.can_drop_threads()) end_with_answer();
      throw;
    } catch (const std::bad_alloc&) {
      end_with_answer();
      throw;
    }
  });
}

SumResult SumRun::result(Result effort) {
  SumResult result =
      effort.internal_error.empty() ? std::move(sums_).value_or(SumResult()) : SumResult();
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

void SumRun::publish(SumResult sums) {
  std::unique_lock lock(mutex_);
  const bool is_new = sums.log10_z && (!sums_ || sums_->log10_z != sums.log10_z);
  const bool has_fallen = bound_ != sums.log10_z_upper_bound;
  bound_ = sums.log10_z_upper_bound;
  sums_ = std::move(sums);
  lock.unlock();
  if (!is_new && !has_fallen) return;
  run_.incumbent().announce(is_new ? Progress::Event::kSolution : Progress::Event::kBound);
}

void SumRun::publish(const Solution& best, bool is_exact) {
  std::unique_lock lock(mutex_);
  best_ = best;
  is_exact_ = is_exact;
  lock.unlock();
  run_.incumbent().announce(Progress::Event::kSolution);
}

void SumRun::publish_bound(double bound) {
  std::unique_lock lock(mutex_);
  bound_ = bound;
  lock.unlock();
  run_.incumbent().announce(Progress::Event::kBound);
}

void SumRun::report(Progress progress) {
  const std::lock_guard lock(mutex_);
  progress.sums = sums_ ? &*sums_ : nullptr;
  progress.best = best_ ? &*best_ : nullptr;
  progress.value_is_exact = is_exact_;
  progress.upper_bound = bound_ == kImpossible ? std::nullopt : bound_;
  caller_.on_progress(progress);
}

}  // namespace costshift
