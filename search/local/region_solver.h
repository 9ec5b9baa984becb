#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "graph/random.h"
#include "search/local/region.h"

namespace costshift {

/// Bucket elimination over a region. Its tables are tiny and used once, so it works in flat buffers
/// that it keeps, with none of the planning that the general kernels do.
class RegionSolver {
 public:
  explicit RegionSolver(const Landscape& landscape) : landscape_(landscape) {}

  /// Sets the region's variables to their best candidates, ties falling at random. Each candidate
  /// first gets a random bonus of up to `noise`, and an impossible entry costs `penalty`. Returns
  /// the work done.
  std::int64_t solve(const Region& region, double noise, double penalty, Assignment& values,
                     Random& random);

 private:
  /// A table over ranks, the first changing fastest. It waits in the bucket of its first rank.
  struct Piece {
    std::size_t entries;  // its start in `entries_`
    int scope;            // its start in `scopes_`
    int arity;
    int next;  // in the same bucket
  };
  struct Axis {
    int rank;
    std::size_t stride;
  };

  std::span<const int> scope(const Piece& piece) const {
    return std::span(scopes_).subspan(piece.scope, piece.arity);
  }
  void collect_tables(const Region& region, int rank, double penalty, const Assignment& values);
  void add_table(const Region& region, const double* entries, double lowest);
  double* add_piece(std::span<const int> ranks, std::size_t size);
  void eliminate(int rank);
  void add_to_sum(const Piece& piece);
  void choose(int rank, Random& random);

  const Landscape& landscape_;
  std::vector<Piece> pieces_;
  std::vector<int> scopes_;
  std::vector<double> entries_;
  std::size_t entries_used_ = 0;
  // By rank:
  std::vector<int> sizes_;
  std::vector<int> first_pieces_;
  std::vector<std::size_t> unaries_;  // where in `entries_` its one-variable tables are summed
  std::vector<int> choices_;
  // For the bucket or table at hand:
  std::vector<Axis> axes_;
  std::vector<int> ranks_;
  std::vector<double> sum_;
  std::vector<std::size_t> inner_offsets_ = {0};
  std::vector<std::size_t> outer_offsets_ = {0};
  std::int64_t work_ = 0;
};

}  // namespace costshift
