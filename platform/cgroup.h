#pragma once

#include <filesystem>
#include <limits>

namespace costshift {

/// Infinite where there is no limit.
struct CgroupLimits {
  double cpus = std::numeric_limits<double>::infinity();
  double bytes = std::numeric_limits<double>::infinity();
};

/// The tightest limits of this process's control group and its ancestors, version 1 or 2.
/// `memory.high` counts, since a process above it is slowed to a crawl.
/// `root` is where proc/ and sys/ are found.
CgroupLimits read_cgroup_limits(const std::filesystem::path& root = "/");

}  // namespace costshift
