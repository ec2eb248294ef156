#include "tests/worlds/random_world.h"

#include <algorithm>
#include <set>
#include <string>

#include "gtest/gtest.h"

namespace facet {
namespace {

TEST(RandomWorld, KeepsToItsRanges) {
  std::set<std::string> settings;
  for (uint64_t seed = 0; seed < 40; ++seed) {
    const RandomWorld random = MakeRandomWorld(seed);
    SCOPED_TRACE(random.setting + " " + std::to_string(seed));
    settings.insert(random.setting);
    const WorldTruth truth = TruthOf(random.world, 0);
    EXPECT_GE(truth.level.distance, 0.2);
    EXPECT_LE(truth.level.distance, 2);
    EXPECT_GE(random.world.camera.baseline, 0.05);
    EXPECT_LE(random.world.camera.baseline, std::min(0.5, 0.6 * truth.level.distance));
    EXPECT_LE(std::ranges::max(truth.disparity.values()), random.world.width / 4);
    EXPECT_EQ(!truth.ground, random.setting == "wall" || random.setting == "boards");
  }
  EXPECT_GE(settings.size(), 9);
}

TEST(RandomWorld, FilmsTheSameMotionAtAnyRate) {
  int movers = 0;
  for (uint64_t seed = 0; seed < 8; ++seed) {
    const World slow = MakeRandomWorld(seed, 10).world;
    const World fast = MakeRandomWorld(seed, 60).world;
    EXPECT_NEAR(slow.pose(1).position.z, fast.pose(6).position.z, 1e-9);
    const WorldTruth slow_truth = TruthOf(slow, 0);
    const WorldTruth fast_truth = TruthOf(fast, 0);
    ASSERT_TRUE(slow_truth.disparity == fast_truth.disparity);
    for (size_t thing = 0; thing < slow_truth.velocities.size(); ++thing) {
      EXPECT_NEAR(slow_truth.velocities[thing][2], 6 * fast_truth.velocities[thing][2], 1e-4);
      if (slow_truth.velocities[thing][2] != 0) ++movers;
    }
  }
  EXPECT_GT(movers, 0);
}

}  // namespace
}  // namespace facet
