#pragma once

#include <cstddef>

namespace costshift {

/// The CPUs that this process may use: its affinity mask, capped by any cgroup quota.
int available_cpus();

/// Half of the memory that this process may use: the machine's, capped by any cgroup limit and by
/// the limit on its address space.
std::size_t default_memory_limit();

/// The most memory that this process has had resident.
std::size_t peak_resident_bytes();

}  // namespace costshift
