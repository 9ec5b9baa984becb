#pragma once

#include <cstddef>
#include <optional>
#include <string>

namespace costshift::bench {

struct Machine {
  std::string cpu;
  int cores = 1;
  std::string simd_target;
  std::string version;
};

Machine this_machine();

/// Measures what the whole process uses from its construction on.
class Meter {
 public:
  Meter();

  double cpu_seconds() const;
  /// The peak of resident memory. Empty where the system cannot restart that count.
  std::optional<std::size_t> peak_bytes() const;

 private:
  bool peak_was_reset_;
  double cpu_start_;
};

}  // namespace costshift::bench
