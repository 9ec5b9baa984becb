#pragma once

// TRW-S (Kolmogorov, PAMI 2006): the updates of FGLP in one order and then in reverse, each handing
// its costs on to the edges that are still to come. A cost can cross the graph in one sweep. The
// shifts are kept apart from the tables, and one message for each edge is enough to hold them.

#include <functional>
#include <memory>

#include "engine/task_graph.h"
#include "pairwise/energy.h"

namespace costshift {

/// Its results have the same bits on any number of threads. Once it has thrown Interrupted, it is
/// of no further use.
class Trws {
 public:
  /// What the edges of one variable give to its values: a row for each edge. Without those rows at
  /// both of its ends, no entry of an edge is negative.
  struct Shifts {
    std::span<const int> edges;
    std::span<const double> rows;
  };
  using ShiftsVisitor = std::function<void(int variable, const Shifts&)>;

  virtual ~Trws() = default;

  /// Forwards and backwards. Each variable keeps the share `kept` of the costs that it could hand
  /// on, which slows the sweeps but shows which values are decided. Returns a bound on the energy.
  virtual Total sweep(double kept) = 0;
  virtual Assignment decode() = 0;
  /// Calls `visit` for each of the variables in turn. Several threads may call this at once.
  virtual void visit_shifts(std::span<const int> variables, const ShiftsVisitor& visit) const = 0;

  /// The variables in tiles of neighbours.
  virtual std::span<const int> sequence() const = 0;
  virtual Effort effort_per_sweep() const = 0;
  virtual std::size_t bytes() const = 0;
};

/// The arguments must outlive the result. A tile has about `tile_values` values. Throws
/// MemoryLimitError.
std::unique_ptr<Trws> make_trws(const Energy& energy, const Incidence& incidence,
                                double tile_values, MemoryLedger& memory, const Stop& stop);

}  // namespace costshift
