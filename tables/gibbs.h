#pragma once

// Gibbs sampling of many chains at once, one in each lane of a vector, in single precision.

#include <array>
#include <cstddef>
#include <cstdint>
#include <vector>

namespace costshift::kernels {

inline constexpr std::size_t kChains = 32;

/// A number for each chain.
struct alignas(32) ChainValues : std::array<float, kChains> {};

/// For each variable in the order of a sweep, what its values score, in logarithms to base 2.
struct GibbsPlan {
  /// A variable's value times a factor.
  struct Term {
    int variable;
    float factor;
  };
  /// A table's entries along the variable that is drawn. The first is the sum of its terms from the
  /// table's start, which must be below 2^24.
  struct Lookup {
    std::size_t start;
    int stride;
    std::uint32_t end_of_terms;
  };
  struct Update {
    int variable, domain;
    /// For a variable of two values: what the second gains over the first, but for the lookups, is
    /// this plus its terms. They come before those of its lookups.
    float bias;
    std::uint32_t end_of_terms, end_of_lookups;
  };

  std::vector<Update> updates;
  std::vector<Lookup> lookups;
  std::vector<Term> terms;
  std::vector<float> entries;
};

struct GibbsChains {
  /// By variable.
  std::vector<ChainValues> values;
  /// Twice the largest domain.
  std::vector<ChainValues> scratch;
  /// Of xoshiro128+ (Blackman and Vigna, 2021).
  std::array<std::array<std::uint32_t, 8>, 4> random;
};

/// Draws each variable in turn, with chances in proportion to 2^(`beta` × score). Returns what each
/// chain's score has gained. A Boolean flips as in Gibbs sampling at a `reluctance` of 1, and as
/// in that of Metropolis at 0.
ChainValues gibbs_sweep(const GibbsPlan& plan, float beta, float reluctance, GibbsChains& chains);

}  // namespace costshift::kernels
