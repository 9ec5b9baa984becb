#pragma once

#include <atomic>

namespace costshift {

/// Asks long work to end early. Once requested it stays so. Any thread may call either method.
class Stop {
 public:
  void request() { requested_.store(true); }
  bool requested() const { return requested_.load(); }

 private:
  std::atomic<bool> requested_ = false;
};

}  // namespace costshift
