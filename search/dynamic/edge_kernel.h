#pragma once

namespace costshift {

/// One variable of an edge. Its arrays are padded as in `Network`.
struct EdgeEnd {
  int width;
  /// A row over the other variable for each value of this one.
  const double* rows;
  /// Impossible for a value that is gone; `shifts` is always finite.
  double* unary;
  double* shifts;
};

struct EdgeScratch {
  /// Each as long as the wider end.
  double* marginal;
  double* weights;
  int* live;
};

/// The "handshake" update of MPLP++ (Tourani, Shekhovtsov, Rother and Savchynskyy, ECCV 2018). The
/// edge takes in both unary tables, gives x half of its max-marginal, gives y all that it then can,
/// and x the rest. The bound is as low as this edge can make it, and the edge is arc consistent.
using EdgeKernel = void (*)(const EdgeEnd& x, const EdgeEnd& y, double quantum,
                            const EdgeScratch& scratch);

/// The kernel for this machine, looked up once so that nodes do not pay for dispatch.
EdgeKernel edge_kernel();

}  // namespace costshift
