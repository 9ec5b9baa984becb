#include "platform/resources.h"

#include <sched.h>
#include <sys/resource.h>
#include <unistd.h>

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <atomic>
#include <chrono>
#include <cmath>
#include <limits>
#include <thread>

#include "platform/cgroup.h"
#include "platform/proc.h"

namespace costshift {
namespace {

// A thread reserves a stack and, under glibc, a heap of 64 MiB. Little of it becomes resident.
constexpr double kAddressesPerThread = 72 << 20;
constexpr double kShareOfAddressesForThreads = 0.25;

/// The limit on the address space, less what is reserved but not resident. Infinite without one.
double address_room() {
  rlimit limit{};
  if (getrlimit(RLIMIT_AS, &limit) != 0 || limit.rlim_cur == RLIM_INFINITY) return INFINITY;
  const double mapped = status_bytes("VmSize").value_or(0);
  const double resident = status_bytes("VmRSS").value_or(0);
  return std::max(0.0, static_cast<double>(limit.rlim_cur) - (mapped - resident));
}

/// Reading them takes longer than a small solve, so they may be up to a second old. There is no
/// lock, which a fork could leave taken.
CgroupLimits recent_cgroup_limits() {
  using Clock = std::chrono::steady_clock;
  static std::atomic<double> cpus, bytes;
  static std::atomic<Clock::time_point> stale_from = Clock::time_point::min();
  if (const Clock::time_point now = Clock::now(); now >= stale_from.load()) {
    const CgroupLimits limits = read_cgroup_limits();
    cpus = limits.cpus;
    bytes = limits.bytes;
    stale_from = now + std::chrono::seconds(1);
  }
  return {.cpus = cpus, .bytes = bytes};
}

}  // namespace

int available_cpus() {
  cpu_set_t mask;
  const bool has_mask = sched_getaffinity(0, sizeof(mask), &mask) == 0;
  const double cpus = has_mask ? CPU_COUNT(&mask) : std::thread::hardware_concurrency();
  return std::max(1, static_cast<int>(std::min(cpus, std::ceil(recent_cgroup_limits().cpus))));
}

std::optional<int> threads_that_fit() {
  const double workers = address_room() * kShareOfAddressesForThreads / kAddressesPerThread;
  if (workers >= std::numeric_limits<int>::max()) return std::nullopt;
  return 1 + static_cast<int>(workers);
}

std::size_t default_memory_limit() {
  const double physical = static_cast<double>(sysconf(_SC_PHYS_PAGES)) * sysconf(_SC_PAGESIZE);
  return static_cast<std::size_t>(
      std::min({physical, address_room(), recent_cgroup_limits().bytes}) / 2);
}

std::size_t usable_memory(std::optional<std::size_t> limit, int threads) {
  if (!limit) return default_memory_limit();
  // TBB starts its workers when it needs them, and aborts if by then there is no room for one.
  const double room = address_room();
  const double beside_threads = std::max(room / 2, room - threads * kAddressesPerThread);
  return beside_threads < static_cast<double>(*limit) ? static_cast<std::size_t>(beside_threads)
                                                      : *limit;
}

std::size_t peak_resident_bytes() {
  if (const auto bytes = status_bytes("VmHWM")) return *bytes;
  // Only for want of /proc: this figure outlives exec, so it may be the parent's.
  rusage usage{};
  getrusage(RUSAGE_SELF, &usage);
  return static_cast<std::size_t>(usage.ru_maxrss) * 1024;
}

std::string size_text(double bytes) {
  constexpr std::array kUnits = {"B", "KiB", "MiB", "GiB", "TiB", "PiB", "EiB"};
  std::size_t unit = 0;
  for (; bytes >= 1024 && unit + 1 < kUnits.size(); ++unit) bytes /= 1024;
  if (bytes >= 1024) return fmt::format("{:.1e} {}", bytes, kUnits[unit]);
  return fmt::format("{:.{}f} {}", bytes, unit == 0 || bytes >= 100 ? 0 : 1, kUnits[unit]);
}

}  // namespace costshift
