#pragma once

#include <tbb/global_control.h>

#include <optional>

#include "costshift/options.h"

namespace costshift::python {

/// Does for one run what a C++ program would do about TBB's workers, and Python code cannot: lifts
/// the cap on their number, and ends them before a fork, so that the child can start its own.
/// Where the child cannot, it warns and sets `options` to one thread. Lives and dies under the GIL.
class Workers {
 public:
  explicit Workers(Options& options);
  Workers(const Workers&) = delete;
  Workers& operator=(const Workers&) = delete;
  ~Workers();

 private:
  std::optional<tbb::global_control> cap_;
};

}  // namespace costshift::python
