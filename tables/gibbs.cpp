// Highway includes this file once for each instruction set, and then once more for the dispatch.

#include "tables/gibbs.h"

// As in simd.cpp.
#ifndef HWY_DISABLED_TARGETS
#define HWY_DISABLED_TARGETS (HWY_SSSE3 | HWY_SVE | HWY_SVE2 | HWY_SVE_256 | HWY_SVE2_128 | HWY_RVV)
#endif
#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "tables/gibbs.cpp"
#include <hwy/foreach_target.h>  // must precede highway.h
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace costshift::kernels::HWY_NAMESPACE {
namespace gibbs {

namespace hn = hwy::HWY_NAMESPACE;
using FloatTag = hn::CappedTag<float, 8>;
constexpr FloatTag kFloats;
constexpr hn::RebindToSigned<FloatTag> kIntegers;
constexpr hn::RebindToUnsigned<FloatTag> kWords;
constexpr std::size_t kWidth = hn::MaxLanes(kFloats);
constexpr std::size_t kVectors = kChains / kWidth;
using Floats = hn::Vec<FloatTag>;
using Integers = hn::Vec<decltype(kIntegers)>;
using Words = hn::Vec<decltype(kWords)>;

#define COSTSHIFT_EACH_VECTOR(v) \
  _Pragma("GCC unroll 4") for (std::size_t v = 0; (v) < kVectors; ++(v))

HWY_INLINE Floats get(const ChainValues& values, std::size_t vector) {
  return hn::Load(kFloats, values.data() + vector * kWidth);
}

HWY_INLINE void put(Floats floats, ChainValues& values, std::size_t vector) {
  hn::Store(floats, kFloats, values.data() + vector * kWidth);
}

/// To a relative 3e-6, by the series of the part that is no whole number.
HWY_INLINE Floats power_of_two(Floats x) {
  x = hn::Min(hn::Max(x, hn::Set(kFloats, -60)), hn::Set(kFloats, 60));
  const Integers whole = hn::NearestInt(x);
  const Floats part = hn::Sub(x, hn::ConvertTo(kFloats, whole));
  Floats sum = hn::Set(kFloats, 0.00133335581F);
  for (const float term : {0.00961812911F, 0.0555041087F, 0.240226507F, 0.693147181F, 1.0F}) {
    sum = hn::MulAdd(sum, part, hn::Set(kFloats, term));
  }
  return hn::BitCast(kFloats, hn::Add(hn::BitCast(kIntegers, sum), hn::ShiftLeft<23>(whole)));
}

class Sweep {
 public:
  HWY_INLINE Sweep(const GibbsPlan& plan, float beta, float reluctance, GibbsChains& chains)
      : plan_(plan),
        chains_(chains),
        values_(chains.values.data()),
        beta_(hn::Set(kFloats, beta)),
        reluctance_(hn::Set(kFloats, reluctance)) {
    for (int word = 0; word < 4; ++word)
      random_[word] = hn::LoadU(kWords, chains.random[word].data());
  }

  HWY_INLINE ChainValues run() {
    for (const GibbsPlan::Update& update : plan_.updates) {
      if (update.domain == 2) {
        draw_boolean(update);
      } else {
        draw_value(update);
      }
    }
    for (int word = 0; word < 4; ++word)
      hn::StoreU(random_[word], kWords, chains_.random[word].data());
    return gains_;
  }

 private:
  /// Between 0 and 1, and neither.
  HWY_INLINE Floats fraction() {
    const Words bits = hn::Add(random_[0], random_[3]);
    const Words shifted = hn::ShiftLeft<9>(random_[1]);
    random_[2] = hn::Xor(random_[2], random_[0]);
    random_[3] = hn::Xor(random_[3], random_[1]);
    random_[1] = hn::Xor(random_[1], random_[2]);
    random_[0] = hn::Xor(random_[0], random_[3]);
    random_[2] = hn::Xor(random_[2], shifted);
    random_[3] = hn::RotateRight<21>(random_[3]);
    return hn::MulAdd(hn::ConvertTo(kFloats, hn::BitCast(kIntegers, hn::ShiftRight<9>(bits))),
                      hn::Set(kFloats, 0x1p-23F), hn::Set(kFloats, 0x1p-24F));
  }

  HWY_INLINE void sum_terms(std::size_t end, float first, Floats* sums) {
    COSTSHIFT_EACH_VECTOR(v) sums[v] = hn::Set(kFloats, first);
    for (; term_ < end; ++term_) {
      const GibbsPlan::Term term = plan_.terms[term_];
      const Floats factor = hn::Set(kFloats, term.factor);
      COSTSHIFT_EACH_VECTOR(v)
      sums[v] = hn::MulAdd(factor, get(values_[term.variable], v), sums[v]);
    }
  }

  /// Sets the first rows of the scratch to what the lookups give each value.
  HWY_INLINE void look_up(const GibbsPlan::Update& update) {
    ChainValues* const scores = chains_.scratch.data();
    for (int value = 0; value < update.domain; ++value) scores[value] = {};
    for (; lookup_ < update.end_of_lookups; ++lookup_) {
      const GibbsPlan::Lookup lookup = plan_.lookups[lookup_];
      Floats offsets[kVectors];
      sum_terms(lookup.end_of_terms, 0, offsets);
      const float* entries = &plan_.entries[lookup.start];
      for (int value = 0; value < update.domain; ++value, entries += lookup.stride) {
        COSTSHIFT_EACH_VECTOR(v) {
          const Floats found =
              hn::GatherIndex(kFloats, entries, hn::ConvertTo(kIntegers, offsets[v]));
          put(hn::Add(get(scores[value], v), found), scores[value], v);
        }
      }
    }
  }

  HWY_INLINE void draw_boolean(const GibbsPlan::Update& update) {
    const Floats one = hn::Set(kFloats, 1);
    Floats gains[kVectors];
    sum_terms(update.end_of_terms, update.bias, gains);
    if (lookup_ < update.end_of_lookups) {
      look_up(update);
      COSTSHIFT_EACH_VECTOR(v) {
        gains[v] =
            hn::Add(gains[v], hn::Sub(get(chains_.scratch[1], v), get(chains_.scratch[0], v)));
      }
    }
    ChainValues& own = values_[update.variable];
    COSTSHIFT_EACH_VECTOR(v) {
      const Floats value = get(own, v);
      const Floats step = hn::NegMulAdd(hn::Set(kFloats, 2), value, one);
      const Floats gain = hn::Mul(step, gains[v]);
      const Floats odds = power_of_two(hn::Mul(beta_, gain));
      const Floats scale = hn::MulAdd(reluctance_, hn::Min(odds, one), hn::Max(odds, one));
      const auto flips = hn::Lt(hn::Mul(fraction(), scale), odds);
      put(hn::Add(get(gains_, v), hn::IfThenElseZero(flips, gain)), gains_, v);
      put(hn::Add(value, hn::IfThenElseZero(flips, step)), own, v);
    }
  }

  HWY_INLINE void draw_value(const GibbsPlan::Update& update) {
    look_up(update);
    const ChainValues* const scores = chains_.scratch.data();
    ChainValues* const sums_before = chains_.scratch.data() + update.domain;
    ChainValues& own = values_[update.variable];
    for (std::size_t v = 0; v < kVectors; ++v) {
      Floats peak = get(scores[0], v);
      for (int value = 1; value < update.domain; ++value)
        peak = hn::Max(peak, get(scores[value], v));
      Floats sum = hn::Zero(kFloats);
      for (int value = 0; value < update.domain; ++value) {
        put(sum, sums_before[value], v);
        sum = hn::Add(sum, power_of_two(hn::Mul(beta_, hn::Sub(get(scores[value], v), peak))));
      }
      const Floats drawn = hn::Mul(fraction(), sum);
      Floats chosen = hn::Zero(kFloats), new_score = get(scores[0], v), old_score = new_score;
      for (int value = 1; value < update.domain; ++value) {
        const Floats number = hn::Set(kFloats, static_cast<float>(value));
        const auto is_reached = hn::Lt(get(sums_before[value], v), drawn);
        chosen = hn::IfThenElse(is_reached, number, chosen);
        new_score = hn::IfThenElse(is_reached, get(scores[value], v), new_score);
        old_score = hn::IfThenElse(hn::Eq(get(own, v), number), get(scores[value], v), old_score);
      }
      put(hn::Add(get(gains_, v), hn::Sub(new_score, old_score)), gains_, v);
      put(chosen, own, v);
    }
  }

  const GibbsPlan& plan_;
  GibbsChains& chains_;
  ChainValues* const values_;
  const Floats beta_, reluctance_;
  Words random_[4];
  ChainValues gains_{};
  std::size_t term_ = 0, lookup_ = 0;
};

#undef COSTSHIFT_EACH_VECTOR

}  // namespace gibbs

ChainValues gibbs_sweep(const GibbsPlan& plan, float beta, float reluctance, GibbsChains& chains) {
  return gibbs::Sweep(plan, beta, reluctance, chains).run();
}

}  // namespace costshift::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace costshift::kernels {

HWY_EXPORT(gibbs_sweep);

ChainValues gibbs_sweep(const GibbsPlan& plan, float beta, float reluctance, GibbsChains& chains) {
  return HWY_DYNAMIC_DISPATCH(gibbs_sweep)(plan, beta, reluctance, chains);
}

}  // namespace costshift::kernels
#endif  // HWY_ONCE
