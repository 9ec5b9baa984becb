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
#pragma GCC unroll 4
  for (; out != last; out += tile_size) store(tile(i++), out);
  store_first(tile(i), out, tile_size);
}

template <class Tile>
HWY_INLINE void store_halved_tiles(const Tile& tile, size_t count, double* out) {
  size_t i = 0;
#pragma GCC unroll 2
  for (; i + 2 <= count; i += 2, out += kLanes) {
    store(fold_neighbours<1>(HardFold{}, tile(i), tile(i + 1)), out);
  }
  if (i < count) store_first(fold_neighbours<1>(HardFold{}, tile(i), tile(i)), out, kLanes / 2);
}

/// The first kWhole terms lie as the tile does. With kPairs, each of the others has two entries
/// for a tile, which need not cross between the 128-bit parts of a vector.
template <size_t kTerms, size_t kWhole, bool kPairs>
HWY_NOINLINE void sum_terms(const TileSum& sum, const double* const* subs, size_t size,
                            double* out) {
  // Local copies stay in registers, since no store can alias them.
  const double* from[kTerms];
  size_t image_sizes[kTerms];
  LaneIndex lanes[kTerms][kLanes];
  std::uint64_t bytes[kTerms][kLanes];
  for (size_t t = 0; t < kTerms; ++t) {
    from[t] = subs[t];
    image_sizes[t] = sum.terms[t].image_size;
    for (size_t i = 0; i < kLanes; ++i) {
      lanes[t][i] = LaneIndex(sum.terms[t].lanes[i]);
      bytes[t][i] = 0x0706'0504'0302'0100 + sum.terms[t].lanes[i] * 0x0808'0808'0808'0808ULL;
    }
  }
  const auto plus = [](Vector a, Vector b) HWY_ATTR { return hn::Add(a, b); };
  const auto tile = [&](size_t i) HWY_ATTR {
    return fold_tree<kTerms>(plus, 0, [&](size_t t) HWY_ATTR {
      const double* image = from[t] + sum.terms[t].starts[i];
      if (t < kWhole) return kPairs ? load(image) : load_first(image, image_sizes[t]);
      if constexpr (kPairs) {
        const hn::RebindToUnsigned<Tag> words;
        const auto pair = hn::BitCast(words, hn::LoadDup128(kTag, image));
        return hn::BitCast(kTag, hn::TableLookupBytes(pair, hn::LoadU(words, bytes[t])));
      } else {
        return permute(load_first(image, image_sizes[t]), lanes[t]);
      }
    });
  };
  if (sum.halves) {
    store_halved_tiles(tile, size / kLanes, out);
  } else {
    store_tiles(tile, sum.tile_size, size, out);
  }
}

/// Finds the version for the sum's own numbers of terms, from these down.
template <size_t kTerms, size_t kWhole>
HWY_INLINE void sum_by_counts(const TileSum& sum, size_t whole, bool has_pairs,
                              const double* const* subs, size_t size, double* out) {
  if constexpr (kTerms > 1) {
    if (sum.term_count < kTerms)
      return sum_by_counts<kTerms - 1, kTerms - 1>(sum, whole, has_pairs, subs, size, out);
  }
  if constexpr (kWhole > 0) {
    if (whole < kWhole)
      return sum_by_counts<kTerms, kWhole - 1>(sum, whole, has_pairs, subs, size, out);
  }
  if constexpr (kLanes > 2) {
    if (has_pairs) return sum_terms<kTerms, kWhole, true>(sum, subs, size, out);
  }
  sum_terms<kTerms, kWhole, false>(sum, subs, size, out);
}

inline void sum_tiles(const TileSum& sum, const double* const* subs, size_t size, double* out) {
  size_t whole = 0;
  while (whole < sum.term_count && sum.terms[whole].image_size == sum.tile_size) ++whole;
  bool has_pairs = sum.tile_size == kLanes;
  for (size_t t = whole; t < sum.term_count; ++t) has_pairs &= sum.terms[t].image_size == 2;
  sum_by_counts<TileSum::kMaxTerms, TileSum::kMaxTerms>(sum, whole, has_pairs, subs, size, out);
}

#else

/// No axis fits a single lane, so there are never any tiles.
inline void sum_tiles(const TileSum&, const double* const*, size_t, double*) {}

#endif  // HWY_TARGET != HWY_SCALAR

}  // namespace costshift::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
