#pragma once

#include <cstdint>

namespace costshift {

/// Which stand-in for a model is being solved. Checkpoints store it, so the numbers must stay.
struct Rescaling {
  enum class Kind : std::uint8_t {
    kNone = 0,
    kDivided = 1,     ///< Costs, divided by their greatest common divisor.
    kCompressed = 2,  ///< Multiples of one large penalty, as multiples of a small one.
    kClamped = 3,     ///< Depths in some unit, with the deepest raised to a limit.
    kShifted = 4,     ///< The same, after exact shifts that cancel the unavoidable penalties.
    kVersion1 = 5,    ///< The model as a checkpoint of version 1 has it.
    kCapped = 6,      ///< Depths, with all penalties raised to one small one.
  };

  Kind kind = Kind::kNone;
  /// What a score of 1 in the stand-in is worth in the model.
  double unit = 1;

  bool operator==(const Rescaling&) const = default;
};

}  // namespace costshift
