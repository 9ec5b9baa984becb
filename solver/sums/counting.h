#pragma once

#include <memory>
#include <optional>

#include "engine/sums/estimate.h"
#include "solver/sums/sum_rounds.h"

namespace costshift {

/// The two subsolvers of sums that work on clauses: the counter and SampleSearch. They do nothing
/// on a problem that has few zeros. All methods that take work throw Interrupted.
class Counting {
 public:
  Counting(Run& run, const Reduced& posed, const SumGoal& goal, Estimate& estimate);
  ~Counting();

  /// Whether its tables over several variables only forbid, or nearly all do.
  bool is_logic() const { return is_logic_; }
  bool is_under_way_on_logic() const { return is_logic_ && state_ != nullptr && !has_ended_; }

  /// Goes on for this much work. Gives the result once that is exact.
  std::optional<SumResult> count(double work);

  /// Whether the clauses are ready.
  bool can_sample() const;
  void sample(double work);

  /// Sets the count of an exact result that is too large to be rounded, if it fits and takes little
  /// work. The goal hears of the result first.
  static void find_last_digits(Run& run, const Reduced& posed, const SumGoal& goal,
                               SumResult& exact);

 private:
  struct State;

  bool start(double work);
  std::optional<SumResult> result();
  void publish() const;

  Run& run_;
  const Reduced& posed_;
  const SumGoal& goal_;
  Estimate& estimate_;
  bool is_logic_ = false;
  /// Or else it does not apply.
  bool has_ended_ = false;
  std::unique_ptr<State> state_;
};

}  // namespace costshift
