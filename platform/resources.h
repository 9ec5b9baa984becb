#pragma once

#include <cstddef>
#include <optional>
#include <string>

namespace costshift {

/// The CPUs that this process may use: its affinity mask, capped by any cgroup quota.
int available_cpus();

/// The most threads that a limit on the address space (`ulimit -v`) has room for, if there is one.
std::optional<int> threads_that_fit();

/// Half of the memory that this process may use: the machine's, capped by any cgroup limit and by
/// what is left of its address space.
std::size_t default_memory_limit();

/// The memory that a run may plan with: `limit` or the default, as far as it fits the address space
/// beside the run's threads.
std::size_t usable_memory(std::optional<std::size_t> limit, int threads);

/// The most memory that this process has had resident since its program started.
std::size_t peak_resident_bytes();

/// For people, as in "1.5 GiB".
std::string size_text(double bytes);

}  // namespace costshift
