#include "costshift/potential.h"

#include <fmt/core.h>

#include <algorithm>
#include <limits>
#include <new>

#include "costshift/errors.h"

namespace costshift {

Potential::Potential(std::size_t size, double score) : block_(allocate(size)) {
  std::fill_n(entries_of(block_), size, score);
}

Potential::Potential(std::span<const double> scores) : block_(allocate(scores.size())) {
  std::ranges::copy(scores, entries_of(block_));
}

std::span<double> Potential::edit() {
  if (block_ == nullptr) return {};
  if (is_shared()) *this = Potential(std::span(data(), size()));
  return {entries_of(block_), size()};
}

Potential::Block* Potential::allocate(std::size_t size) {
  if (size > std::numeric_limits<std::uint32_t>::max()) {
    throw InputError(fmt::format("a table has {} entries, expected fewer than 2^32", size));
  }
  void* memory = ::operator new(sizeof(Block) + size * sizeof(double));
  return new (memory) Block{{1}, static_cast<std::uint32_t>(size)};
}

void Potential::release(Block* block) noexcept {
  // The only owner cannot race with a copy, and so needs no locked instruction.
  if (block->owners.load(std::memory_order_acquire) == 1 ||
      block->owners.fetch_sub(1, std::memory_order_acq_rel) == 1) {
    ::operator delete(block);
  }
}

}  // namespace costshift
