// glibc keeps freed memory for the thread that allocated it. That memory stays resident, and no
// other thread can use it, so many threads would overrun a small memory limit.
#pragma once

#include "platform/memory_ledger.h"

namespace costshift {

/// Gives freed memory back to the system, where it no longer counts as resident.
void return_freed_memory();

/// The same, but only if a good part of the limit is resident and unknown to the ledger.
void return_freed_memory_if_short(const MemoryLedger& memory);

/// Has the threads keep only a small part of `memory_limit` at the ends of their heaps, which
/// `return_freed_memory` does not reach. It holds for the whole process, so only a program calls
/// it.
void limit_kept_memory(double memory_limit, int threads);

}  // namespace costshift
