#include "platform/cgroup.h"

#include <algorithm>
#include <fstream>
#include <string>

namespace costshift {
namespace {

namespace fs = std::filesystem;

/// The number at `position` in the file; 0 for a missing file, and for "max" or -1 (no limit).
double read_number(const fs::path& file, int position = 0) {
  std::ifstream stream(file);
  stream.imbue(std::locale::classic());
  double number = 0;
  for (int index = 0; index <= position; ++index) stream >> number;
  return stream ? std::max(number, 0.0) : 0;
}

void apply_group(const fs::path& group, CgroupLimits& limits) {
  const auto cap_cpus = [&](double quota, double period) {
    if (quota > 0 && period > 0) limits.cpus = std::min(limits.cpus, quota / period);
  };
  cap_cpus(read_number(group / "cpu.max"), read_number(group / "cpu.max", 1));
  cap_cpus(read_number(group / "cpu.cfs_quota_us"), read_number(group / "cpu.cfs_period_us"));
  for (const char* file : {"memory.max", "memory.limit_in_bytes"}) {
    const double bytes = read_number(group / file);
    if (bytes > 0) limits.bytes = std::min(limits.bytes, bytes);
  }
}

}  // namespace

CgroupLimits read_cgroup_limits(const fs::path& root) {
  CgroupLimits limits;
  std::ifstream memberships(root / "proc/self/cgroup");
  std::string id;
  std::string controllers;
  std::string path;
  while (std::getline(memberships, id, ':') && std::getline(memberships, controllers, ':') &&
         std::getline(memberships, path)) {
    const bool relevant = controllers.empty() || controllers.find("cpu") != std::string::npos ||
                          controllers.find("memory") != std::string::npos;
    if (!relevant) continue;
    fs::path group = root / "sys/fs/cgroup" / controllers;
    apply_group(group, limits);
    for (const fs::path& step : fs::path(path).relative_path()) apply_group(group /= step, limits);
  }
  return limits;
}

}  // namespace costshift
