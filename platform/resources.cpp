#include "platform/resources.h"

#include <sched.h>
#include <sys/resource.h>
#include <unistd.h>

#include <algorithm>
#include <cmath>
#include <thread>

#include "platform/cgroup.h"

namespace costshift {

int available_cpus() {
  cpu_set_t mask;
  const bool has_mask = sched_getaffinity(0, sizeof(mask), &mask) == 0;
  const double cpus = has_mask ? CPU_COUNT(&mask) : std::thread::hardware_concurrency();
  return std::max(1, static_cast<int>(std::min(cpus, std::ceil(read_cgroup_limits().cpus))));
}

std::size_t default_memory_limit() {
  double bytes = static_cast<double>(sysconf(_SC_PHYS_PAGES)) * sysconf(_SC_PAGESIZE);
  rlimit address_space{};
  if (getrlimit(RLIMIT_AS, &address_space) == 0) {
    bytes = std::min(bytes, static_cast<double>(address_space.rlim_cur));
  }
  return static_cast<std::size_t>(std::min(bytes, read_cgroup_limits().bytes) / 2);
}

std::size_t peak_resident_bytes() {
  rusage usage{};
  getrusage(RUSAGE_SELF, &usage);
  return static_cast<std::size_t>(usage.ru_maxrss) * 1024;
}

}  // namespace costshift
