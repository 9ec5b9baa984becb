#pragma once

#include <cstdint>
#include <vector>

#include "costshift/model.h"

namespace costshift {

/// Tells one question from another. The logarithms of one file may differ in their last bit between
/// processors and C libraries, so scores are compared within such rounding.
struct Fingerprint {
  /// Of the evidence, the scopes, and the scores that no logarithm has rounded.
  std::uint64_t checksum = 0;
  /// For each block of the other scores, their sum under fixed random weights.
  std::vector<double> sums;

  bool matches(const Fingerprint& other) const;
};

Fingerprint fingerprint(const Model& model, const Evidence& evidence);

/// What files of version 1 have in its place: a checksum of every bit.
std::uint64_t fingerprint_of_version_1(const Model& model, const Evidence& evidence);

}  // namespace costshift
