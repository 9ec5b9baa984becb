#include "platform/allocator.h"

#include <algorithm>

#ifdef __GLIBC__
#include <malloc.h>
#endif

#include "platform/proc.h"

namespace costshift {

void return_freed_memory() {
#ifdef __GLIBC__
  malloc_trim(0);
#endif
}

void return_freed_memory_if_short(const MemoryLedger& memory) {
  constexpr double kShareUnknown = 0.1;
  const auto resident = static_cast<double>(status_bytes("VmRSS").value_or(0));
  // Far beyond the limit, it is the memory of a program that has called the library.
  if (resident < 2 * memory.limit() &&
      resident > memory.limit() - memory.room() + kShareUnknown * memory.limit()) {
    return_freed_memory();
  }
}

void limit_kept_memory([[maybe_unused]] double memory_limit, [[maybe_unused]] int threads) {
#ifdef __GLIBC__
  constexpr double kShareKept = 1.0 / 32;
  // glibc starts with the first threshold, and raises it by itself as far as the second.
  constexpr double kLeast = 128 << 10;
  constexpr double kMost = 32 << 20;
  const double bytes = std::max(kLeast, kShareKept * memory_limit / threads);
  if (bytes >= kMost) return;
  mallopt(M_MMAP_THRESHOLD, static_cast<int>(bytes));
  mallopt(M_TRIM_THRESHOLD, static_cast<int>(bytes));
#endif
}

}  // namespace costshift
