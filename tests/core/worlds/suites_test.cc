#include "tests/worlds/suites.h"

#include <unistd.h>

#include "gtest/gtest.h"
#include "tests/support/status.h"

namespace facet {
namespace {

using testing::ElementsAre;

TEST(Suites, FindTheirScenesByName) {
  const std::filesystem::path data = testing::TempDir() + "suites-" + std::to_string(getpid());
  for (const char* scene : {"stereo/venus", "stereo/art", "stereo/artl", "stereo/aloe-full",
                            "stereo/kitti15-1", "stereo/kitti12-2", "flow/venus", "flow/wooden"})
    create_directories(data / scene);
  const auto scenes = [&](const char* suite) { return SuiteNamed(suite).ScenesIn(data); };
  EXPECT_THAT(test::Ok(scenes("stereo-middlebury")), ElementsAre("stereo/art", "stereo/venus"));
  EXPECT_THAT(test::Ok(scenes("stereo-lighting")), ElementsAre("stereo/artl"));
  EXPECT_THAT(test::Ok(scenes("stereo-kitti")),
              ElementsAre("stereo/kitti12-2", "stereo/kitti15-1"));
  EXPECT_THAT(test::Ok(scenes("flow-middlebury")), ElementsAre("flow/venus"));
  EXPECT_THAT(scenes("flow-kitti").status(), test::IsError("NO_SCENES", "flow-kitti"));
  remove_all(data);
}

}  // namespace
}  // namespace facet
