#include "core/scene/stereo_scene.h"

#include <algorithm>
#include <cmath>
#include <utility>
#include <vector>

#include "core/regions/describe.h"
#include "core/scene/found_scene.h"
#include "core/scene/stereo/ground.h"
#include "core/scene/stereo/obstacles.h"
#include "core/scene/stereo/relief.h"
#include "core/scene/stereo/surfaces.h"
#include "core/scene/stereo/trim.h"
#include "core/scene/stereo/upright_box.h"

namespace facet {
namespace {

// A tilt of 60 degrees, and 3 more for the error of a plane.
constexpr Gravity kAnyTilt = {{0, 1, 0}, 0.45};
// The tilts that this leaves, up to straight down.
constexpr Gravity kLookingDown = {{0, 0, 1}, 0.85};
// The ground may slope by 20 degrees against a given way up.
constexpr double kLeastLevel = 0.94;

struct Scene {
  std::optional<Ground> ground;
  std::vector<Obstacle> obstacles;
};

Gravity GravityAgainst(const Vector3& up) {
  // Dividing by the largest component first keeps the squares finite.
  const double most = std::max({std::abs(up[0]), std::abs(up[1]), std::abs(up[2])});
  return {LevelAxes({-up[0] / most, -up[1] / most, -up[2] / most}).down, kLeastLevel};
}

Scene SceneOn(std::optional<Ground> ground, const Vector3& down, const Relief& relief,
              const std::vector<Surface>& surfaces, Context& context) {
  std::vector<Obstacle> obstacles =
      FindObstacles(relief, ground, FindWalls(relief, surfaces, ground),
                    ground ? ground->plane->normal : down, context);
  return {std::move(ground), std::move(obstacles)};
}

// Tells a table from above from a wall from the front. Things before a wall reach down out of the
// frame, or have room behind them. Those on a table lie in its middle and close to it.
bool ThingsLieOn(const Scene& scene, const Relief& relief) {
  constexpr int kLeastThings = 3;
  constexpr double kHighestThing = 0.2;  // In camera heights.
  const Plane& plane = *scene.ground->plane;
  const auto lying = std::ranges::count_if(scene.obstacles, [&](const Obstacle& obstacle) {
    const Object& object = obstacle.object;
    return relief.SidesReached(object.box) == 0 &&
           std::abs(1 - Dot(plane.normal, *object.center) / plane.distance) < kHighestThing;
  });
  return lying >= kLeastThings && 2 * lying > std::ssize(scene.obstacles);
}

// Things stand on a ground or hide it. A board that leans back is before nearly all that it meets.
bool IsBoard(const Ground& ground, const Relief& relief) {
  constexpr double kLeastOpenRim = 0.9;
  constexpr double kLeastDrop = 0.02;  // As a share of the depth.
  double rim = 0;
  double open_rim = 0;
  for (const Contact& contact : relief.contacts) {
    const bool from_a = std::ranges::binary_search(ground.regions, contact.a);
    if (from_a == std::ranges::binary_search(ground.regions, contact.b)) continue;
    rim += contact.length;
    if ((from_a ? contact.lead : -contact.lead) > kLeastDrop * contact.length &&
        relief.patches[from_a ? contact.b : contact.a].sure)
      open_rim += contact.length;
  }
  return open_rim > kLeastOpenRim * rim;
}

Scene FindScene(const std::optional<Vector3>& up, const Relief& relief,
                const std::vector<Surface>& surfaces, Context& context) {
  const Gravity gravity = up ? GravityAgainst(*up) : kAnyTilt;
  std::optional<Ground> ground = FindGround(relief, gravity, context);
  // Only a known tilt tells a bare table from a board.
  if (ground && !up && !relief.calibrated && IsBoard(*ground, relief)) ground.reset();
  if (!ground && !up) {
    if (std::optional<Ground> table = FindGround(relief, kLookingDown, context)) {
      Scene scene = SceneOn(std::move(table), gravity.down, relief, surfaces, context);
      if (ThingsLieOn(scene, relief)) return scene;
    }
  }
  return SceneOn(std::move(ground), gravity.down, relief, surfaces, context);
}

// Lengths in a camera that was only assumed mean nothing.
void ForgetLengths(FoundScene& scene) {
  for (Surface& surface : scene.surfaces) surface.plane.reset();
  if (scene.ground) scene.ground->plane.reset();
  for (Object& object : scene.objects) {
    object.distance = object.yaw = std::nullopt;
    object.center = object.size = std::nullopt;
  }
}

}  // namespace

FoundScene FindStereoScene(const RatedPartition& partition, const StereoSceneSettings& settings,
                           Context& context) {
  Relief relief(partition, settings.camera, settings.constant, context);
  for (size_t id = 0; id < settings.motions.size(); ++id)
    relief.patches[id].motion = settings.motions[id];
  FoundScene found = {FindSurfaces(relief, context)};
  Scene scene = FindScene(settings.up, relief, found.surfaces, context);
  found.ground = std::move(scene.ground);
  std::vector<Object> objects;
  objects.reserve(scene.obstacles.size());
  for (Obstacle& obstacle : scene.obstacles) objects.push_back(std::move(obstacle.object));
  found.SetObjects(std::move(objects));
  if (!settings.camera) ForgetLengths(found);
  return found;
}

Partition TrimStereoObjects(RatedPartition draft, const StereoSceneSettings& settings,
                            const Matches& matches, int64_t min_area, Context& context) {
  const Relief relief(draft, std::nullopt, settings.constant, context);
  const Scene scene = FindScene(settings.up, relief, FindSurfaces(relief, context), context);
  TrimObjects(scene.obstacles, relief, matches, min_area, draft.labels, context);
  return static_cast<Partition&&>(draft);
}

}  // namespace facet
