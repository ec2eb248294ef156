#include "core/base/machine.h"

#include <string>

#include "gtest/gtest.h"
#include "tests/core/io/scratch_dir.h"

namespace facet {
namespace {

class Cgroup : public testing::Test {
 protected:
  void Put(const std::string& name, const std::string& text) const {
    create_directories((root_.path() / name).parent_path());
    root_.Write(name, text);
  }

  const test::ScratchDir root_;
};

TEST_F(Cgroup, Version2TakesTheTightestLimitOnTheWayDown) {
  Put("proc/self/cgroup", "0::/pods/one\n");
  Put("sys/fs/cgroup/pods/memory.max", "1000\n");
  Put("sys/fs/cgroup/pods/cpu.max", "max 100000\n");
  Put("sys/fs/cgroup/pods/one/memory.max", "2000\n");
  Put("sys/fs/cgroup/pods/one/cpu.max", "150000 100000\n");
  EXPECT_EQ(ReadCgroupLimits(root_.path()).memory_bytes, 1000);
  EXPECT_EQ(ReadCgroupLimits(root_.path()).cpus, 1.5);
}

TEST_F(Cgroup, Version1InAContainerHasItsLimitsAtTheTop) {
  Put("proc/self/cgroup", "5:memory:/docker/abc\n4:cpu,cpuacct:/docker/abc\n");
  Put("sys/fs/cgroup/memory/memory.limit_in_bytes", "4096\n");
  Put("sys/fs/cgroup/cpu,cpuacct/cpu.cfs_quota_us", "300000\n");
  Put("sys/fs/cgroup/cpu,cpuacct/cpu.cfs_period_us", "100000\n");
  EXPECT_EQ(ReadCgroupLimits(root_.path()).memory_bytes, 4096);
  EXPECT_EQ(ReadCgroupLimits(root_.path()).cpus, 3);
}

TEST_F(Cgroup, MaySetNoLimit) {
  Put("proc/self/cgroup", "0::/\n");
  Put("sys/fs/cgroup/memory.max", "max\n");
  Put("sys/fs/cgroup/cpu.cfs_quota_us", "-1\n");
  Put("sys/fs/cgroup/cpu.cfs_period_us", "100000\n");
  EXPECT_FALSE(ReadCgroupLimits(root_.path()).memory_bytes);
  EXPECT_FALSE(ReadCgroupLimits(root_.path()).cpus);
}

}  // namespace
}  // namespace facet
