#include "platform/huge_pages.h"

#include <sys/mman.h>

#include <memory>

namespace costshift {

void prefer_huge_pages([[maybe_unused]] void* start, [[maybe_unused]] std::size_t bytes) {
#ifdef MADV_HUGEPAGE
  constexpr std::size_t kSize = std::size_t{2} << 20;
  if (std::align(kSize, kSize, start, bytes) == nullptr) return;
  madvise(start, bytes / kSize * kSize, MADV_HUGEPAGE);
#endif
}

}  // namespace costshift
