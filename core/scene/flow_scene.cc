#include "core/scene/flow_scene.h"

#include <cstdint>
#include <optional>
#include <vector>

#include "core/scene/flow/bodies.h"
#include "core/scene/flow/own_motion.h"
#include "core/scene/flow/register_frames.h"
#include "core/scene/found_scene.h"

namespace facet {

FoundScene FindFlowScene(const RatedPartition& partition, const FlowFrames& frames,
                         FlowMemory* memory, Context& context) {
  FlowMemory fresh;
  auto& [tracker, colors, drifts] = memory != nullptr ? *memory : fresh;
  std::optional<SampleGrid> samples;
  Seams seams;
  context.SideBySide([&] { samples.emplace(partition, frames.working, context, frames.scale); },
                     [&] { seams = FindSeams(partition, frames.working, context); });
  const SampleGrid& grid = samples.value();
  OwnMotion own = MeasureOwnMotion(partition, frames, grid, seams, drifts, context);
  const std::vector<uint8_t> moving =
      FindMovers(own, grid, seams, tracker.Expect(grid), colors, context);
  std::vector<Point> still;
  for (const GridSample& sample : grid.values()) {
    if (sample.region != kMaskedLabel && moving[sample.region] == 0 && own.on_plane[sample.region])
      still.push_back(frames.grid.MiddleOf(static_cast<int>(sample.x), static_cast<int>(sample.y)));
  }
  const BackgroundMotion::Matrix homography = RegisterFrames(
      frames.first, frames.second, still, frames.grid.LeaveHomography(own.background.homography));
  FoundScene scene = {.camera_motion = CameraMotion{homography}};
  scene.SetObjects(FindBodies(partition, moving, seams, own.background, grid, tracker, context));
  if (memory == nullptr) return scene;

  tracker.Observe(grid, partition, scene);
  tracker.Advance(
      [&](GridSample sample) {
        const Point motion = MotionAt(partition.regions[sample.region], {sample.x, sample.y});
        sample.x += static_cast<float>(motion.x);
        sample.y += static_cast<float>(motion.y);
        return sample;
      },
      [&](const GridSample& sample) {
        const Point to = own.background.Carry({sample.x, sample.y});
        return GridSample{static_cast<float>(to.x), static_cast<float>(to.y)};
      });
  return scene;
}

}  // namespace facet
