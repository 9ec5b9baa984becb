#include "search/local/region_solver.h"

#include <algorithm>

namespace costshift {
namespace {

constexpr int kNoPiece = -1;
/// A bucket's fastest axes are merged into one loop of at least this length.
constexpr std::size_t kInnerEntries = 16;

/// Gives the `count` offsets a further, slower axis, on which step `i` adds `offset_at(i)`.
template <class OffsetAt>
void add_axis(std::vector<std::size_t>& offsets, std::size_t& count, int size, OffsetAt offset_at) {
  if (offsets.size() < count * size) offsets.resize(count * size);
  for (int i = size - 1; i >= 0; --i) {
    const std::size_t step = offset_at(i);
    for (std::size_t j = 0; j < count; ++j) offsets[i * count + j] = offsets[j] + step;
  }
  count *= size;
}

}  // namespace

std::int64_t RegionSolver::solve(const Region& region, double noise, double penalty,
                                 Assignment& values, Random& random) {
  const int count = region.size();
  work_ = 150 * count;
  pieces_.clear();
  scopes_.clear();
  first_pieces_.assign(count, kNoPiece);
  sizes_.resize(count);
  unaries_.resize(count);
  choices_.resize(count);
  entries_used_ = 0;
  for (int rank = 0; rank < count; ++rank) {
    sizes_[rank] = static_cast<int>(region.candidates(rank).size());
    unaries_[rank] = entries_used_;
    entries_used_ += sizes_[rank];
  }
  if (entries_.size() < entries_used_) entries_.resize(entries_used_);
  for (std::size_t i = 0; i < entries_used_; ++i) entries_[i] = noise * random.fraction();

  for (int rank = 0; rank < count; ++rank) {
    collect_tables(region, rank, penalty, values);
    eliminate(rank);
  }
  for (int rank = count - 1; rank >= 0; --rank) {
    choose(rank, random);
    values[region.variable(rank)] = region.candidates(rank)[choices_[rank]];
  }
  return work_;
}

/// Brings in the tables that belong to this bucket, with the variables outside filled in.
void RegionSolver::collect_tables(const Region& region, int rank, double penalty,
                                  const Assignment& values) {
  for (const Landscape::Use& use : landscape_.uses(region.variable(rank))) {
    const Table& table = *use.table;
    axes_.clear();
    std::size_t offset = 0;
    std::size_t stride = 1;
    int first_rank = rank;
    for (auto variable = table.scope.rbegin(); variable != table.scope.rend(); ++variable) {
      if (const int other = region.rank(*variable); other == Region::kOutside) {
        offset += values[*variable] * stride;
      } else {
        axes_.push_back({other, stride});
        first_rank = std::min(first_rank, other);
      }
      stride *= landscape_.domain(*variable);
    }
    work_ += 8 * table.scope.size();
    if (first_rank == rank)
      add_table(region, &table.scores[offset], landscape_.floor(table, penalty));
  }
}

void RegionSolver::add_table(const Region& region, const double* entries, double lowest) {
  if (axes_.size() == 1) {
    double* unary = &entries_[unaries_[axes_[0].rank]];
    for (const int value : region.candidates(axes_[0].rank)) {
      *unary++ += std::max(entries[value * axes_[0].stride], lowest);
    }
    work_ += 2 * sizes_[axes_[0].rank];
    return;
  }
  std::sort(axes_.begin(), axes_.end(), [](Axis a, Axis b) { return a.rank < b.rank; });
  ranks_.clear();
  std::size_t size = 1;
  inner_offsets_[0] = 0;
  for (const Axis& axis : axes_) {
    const std::span<const int> values = region.candidates(axis.rank);
    add_axis(inner_offsets_, size, sizes_[axis.rank],
             [&](int i) { return values[i] * axis.stride; });
    ranks_.push_back(axis.rank);
  }
  double* piece = add_piece(ranks_, size);
  for (std::size_t i = 0; i < size; ++i) piece[i] = std::max(entries[inner_offsets_[i]], lowest);
  work_ += 50 + 3 * size;
}

double* RegionSolver::add_piece(std::span<const int> ranks, std::size_t size) {
  pieces_.push_back({entries_used_, static_cast<int>(scopes_.size()),
                     static_cast<int>(ranks.size()), first_pieces_[ranks[0]]});
  first_pieces_[ranks[0]] = static_cast<int>(pieces_.size()) - 1;
  scopes_.insert(scopes_.end(), ranks.begin(), ranks.end());
  entries_used_ += size;
  if (entries_.size() < entries_used_) entries_.resize(entries_used_);
  return &entries_[entries_used_ - size];
}

void RegionSolver::eliminate(int rank) {
  if (first_pieces_[rank] == kNoPiece) return;
  ranks_.clear();
  for (int piece = first_pieces_[rank]; piece != kNoPiece; piece = pieces_[piece].next) {
    for (const int other : scope(pieces_[piece])) {
      const auto place = std::lower_bound(ranks_.begin(), ranks_.end(), other);
      if (place == ranks_.end() || *place != other) ranks_.insert(place, other);
    }
  }
  const std::span<const int> context = std::span(ranks_).subspan(1);
  if (context.empty()) return;
  std::size_t rows = 1;
  for (const int other : context) rows *= sizes_[other];
  const std::size_t size = sizes_[rank];
  if (sum_.size() < rows * size) sum_.resize(rows * size);
  const double* unary = &entries_[unaries_[rank]];
  for (std::size_t value = 0; value < size; ++value) {
    for (std::size_t row = 0; row < rows; ++row) sum_[row * size + value] = unary[value];
  }
  for (int piece = first_pieces_[rank]; piece != kNoPiece; piece = pieces_[piece].next) {
    add_to_sum(pieces_[piece]);
  }
  double* message = add_piece(context, rows);
  for (std::size_t row = 0; row < rows; ++row) {
    double best = sum_[row * size];
    for (std::size_t value = 1; value < size; ++value)
      best = std::max(best, sum_[row * size + value]);
    message[row] = best;
  }
  work_ += 2 * rows * size;
}

void RegionSolver::add_to_sum(const Piece& piece) {
  std::size_t inner = 1;
  std::size_t outer = 1;
  inner_offsets_[0] = outer_offsets_[0] = 0;
  const std::span<const int> own = scope(piece);
  auto next = own.begin();
  std::size_t own_stride = 1;
  for (const int rank : ranks_) {
    std::size_t stride = 0;
    if (next != own.end() && *next == rank) {
      stride = own_stride;
      own_stride *= sizes_[*next++];
    }
    const auto shift = [stride](int i) { return i * stride; };
    if (inner < kInnerEntries) {
      add_axis(inner_offsets_, inner, sizes_[rank], shift);
    } else {
      add_axis(outer_offsets_, outer, sizes_[rank], shift);
    }
  }
  double* sum = sum_.data();
  for (std::size_t i = 0; i < outer; ++i, sum += inner) {
    const double* entries = &entries_[piece.entries + outer_offsets_[i]];
    for (std::size_t j = 0; j < inner; ++j) sum[j] += entries[inner_offsets_[j]];
  }
  work_ += 40 + 25 * ranks_.size() + inner * outer;
}

void RegionSolver::choose(int rank, Random& random) {
  const int size = sizes_[rank];
  double* scores = &entries_[unaries_[rank]];
  for (int index = first_pieces_[rank]; index != kNoPiece; index = pieces_[index].next) {
    const std::span<const int> ranks = scope(pieces_[index]);
    std::size_t row = 0;
    for (std::size_t i = ranks.size() - 1; i > 0; --i)
      row = row * sizes_[ranks[i]] + choices_[ranks[i]];
    const double* entries = &entries_[pieces_[index].entries + row * size];
    for (int value = 0; value < size; ++value) scores[value] += entries[value];
  }
  int best = 0;
  for (int value = 1, ties = 1; value < size; ++value) {
    if (scores[value] > scores[best]) {
      best = value;
      ties = 1;
    } else if (scores[value] == scores[best] && random.below(++ties) == 0) {
      best = value;
    }
  }
  choices_[rank] = best;
}

}  // namespace costshift
