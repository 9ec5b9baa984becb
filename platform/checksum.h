#pragma once

#include <cstdint>
#include <memory>
#include <span>
#include <string_view>

namespace costshift {

/// 64 bits of XXH3 over all that is added.
class Checksum {
 public:
  Checksum();
  ~Checksum();

  void add_bytes(std::string_view bytes);
  void add(std::int64_t number);
  /// These add their lengths too. The two zeros count as the same number.
  void add(std::span<const int> numbers);
  void add(std::span<const double> numbers);

  std::uint64_t value() const;

 private:
  struct State;
  std::unique_ptr<State> state_;
};

}  // namespace costshift
