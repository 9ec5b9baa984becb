#include "platform/resources.h"

#include <gtest/gtest.h>
#include <sys/resource.h>

#include <fstream>

#include "platform/cgroup.h"
#include "platform/proc.h"

namespace costshift {
namespace {

class Cgroup : public ::testing::Test {
 protected:
  void TearDown() override { std::filesystem::remove_all(root_); }

  void write(const char* file, const char* text) const {
    std::filesystem::create_directories((root_ / file).parent_path());
    std::ofstream(root_ / file) << text;
  }

  CgroupLimits limits() const { return read_cgroup_limits(root_); }

 private:
  const std::filesystem::path root_ =
      ::testing::TempDir() + "costshift-cgroup-" + std::to_string(getpid());
};

TEST_F(Cgroup, TakesTheTightestLimitOfEitherVersion) {
  write("proc/self/cgroup", "3:cpu,cpuacct:/old\n0::/outer/inner\n");
  write("sys/fs/cgroup/outer/memory.max", "1000\n");
  write("sys/fs/cgroup/outer/inner/memory.max", "max\n");
  write("sys/fs/cgroup/outer/inner/cpu.max", "400000 100000\n");
  EXPECT_EQ(limits().bytes, 1000);
  EXPECT_EQ(limits().cpus, 4);
  write("sys/fs/cgroup/cpu,cpuacct/old/cpu.cfs_quota_us", "150000\n");
  write("sys/fs/cgroup/cpu,cpuacct/old/cpu.cfs_period_us", "100000\n");
  EXPECT_EQ(limits().cpus, 1.5);
  write("sys/fs/cgroup/outer/inner/memory.high", "700\n");
  EXPECT_EQ(limits().bytes, 700);
}

TEST_F(Cgroup, FindsControllersWhereverTheyAreMounted) {
  write("proc/self/cgroup", "4:cpuset:/other\n3:cpuacct,cpu:/job\n0::/job\n");
  write("proc/self/mountinfo",
        "20 1 8:1 / / rw - ext4 /dev/sda1 rw\n"
        "31 25 0:27 / /sys/fs/cgroup/cpu,cpuacct rw shared:9 - cgroup cgroup rw,cpuacct,cpu\n"
        "32 25 0:28 / /sys/fs/cgroup/unified rw - cgroup2 cgroup2 rw,nsdelegate\n");
  write("sys/fs/cgroup/cpu,cpuacct/job/cpu.cfs_quota_us", "300000\n");
  write("sys/fs/cgroup/cpu,cpuacct/job/cpu.cfs_period_us", "100000\n");
  write("sys/fs/cgroup/unified/job/memory.max", "2000\n");
  EXPECT_EQ(limits().cpus, 3);
  EXPECT_EQ(limits().bytes, 2000);
}

TEST_F(Cgroup, SeesAContainersGroupAtTheTopOfItsMount) {
  write("proc/self/cgroup", "5:memory:/docker/abc/step\n");
  write("proc/self/mountinfo",
        "31 25 0:27 /docker/abc /sys/fs/cgroup/memory ro - cgroup cgroup rw,memory\n");
  write("sys/fs/cgroup/memory/memory.limit_in_bytes", "5000\n");
  EXPECT_EQ(limits().bytes, 5000);
  write("sys/fs/cgroup/memory/step/memory.limit_in_bytes", "3000\n");
  EXPECT_EQ(limits().bytes, 3000);
}

TEST(AddressSpace, WhatIsLeftOfItBoundsThreadsAndMemory) {
  constexpr std::size_t kLeft = std::size_t{1} << 30;
  rlimit before{};
  getrlimit(RLIMIT_AS, &before);
  if (before.rlim_cur != RLIM_INFINITY) GTEST_SKIP() << "the address space is limited already";
  EXPECT_EQ(threads_that_fit(), std::nullopt);
  EXPECT_EQ(usable_memory(1000 * kLeft, 64), 1000 * kLeft);

  const std::size_t reserved =
      status_bytes("VmSize").value_or(0) - status_bytes("VmRSS").value_or(0);
  const rlimit limited = {reserved + kLeft, before.rlim_max};
  ASSERT_EQ(setrlimit(RLIMIT_AS, &limited), 0);
  EXPECT_EQ(threads_that_fit(), 4);
  EXPECT_LT(usable_memory({}, 4), 0.55 * kLeft);
  EXPECT_NEAR(usable_memory(4 * kLeft, 4), 0.72 * kLeft, 0.05 * kLeft);
  EXPECT_EQ(usable_memory(kLeft / 8, 4), kLeft / 8);
  setrlimit(RLIMIT_AS, &before);
}

}  // namespace
}  // namespace costshift
