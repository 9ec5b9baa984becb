#include "platform/checksum.h"

#define XXH_INLINE_ALL
#include <xxhash.h>

#include <algorithm>
#include <array>

namespace costshift {

struct Checksum::State {
  XXH3_state_t hash;
};

Checksum::Checksum() : state_(std::make_unique<State>()) {
  XXH3_64bits_reset(&state_->hash);
}

Checksum::~Checksum() = default;

void Checksum::add_bytes(std::string_view bytes) {
  XXH3_64bits_update(&state_->hash, bytes.data(), bytes.size());
}

void Checksum::add(std::int64_t number) {
  XXH3_64bits_update(&state_->hash, &number, sizeof(number));
}

void Checksum::add(std::span<const int> numbers) {
  add(std::ssize(numbers));
  XXH3_64bits_update(&state_->hash, numbers.data(), numbers.size_bytes());
}

void Checksum::add(std::span<const double> numbers) {
  add(std::ssize(numbers));
  std::array<double, 512> block;
  while (!numbers.empty()) {
    const std::size_t count = std::min(block.size(), numbers.size());
    for (std::size_t index = 0; index < count; ++index) block[index] = numbers[index] + 0.0;
    XXH3_64bits_update(&state_->hash, block.data(), count * sizeof(double));
    numbers = numbers.subspan(count);
  }
}

std::uint64_t Checksum::value() const {
  return XXH3_64bits_digest(&state_->hash);
}

}  // namespace costshift
