#include "bench/driver/machine.h"

#include <ctime>
#include <fstream>

#include "costshift/solve.h"
#include "platform/allocator.h"
#include "platform/proc.h"
#include "platform/resources.h"

namespace costshift::bench {
namespace {

bool reset_peak_memory() {
  return_freed_memory();  // or what earlier runs freed would count against this one
  std::ofstream file("/proc/self/clear_refs");
  return static_cast<bool>(file << "5" << std::flush);
}

double process_cpu_seconds() {
  return static_cast<double>(std::clock()) / CLOCKS_PER_SEC;
}

}  // namespace

Machine this_machine() {
  return {proc_field("/proc/cpuinfo", "model name").value_or("unknown CPU"), available_cpus(),
          simd_target(), version()};
}

Meter::Meter() : peak_was_reset_(reset_peak_memory()), cpu_start_(process_cpu_seconds()) {}

double Meter::cpu_seconds() const {
  return process_cpu_seconds() - cpu_start_;
}

std::optional<std::size_t> Meter::peak_bytes() const {
  return peak_was_reset_ ? status_bytes("VmHWM") : std::nullopt;
}

}  // namespace costshift::bench
