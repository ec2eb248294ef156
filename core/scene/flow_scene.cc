#include "core/scene/flow_scene.h"

#include <cstdint>
#include <optional>
#include <vector>

#include "core/scene/flow/bodies.h"
#include "core/scene/flow/own_motion.h"
#include "core/scene/flow/register_frames.h"
#include "core/scene/objects.h"

namespace facet {

void FindFlowScene(const Image& first, const Image& second, double scale, SceneMemory* memory,
                   Result& result, Context& context) {
  SceneMemory fresh;
  auto& [tracker, colors] = memory != nullptr ? *memory : fresh;
  std::optional<SampleGrid> samples;
  Seams seams;
  context.SideBySide([&] { samples.emplace(result, first, context, scale); },
                     [&] { seams = FindSeams(result, first, context); });
  const SampleGrid& grid = samples.value();
  OwnMotion own = MeasureOwnMotion(result, grid, seams, scale, context);
  const std::vector<uint8_t> moving =
      FindMovers(own.evidence, grid, seams, tracker.Expect(grid), colors, context);
  own.background.homography =
      RegisterFrames(first, second, grid, moving, own.background.homography);
  result.camera_motion = {own.background.homography};
  SetObjects(FindBodies(result, moving, seams, own.background, grid, tracker), result);
  if (memory == nullptr) return;

  tracker.Observe(grid, result);
  tracker.Advance(
      [&](GridSample sample) {
        const Point motion = MotionAt(result.regions[sample.region], {sample.x, sample.y});
        sample.x += static_cast<float>(motion.x);
        sample.y += static_cast<float>(motion.y);
        return sample;
      },
      [&](const GridSample& sample) {
        const Point to = own.background.Carry({sample.x, sample.y});
        return GridSample{static_cast<float>(to.x), static_cast<float>(to.y)};
      });
}

}  // namespace facet
