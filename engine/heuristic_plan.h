#pragma once

#include <memory>
#include <optional>

#include "engine/mbe.h"
#include "graph/pseudo_tree.h"

namespace costshift {

struct MiniBucketPass {
  SizeLimit limit;
  MomentMatching matching = MomentMatching::kNone;
};

/// All that it takes to compile one heuristic again, in another run or on another machine. It
/// holds the tables as tightening left them: they are far quicker to copy than to compute, and the
/// pass that remains is exact arithmetic, which gives the same bits on any processor.
struct HeuristicPlan {
  std::shared_ptr<const TableSet> tables;
  PseudoTree tree;
  /// None if the tables are clusters that need no further pass.
  std::optional<MiniBucketPass> pass;

  /// Throws MemoryLimitError if its messages need more than `room` bytes, and Interrupted.
  MiniBucketHeuristic compile(double room, int threads, const Stop& stop) const;
};

}  // namespace costshift
