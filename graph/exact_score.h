#pragma once

#include <boost/multiprecision/cpp_int.hpp>
#include <compare>

#include "costshift/model.h"

namespace costshift {

/// A sum of finite doubles, without rounding: a fixed-point number that spans their whole range.
class ExactScore {
 public:
  ExactScore() = default;
  explicit ExactScore(double finite);

  ExactScore& operator+=(const ExactScore& other) {
    steps_ += other.steps_;
    return *this;
  }
  ExactScore& operator-=(const ExactScore& other) {
    steps_ -= other.steps_;
    return *this;
  }
  friend ExactScore operator+(ExactScore a, const ExactScore& b) { return a += b; }
  friend ExactScore operator-(ExactScore a, const ExactScore& b) { return a -= b; }
  /// Exact, but for any part below the least double.
  ExactScore times(double finite) const;

  std::strong_ordering operator<=>(const ExactScore& other) const {
    return steps_.compare(other.steps_) <=> 0;
  }
  bool operator==(const ExactScore& other) const { return steps_ == other.steps_; }

  /// Beyond the range of doubles, this is the largest finite one of the same sign.
  double nearest() const;
  /// The nearest double that is not below, and not above. Beyond their range these are infinite.
  double rounded_up() const;
  double rounded_down() const { return -(ExactScore() - *this).rounded_up(); }

 private:
  /// Doubles span 2,098 bits. The rest is for carries, and for a product before it is shifted.
  static constexpr unsigned kBits = 2304;
  using Integer = boost::multiprecision::number<
      boost::multiprecision::cpp_int_backend<kBits, kBits, boost::multiprecision::signed_magnitude,
                                             boost::multiprecision::unchecked, void>>;

  /// In units of the least positive double.
  Integer steps_;
};

/// The score of a possible assignment of all variables, hidden ones included. Entries up to
/// `kLargestEntry` are added in extended precision, and larger ones exactly.
ExactScore precise_score(const Model& model, const Assignment& assignment);

}  // namespace costshift
