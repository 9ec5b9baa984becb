#include "engine/sums/subsets.h"

#include <algorithm>
#include <cmath>

namespace costshift {
namespace {

/// What a disease does to the subsets of its own findings: by the subset after, and the one before.
std::vector<long double> matrix_of(std::span<const Influence> links,
                                   std::span<const double> weights) {
  const std::size_t size = std::size_t{1} << links.size();
  std::vector<long double> matrix(size * size);
  for (std::size_t after = 0; after < size; ++after) {
    for (std::size_t before = after;; before = (before - 1) & after) {
      for (std::size_t state = 0; state < weights.size(); ++state) {
        long double entry = weights[state];
        for (std::size_t link = 0; link < links.size(); ++link) {
          const Draw& draw = links[link].draws[state];
          if ((before >> link & 1) == 0) entry *= (after >> link & 1) != 0 ? draw.hit : draw.miss;
        }
        matrix[after * size + before] += entry;
      }
      if (before == 0) break;
    }
  }
  return matrix;
}

/// Multiplies one such matrix by the inverse of another. Both are triangular, since subsets only
/// grow.
void divide(std::vector<long double>& matrix, const std::vector<long double>& divisor,
            std::size_t size) {
  for (std::size_t after = 0; after < size; ++after) {
    long double* row = &matrix[after * size];
    for (std::size_t before = after;; before = (before - 1) & after) {
      const std::size_t added = after ^ before;
      for (std::size_t more = added; more != 0; more = (more - 1) & added) {
        row[before] -= row[before | more] * divisor[(before | more) * size + before];
      }
      row[before] /= divisor[before * size + before];
      if (before == 0) break;
    }
  }
}

}  // namespace

Subsets::Subsets(std::span<const Draw> draws) : weights_(std::size_t{1} << draws.size(), 1) {
  for (const Draw& draw : draws) {
    const std::size_t bit = std::size_t{1} << findings_.size();
    findings_.push_back(static_cast<int>(findings_.size()));
    for (std::size_t subset = 0; subset < bit; ++subset) {
      weights_[bit + subset] = weights_[subset] * draw.hit;
      weights_[subset] *= draw.miss;
    }
  }
}

std::size_t Subsets::bit_of(int finding) const {
  return std::size_t{1} << (std::ranges::find(findings_, finding) - findings_.begin());
}

void Subsets::add(std::span<const Influence> links, std::span<const double> weights) {
  const std::size_t size = weights_.size();
  const auto causes_none = [&](std::size_t state) {
    return std::ranges::all_of(links,
                               [&](const Influence& link) { return link.draws[state].hit == 0; });
  };
  double of_none = 0;
  for (std::size_t state = 0; state < weights.size(); ++state) {
    if (causes_none(state)) of_none += weights[state];
  }
  total_.resize(size);
  for (std::size_t subset = 0; subset < size; ++subset) total_[subset] = of_none * weights_[subset];
  for (std::size_t state = 0; state < weights.size(); ++state) {
    if (causes_none(state) || weights[state] == 0) continue;
    part_ = weights_;
    for (const Influence& link : links) {
      const auto [miss, hit] = link.draws[state];
      const std::size_t bit = bit_of(link.other);
      for (std::size_t block = 0; block < size; block += 2 * bit) {
        for (std::size_t subset = block; subset < block + bit; ++subset) {
          part_[subset + bit] += hit * part_[subset];
          part_[subset] *= miss;
        }
      }
    }
    const double weight = weights[state];
    for (std::size_t subset = 0; subset < size; ++subset) total_[subset] += weight * part_[subset];
  }
  weights_.swap(total_);
}

void Subsets::reweigh(std::span<const Influence> links, std::span<const double> old_weights,
                      std::span<const double> new_weights, bool as_magnitudes) {
  std::vector<std::size_t> offsets = {0};
  for (const Influence& link : links) {
    const std::size_t bit = bit_of(link.other), count = offsets.size();
    for (std::size_t own = 0; own < count; ++own) offsets.push_back(offsets[own] | bit);
  }
  const std::size_t size = offsets.size(), own_bits = offsets.back();
  std::vector<long double> exact = matrix_of(links, new_weights);
  divide(exact, matrix_of(links, old_weights), size);
  std::vector<double> ratio(exact.begin(), exact.end());
  for (double& entry : ratio) entry = as_magnitudes ? std::abs(entry) : entry;

  for (std::size_t rest = 0; rest < weights_.size(); rest = ((rest | own_bits) + 1) & ~own_bits) {
    for (std::size_t after = size; after-- > 0;) {
      double sum = ratio[after * size] * weights_[rest];
      for (std::size_t before = after; before != 0; before = (before - 1) & after) {
        sum += ratio[after * size + before] * weights_[rest | offsets[before]];
      }
      weights_[rest | offsets[after]] = sum;
    }
  }
}

Subsets Subsets::restricted_to(std::span<const int> needed) const {
  Subsets kept;
  std::size_t caused = 0;
  for (const int finding : findings_) {
    if (needed[finding] > 0) {
      kept.findings_.push_back(finding);
    } else {
      caused |= bit_of(finding);
    }
  }
  kept.weights_.resize(std::size_t{1} << kept.findings_.size());
  std::size_t subset = caused;
  for (double& weight : kept.weights_) {
    weight = weights_[subset];
    subset = (subset + 1) | caused;
  }
  return kept;
}

}  // namespace costshift
