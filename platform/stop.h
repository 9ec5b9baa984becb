#pragma once

#include <atomic>

#include "costshift/errors.h"

namespace costshift {

/// Asks long work to end early. Any thread may call any method.
class Stop {
 public:
  Stop() = default;
  /// For a part of some work: it also counts as requested once `whole` is.
  explicit Stop(const Stop* whole) : whole_(whole) {}

  void request() { requested_.store(true); }
  /// For a new start, once all work that it has stopped has ended.
  void withdraw() { requested_.store(false); }
  bool requested() const { return requested_.load() || (whole_ != nullptr && whole_->requested()); }

  /// For work that is worthless half done.
  void throw_if_requested() const {
    if (requested()) throw Interrupted("stopped on request");
  }

 private:
  std::atomic<bool> requested_ = false;
  const Stop* whole_ = nullptr;
};

}  // namespace costshift
