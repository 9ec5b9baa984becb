#pragma once

#include <cstdint>
#include <string>

#include "costshift/solve.h"

namespace costshift::cli {

/// Progress on standard error: one line redrawn on a terminal, and plain lines elsewhere, which
/// come more rarely as the run goes on.
class ProgressDisplay {
 public:
  ProgressDisplay();

  void show(const Model& model, const Progress& progress);

  /// Removes the live line, to make room for the report.
  void clear();

 private:
  bool is_due(double seconds) const;
  std::string line(const Model& model, const Progress& progress) const;

  const bool live_;
  bool shown_ = false;
  bool improved_ = false;
  double shown_seconds_ = 0;
  /// Node counts arrive in batches, so the rate is taken over longer than a redraw.
  double rate_seconds_ = 0;
  std::uint64_t rate_nodes_ = 0;
  double nodes_per_second_ = 0;
};

}  // namespace costshift::cli
