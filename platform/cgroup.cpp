#include "platform/cgroup.h"

#include <fmt/core.h>

#include <algorithm>
#include <fstream>
#include <sstream>
#include <string>
#include <vector>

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
  for (const char* file : {"memory.max", "memory.high", "memory.limit_in_bytes"}) {
    const double bytes = read_number(group / file);
    if (bytes > 0) limits.bytes = std::min(limits.bytes, bytes);
  }
}

/// A place where a hierarchy of groups shows in the file system.
struct Mount {
  std::string options;  // among them the controllers of version 1; empty for version 2
  fs::path top;         // the group that shows at `point`: in a container, not the root
  fs::path point;
};

std::vector<Mount> read_mounts(const fs::path& root) {
  std::vector<Mount> mounts;
  std::ifstream table(root / "proc/self/mountinfo");
  for (std::string line; std::getline(table, line);) {
    // ID PARENT DEVICE TOP POINT FLAGS... - TYPE SOURCE OPTIONS
    std::istringstream fields(line);
    std::string skipped, top, point, type, options;
    fields >> skipped >> skipped >> skipped >> top >> point;
    while (fields >> skipped && skipped != "-") continue;
    fields >> type >> skipped >> options;
    if (type == "cgroup") mounts.push_back({options, top, point});
    if (type == "cgroup2") mounts.push_back({"", top, point});
  }
  return mounts;
}

bool list_has(const std::string& list, const std::string& item) {
  return fmt::format(",{},", list).find(fmt::format(",{},", item)) != std::string::npos;
}

/// Applies the group at `path`, and those of its ancestors that show under the mount.
void apply_lineage(const fs::path& root, const Mount& mount, const fs::path& path,
                   CgroupLimits& limits) {
  fs::path group = root / mount.point.relative_path();
  apply_group(group, limits);
  for (const fs::path& step : path.lexically_relative(mount.top)) {
    if (step == "..") return;
    apply_group(group /= step, limits);
  }
}

}  // namespace

CgroupLimits read_cgroup_limits(const fs::path& root) {
  CgroupLimits limits;
  const std::vector<Mount> mounts = read_mounts(root);
  std::ifstream memberships(root / "proc/self/cgroup");
  std::string id;
  std::string controllers;
  std::string path;
  while (std::getline(memberships, id, ':') && std::getline(memberships, controllers, ':') &&
         std::getline(memberships, path)) {
    for (const std::string controller : {"", "cpu", "memory"}) {
      if (!list_has(controllers, controller)) continue;
      bool mounted = false;
      for (const Mount& mount : mounts) {
        if (!list_has(mount.options, controller)) continue;
        mounted = true;
        apply_lineage(root, mount, path, limits);
      }
      if (!mounted) apply_lineage(root, {"", "/", "/sys/fs/cgroup/" + controllers}, path, limits);
    }
  }
  return limits;
}

}  // namespace costshift
