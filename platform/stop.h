#pragma once

#include <atomic>

#include "costshift/errors.h"

namespace costshift {

/// Asks long work to end early. Once requested it stays so. Any thread may call any method.
class Stop {
 public:
  void request() { requested_.store(true); }
  bool requested() const { return requested_.load(); }

  /// For work that is worthless half done.
  void throw_if_requested() const {
    if (requested()) throw Interrupted("stopped on request");
  }

 private:
  std::atomic<bool> requested_ = false;
};

}  // namespace costshift
