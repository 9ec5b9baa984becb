#include "platform/memory_ledger.h"

#include <fmt/core.h>

#include <cmath>

#include "costshift/errors.h"

namespace costshift {

void MemoryLedger::reserve(double bytes, const char* purpose) {
  double room = room_;
  do {
    if (bytes > room) {
      throw MemoryLimitError(
          fmt::format("{} would need {:.0f} MiB, but the memory limit is {:.0f} MiB", purpose,
                      std::ceil((limit_ - room + bytes) / 0x1p20), limit_ / 0x1p20));
    }
  } while (!room_.compare_exchange_weak(room, room - bytes));
}

MemoryLedger::Loan MemoryLedger::borrow(double bytes, const char* purpose) {
  reserve(bytes, purpose);
  return {this, bytes};
}

}  // namespace costshift
