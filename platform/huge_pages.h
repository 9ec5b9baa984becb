#pragma once

#include <cstddef>
#include <vector>

namespace costshift {

/// Asks for huge pages wherever a whole one fits in the range. It is only a hint.
void prefer_huge_pages(void* start, std::size_t bytes);

/// As `reserve`, for an array that is filled once and soon. Page faults would be much of its cost.
template <typename Item>
void reserve_on_huge_pages(std::vector<Item>& items, std::size_t count) {
  if (count <= items.capacity()) return;
  items.reserve(count);
  prefer_huge_pages(items.data(), count * sizeof(Item));
}

}  // namespace costshift
