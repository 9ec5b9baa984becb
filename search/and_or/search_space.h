#pragma once

#include <cstdint>
#include <vector>

#include "engine/heuristic.h"
#include "graph/pseudo_tree.h"
#include "search/and_or/offsets.h"

namespace costshift {

/// The pseudo tree and the heuristic, compiled into flat arrays for the search's inner loop.
///
/// A subtree in which no bucket is split has no error whatever its context, so it gets no nodes:
/// it is decoded once a solution is known. Node 0 is a root of one value above the real roots.
struct SearchSpace {
  /// Each node has lanes: first its held tables, then its promises, then its context key.
  struct Node {
    int variable = 0;
    std::uint32_t domain = 1;
    std::uint32_t parent = 0;
    /// Children have consecutive numbers.
    std::uint32_t first_child = 0, child_end = 0;
    std::uint32_t first_group = 0, group_end = 0;
    std::uint32_t first_table = 0, held = 0, promised = 0;
    /// Zero if the node is not cached: its context cannot recur, or is too wide for a key.
    std::uint32_t key_lanes = 0;
    /// Where a worker keeps the errors of its values.
    std::uint32_t first_error = 0;
  };
  /// The rows that make up `kOffsetLanes` lanes.
  struct Group {
    std::uint32_t first_row, row_count;
  };
  static constexpr std::uint32_t kMostKeyLanes = 3;
  static constexpr int kNoNode = -1;

  SearchSpace(const MiniBucketHeuristic& heuristic, const PseudoTree& tree, const Stop& stop);
  std::size_t bytes() const;

  std::vector<Node> nodes;
  std::vector<int> node_of_variable;
  std::vector<Group> groups;
  std::vector<int> row_variables;
  std::vector<StrideRow> rows;
  std::vector<const double*> tables;
  std::uint32_t error_count = 0;
  std::uint32_t most_lanes = 0;
  OffsetKernel kernel = offset_kernel();
};

}  // namespace costshift
