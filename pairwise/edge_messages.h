#pragma once

#include <optional>
#include <span>
#include <vector>

#include "pairwise/kernels.h"
#include "pairwise/pair_graph.h"
#include "platform/memory_ledger.h"

namespace costshift {

/// Exact messages along single edges, in scores.
class EdgeMessages {
 public:
  enum class Kind { kMaximum, kSum };
  /// The message is `peak` plus the scores, which last until the next is sent. Keeping the peak
  /// apart keeps the scores small, and so precise.
  struct Message {
    double peak;
    std::span<const double> scores;
  };

  EdgeMessages(const PairGraph& graph, Kind kind, MemoryLedger& memory);

  /// Eliminates the variable `from`, whose values have these scores, from the edge's table.
  Message send(const PairGraph::Edge& edge, int from, std::span<const double> scores);

 private:
  struct Prepared {
    int link = -1;
    int rows = 0;
    double peak = 0;
  };

  Prepared prepare(const PairGraph::Edge& edge, pair_kernels::Links<double>& links);
  double exact_sum(const PairGraph::Edge& edge, int from, std::span<const double> scores,
                   int to) const;

  const PairGraph& graph_;
  const Kind kind_;
  const pair_kernels::Kernels kernels_ = pair_kernels::best_kernels();
  /// The tables that several edges share, as far as they fit, and the last of the others.
  pair_kernels::Links<double> shared_, single_;
  std::vector<Prepared> prepared_;
  double room_ = 0;
  MemoryLedger::Loan loan_;
  PairRecogniser recogniser_;
  std::optional<pair_kernels::Scratch<double>> scratch_;
  std::vector<double> entries_;
};

/// Sets `chances` to the probabilities that these scores stand for, and then some padding. Returns
/// log10 of the scores' sum.
double to_probabilities(const pair_kernels::Kernels& kernels, std::span<const double> scores,
                        std::vector<double>& chances);

}  // namespace costshift
