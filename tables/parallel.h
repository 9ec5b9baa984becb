#pragma once

#include <cstddef>
#include <functional>

#include "platform/stop.h"

namespace costshift::kernels {

/// Work on fewer entries than this ends about as soon as other threads could join it.
inline constexpr std::size_t kParallelSize = std::size_t{1} << 17;

/// The fewest entries that are worth a task.
inline constexpr std::size_t kTaskSize = std::size_t{1} << 15;

/// The same for a task that starts now. Of many threads, some are likely to be idle, and smaller
/// tasks are then worth their cost.
std::size_t task_size();
inline constexpr std::size_t kLeastTaskSize = kTaskSize / 8;

inline bool requested(const Stop* stop) {
  return stop != nullptr && stop->requested();
}

void run_in_parallel(std::size_t items, std::size_t entries,
                     const std::function<void(std::size_t, std::size_t)>& body);

/// Calls body(begin, end) on ranges that partition [0, items), on several threads if the items
/// together touch enough `entries`. The calling thread runs no unrelated task meanwhile.
template <class Body>
void for_ranges(std::size_t items, std::size_t entries, const Body& body) {
  if (entries < 4 * kLeastTaskSize || entries < 4 * task_size()) {
    body(std::size_t{0}, items);
  } else {
    run_in_parallel(items, entries, std::cref(body));
  }
}

}  // namespace costshift::kernels
