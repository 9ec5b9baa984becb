#include <algorithm>

#include "tables/kernels.h"
#include "tables/parallel.h"
#include "tables/reduce.h"
#include "tables/simd.h"
#include "tables/smooth_max.h"
#include "tables/tiling.h"

namespace costshift {

using namespace kernels;

namespace {

/// `sources` lists the first entry with each image, then the second, and so on.
template <class Fold>
void fold_tiny(const std::uint8_t* sources, std::size_t size, std::size_t sub_size,
               const double* table, Fold fold, double* marginal) {
  for (std::size_t i = 0; i < sub_size; ++i) marginal[i] = table[sources[i]];
  for (std::size_t first = sub_size; first < size; first += sub_size) {
    for (std::size_t i = 0; i < sub_size; ++i)
      marginal[i] = fold(marginal[i], table[sources[first + i]]);
  }
}

}  // namespace

struct Projection::Tiled {
  Tiled(const Shape& shape, AxisSet kept) : tiling(shape, kept), sub(shape, tiling, kept) {}

  void add(double* table, const double* addend, const Stop* stop) const {
    for_blocks(tiling, stop, [&](const Cursor& cursor) {
      double* block = table + cursor.offset();
      spread_block(cursor.plan(sub), addend + cursor.offset(sub), block, block);
    });
  }

  void marginalise(const double* table, double temperature, double* marginal,
                   const Stop* stop) const {
    const auto stored = [table](const Cursor& cursor, double*) { return table + cursor.offset(); };
    reduce(tiling, sub, stored, {temperature}, marginal, stop);
  }

  Tiling tiling;
  SubTable sub;
};

Projection::Projection(std::span<const int> scope, std::span<const int> sub_scope,
                       std::span<const int> domains) {
  const Shape shape{scope, domains};
  const AxisSet kept = axes_of(scope, sub_scope);
  table_size_ = shape.size();
  sub_size_ = shape.size(kept);
  if (table_size_ <= kTinySize) {
    list_images(shape, kept, shape.outermost_extent(), 1, sub_index_.data());
    std::array<std::uint8_t, kTinySize> seen{};
    for (std::size_t entry = 0; entry < table_size_; ++entry) {
      const std::size_t image = sub_index_[entry];
      sources_[seen[image]++ * sub_size_ + image] = static_cast<std::uint8_t>(entry);
    }
  } else if (table_size_ <= kBlockSize) {
    plan_ = plan_block(shape, kept);
  } else {
    tiled_ = std::make_shared<const Tiled>(shape, kept);
  }
}

void Projection::marginalise(const double* table, double temperature, double* marginal,
                             const Stop* stop) const {
  if (tiled_) {
    tiled_->marginalise(table, temperature, marginal, stop);
  } else {
    fold_block(plan_, table, temperature, marginal);
  }
}

void max_marginal(const Projection& projection, const double* table, double* marginal,
                  const Stop* stop) {
  if (projection.table_size_ <= kTinySize) {
    const auto larger = [](double a, double b) { return std::max(a, b); };
    fold_tiny(projection.sources_.data(), projection.table_size_, projection.sub_size_, table,
              larger, marginal);
  } else {
    projection.marginalise(table, 0, marginal, stop);
  }
}

void soft_marginal(const Projection& projection, const double* table, double temperature,
                   double* marginal, const Stop* stop) {
  if (temperature <= 0) {
    max_marginal(projection, table, marginal, stop);
  } else if (projection.table_size_ <= kTinySize) {
    fold_tiny(projection.sources_.data(), projection.table_size_, projection.sub_size_, table,
              SmoothMax(temperature), marginal);
  } else {
    projection.marginalise(table, temperature, marginal, stop);
  }
}

void add(const Projection& projection, double* table, const double* addend, const Stop* stop) {
  const std::size_t size = projection.table_size_;
  if (size <= kTinySize) {
    for (std::size_t i = 0; i < size; ++i) table[i] += addend[projection.sub_index_[i]];
  } else if (projection.tiled_) {
    projection.tiled_->add(table, addend, stop);
  } else {
    spread_block(projection.plan_, addend, table, table);
  }
}

}  // namespace costshift
