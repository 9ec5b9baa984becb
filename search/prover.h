#pragma once

namespace costshift {

/// The bound that some work had led to.
struct Milestone {
  double work, bound;
};

/// A complete search that can be advanced a step at a time: the seam between a strategy and any
/// way of proving. It offers what it finds to the incumbent, and prunes by the incumbent's cutoff.
/// Work is in the units of solver/tuning.h. One thread at a time may call it; it uses the others.
class Prover {
 public:
  /// In work from now on; infinite where it cannot tell.
  struct Forecast {
    /// The step that `advance` would take next, which is wasted if it is cut short.
    double next_step;
    /// The whole rest of the proof.
    double end;
  };

  virtual ~Prover() = default;

  /// Takes one step, of at most about this much work. Throws Interrupted.
  virtual void advance(double work) = 0;
  /// Whether it has found an optimum, or shown that nothing reaches the cutoff.
  virtual bool is_finished() const = 0;
  /// No assignment of its problem scores higher.
  virtual double bound() const = 0;
  virtual Forecast forecast() const = 0;
  virtual double work_done() const = 0;
};

}  // namespace costshift
