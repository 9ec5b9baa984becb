#pragma once

// On chains and trees, one pass from the leaves to the roots is exact: Viterbi's algorithm, and for
// sums the forward-backward algorithm. A table that many edges share is prepared once, so the
// passes cost only their messages.

#include <optional>
#include <vector>

#include "costshift/question.h"
#include "costshift/result.h"
#include "pairwise/pair_graph.h"
#include "platform/memory_ledger.h"
#include "platform/stop.h"
#include "tables/buffer.h"

namespace costshift {

/// Its passes throw Interrupted and MemoryLimitError.
class Forest {
 public:
  /// Empty if the graph has a cycle. The arguments must outlive the result.
  static std::optional<Forest> of(const PairGraph& graph, MemoryLedger& memory, const Stop& stop);

  /// The best assignment, with its score as the pass has added it up; none if that is impossible.
  Solution maximise() const;

  struct Sums {
    double log10_z = kImpossible;
    std::vector<std::vector<double>> marginals{};
  };
  Sums sum(const Likelihoods& likelihoods, bool wants_marginals) const;

 private:
  static constexpr int kRoot = -1;
  struct Node {
    int variable;
    /// To its parent.
    int edge;
  };
  class Beliefs;

  Forest(const PairGraph& graph, MemoryLedger& memory, const Stop& stop)
      : graph_(graph), memory_(memory), stop_(stop) {}

  const PairGraph& graph_;
  MemoryLedger& memory_;
  const Stop& stop_;
  /// Children come before their parents.
  std::vector<Node> nodes_;
};

}  // namespace costshift
