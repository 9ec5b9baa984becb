// Sums sub-tables over a block in a single pass. Compiled once for each instruction set.

#if defined(COSTSHIFT_SUM_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef COSTSHIFT_SUM_INL_H
#undef COSTSHIFT_SUM_INL_H
#else
#define COSTSHIFT_SUM_INL_H
#endif

#include "tables/fold_inl.h"
#include "tables/simd.h"
#include "tables/vector_inl.h"

HWY_BEFORE_NAMESPACE();
namespace costshift::kernels::HWY_NAMESPACE {

#if HWY_TARGET != HWY_SCALAR

/// Each store but the last may spill into the next tile, which then overwrites it.
template <class Tile>
HWY_INLINE void store_tiles(const Tile& tile, size_t tile_size, size_t size, double* out) {
  const double* const last = out + size - tile_size;
  size_t i = 0;
  for (; out != last; out += tile_size) store(tile(i++), out);
  store_first(tile(i), out, tile_size);
}

template <class Tile>
HWY_INLINE void store_halved_tiles(const Tile& tile, size_t count, double* out) {
  size_t i = 0;
  for (; i + 2 <= count; i += 2, out += kLanes) {
    store(fold_neighbours<1>(HardFold{}, tile(i), tile(i + 1)), out);
  }
  if (i < count) store_first(fold_neighbours<1>(HardFold{}, tile(i), tile(i)), out, kLanes / 2);
}

template <size_t kTerms>
HWY_NOINLINE void sum_terms(const TileSum& sum, const double* const* subs, size_t size,
                            double* out) {
  // Local copies stay in registers, since no store can alias them.
  const double* from[kTerms];
  size_t image_sizes[kTerms];
  LaneIndex lanes[kTerms][kLanes];
  for (size_t t = 0; t < kTerms; ++t) {
    from[t] = subs[t];
    image_sizes[t] = sum.terms[t].image_size;
    for (size_t i = 0; i < kLanes; ++i) lanes[t][i] = LaneIndex(sum.terms[t].lanes[i]);
  }
  const auto plus = [](Vector a, Vector b) HWY_ATTR { return hn::Add(a, b); };
  const auto tile = [&](size_t i) HWY_ATTR {
    return fold_tree<kTerms>(plus, 0, [&](size_t t) HWY_ATTR {
      return permute(load_first(from[t] + sum.terms[t].starts[i], image_sizes[t]), lanes[t]);
    });
  };
  if (sum.halves) {
    store_halved_tiles(tile, size / kLanes, out);
  } else {
    store_tiles(tile, sum.tile_size, size, out);
  }
}

inline void sum_tiles(const TileSum& sum, const double* const* subs, size_t size, double* out) {
  static constexpr std::array kByCount = {sum_terms<1>, sum_terms<2>, sum_terms<3>, sum_terms<4>};
  static_assert(kByCount.size() == TileSum::kMaxTerms);
  kByCount[sum.term_count - 1](sum, subs, size, out);
}

#else

/// No axis fits a single lane, so there are never any tiles.
inline void sum_tiles(const TileSum&, const double* const*, size_t, double*) {}

#endif  // HWY_TARGET != HWY_SCALAR

}  // namespace costshift::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
