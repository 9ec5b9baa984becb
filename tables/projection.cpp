#include <algorithm>
#include <cstring>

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
  const auto fold_two = [&](std::size_t i, std::size_t j, std::size_t end, std::size_t step) {
    const auto read = [&](std::size_t first) {
      return Doubles{table[sources[first + i]], table[sources[first + j]]};
    };
    Doubles folded = read(0);
    for (std::size_t first = step; first < end; first += step) folded = fold(folded, read(first));
    // In one store, from which the processor can pass them on to the next vector load.
    std::memcpy(marginal + i, &folded, (j - i + 1) * sizeof(double));
  };
  const auto fold_all = [&](std::size_t end, std::size_t step) {
    for (std::size_t i = 0; i + 1 < step; i += 2) fold_two(i, i + 1, end, step);
    if (step % 2 != 0) fold_two(step - 1, step - 1, end, step);
  };
  // Pairs and triangles of Booleans, with their loops unrolled.
  if (size == 8 && sub_size == 4) return fold_all(8, 4);
  if (size == 4 && sub_size == 2) return fold_all(4, 2);
  fold_all(size, sub_size);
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
    const auto larger = [](Doubles a, Doubles b) { return a > b ? a : b; };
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
    const std::uint8_t* const images = projection.sub_index_.data();
    const auto add_all = [&](std::size_t end) {
      std::size_t i = 0;
      for (; i + 2 <= end; i += 2) {
        const Doubles sum =
            Doubles{table[i], table[i + 1]} + Doubles{addend[images[i]], addend[images[i + 1]]};
        std::memcpy(table + i, &sum, sizeof sum);
      }
      if (i < end) table[i] += addend[images[i]];
    };
    if (size == 8) return add_all(8);
    if (size == 4) return add_all(4);
    add_all(size);
  } else if (projection.tiled_) {
    projection.tiled_->add(table, addend, stop);
  } else {
    spread_block(projection.plan_, addend, table, table);
  }
}

}  // namespace costshift
