#include "core/scene/stereo_scene.h"

#include <algorithm>
#include <cmath>
#include <functional>
#include <utility>

#include "core/base/math.h"
#include "core/scene/stereo/free_space.h"

namespace facet {
namespace {

// A region with less of the image than this does not know its plane well enough to extend it.
constexpr double kLeastSeed = 0.002;
// A surface may be uneven by this share of its depth.
constexpr double kUnevenness = 0.01;
constexpr double kLeastShareOn = 0.9;
// A small region lies near any plane that cuts it, so it must also face the same way: cos 20.
constexpr double kLeastAgreement = 0.94;

bool LiesOn(const Patch& patch, const AffineModel& plane) {
  const auto on = std::ranges::count_if(patch.samples, [&](const Sample& s) {
    return std::abs(s.parallax - plane.At(s.x, s.y)) <= kDisparityNoise + kUnevenness * s.parallax;
  });
  return static_cast<double>(on) >= kLeastShareOn * static_cast<double>(patch.samples.size());
}

// The largest first.
std::vector<Surface> FindSurfaces(const Relief& relief, Context& context) {
  std::vector<Surface> surfaces;
  // Regions come largest first, so each surface's first one is its seed.
  for (const Region& region : relief.partition.regions) {
    context.Poll();
    const Patch& patch = relief.patches[region.id];
    if (patch.confidence < 0.5) continue;
    auto surface = std::ranges::find_if(surfaces, [&](const Surface& candidate) {
      const Patch& seed = relief.patches[candidate.regions.front()];
      return seed.normal.dot(patch.normal) >= kLeastAgreement && LiesOn(patch, seed.parallax);
    });
    if (surface == surfaces.end()) {
      if (patch.area < kLeastSeed * relief.area) continue;
      surface = surfaces.emplace(surface);
    }
    surface->regions.push_back(region.id);
    surface->area += region.area;
  }
  std::ranges::stable_sort(surfaces, std::greater(), &Surface::area);
  int id = 0;
  for (Surface& surface : surfaces) {
    surface.id = id++;
    PlaneFit fit;
    for (const int region : surface.regions) {
      const Patch& patch = relief.patches[region];
      for (const Sample& sample : patch.samples) fit.Add(sample, patch.area_per_sample());
    }
    surface.plane = relief.PlaneWith(fit.Solve());
  }
  return surfaces;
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

FoundScene FindStereoScene(const StereoSight& sight, const StereoSceneSettings& settings,
                           StereoHistory& history, Context& context, const SceneJudges& judges) {
  Relief relief(sight.partition, settings.camera, settings.constant, context);
  for (size_t id = 0; id < history.heritage.size(); ++id) {
    if (history.heritage[id].motion != Heritage::kFixed) continue;
    relief.patches[id].fixed = true;
    relief.patches[id].confidence = 0;
  }
  std::optional<Vector3> down;
  if (settings.up) down = -Vector3(settings.up->data()).stableNormalized();
  if (down && settings.camera_height)
    history.level = {{{down->x(), down->y(), down->z()}, *settings.camera_height}, kMostLevelOdds};
  const std::optional<Level>& level = history.level =
      FindLevel(relief, down, history.level, judges.level, context);

  Headroom headroom;
  if (level && settings.step_height)
    headroom.step = static_cast<float>(*settings.step_height / level->plane.distance);
  if (level && settings.clearance)
    headroom.clearance = static_cast<float>(*settings.clearance / level->plane.distance);
  const Terrain terrain(relief, level ? std::optional(level->plane) : std::nullopt,
                        down.value_or(Vector3::UnitY()), headroom);
  Kinds kinds =
      FindKinds({relief, sight.matches, sight.occlusion, sight.image}, terrain, judges, context);

  FoundScene scene;
  context.SideBySide(
      [&] {
        Things things =
            FindThings(kinds, relief, terrain, sight.image, history.heritage, judges, context);
        scene.SetObjects(std::move(things.objects));
        if (level) scene.ground = {std::move(things.ground), level->plane, Logistic(level->odds)};
      },
      [&] {
        scene.surfaces = FindSurfaces(relief, context);
        if (settings.camera) scene.free_space = FindFreeSpace(kinds, relief, terrain, context);
      });
  scene.kinds = std::move(kinds.pixels);
  if (!settings.camera) ForgetLengths(scene);
  return scene;
}

}  // namespace facet
