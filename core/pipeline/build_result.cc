#include "core/pipeline/build_result.h"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <utility>

#include "absl/strings/str_format.h"
#include "core/base/simd.h"
#include "core/geometry/depth.h"
#include "core/image/filters.h"
#include "core/matching/confidence/support.h"
#include "core/regions/merge.h"
#include "core/scene/repeats.h"

namespace facet {
namespace {

Warning TooManyRegions(size_t count) {
  return {"TOO_MANY_REGIONS",
          absl::StrFormat("the image broke into more pieces than facet holds, so the smallest "
                          "joined their neighbours, or were left out where a mask cuts them off; "
                          "%d regions are left. Use a mask without dithering, a smoother `initial` "
                          "or a higher price for boundaries",
                          count)};
}

Warning MotionUnknown() {
  return {"MOTION_UNKNOWN",
          "too little that stands still is in both this frame and the one before, as after a cut, "
          "in a blank frame or behind a large moving thing; the camera's motion is only the last "
          "sure one again, so a path is a guess here"};
}

// From the mirrored world of the right camera into the left one's frame.
void Unmirror(double baseline, FoundScene& scene) {
  const auto unmirror = [&](std::optional<Plane>& plane) {
    if (!plane) return;
    auto& [normal, distance] = *plane;
    normal[0] *= -1;
    distance += normal[0] * baseline;
    if (distance < 0) plane = {{-normal[0], -normal[1], -normal[2]}, -distance};
  };
  for (Surface& surface : scene.surfaces) unmirror(surface.plane);
  if (scene.ground) unmirror(scene.ground->plane);
  for (Object& object : scene.objects) {
    if (object.center) object.center->front() = baseline - object.center->front();
    if (object.yaw) *object.yaw *= -1;
  }
  if (!scene.free_space) return;
  FreeSpace& space = *scene.free_space;
  space.angle_min =
      -space.angle_min - space.angle_increment * static_cast<double>(space.ranges.size() - 1);
  std::ranges::reverse(space.ranges);
  std::ranges::reverse(space.ends);
}

// Applies `min_confidence` and `max_depth`. It comes last, since every stage needs the whole field.
void Withhold(const Plan& plan, Result& result, Context& context) {
  if (const std::optional<double> least = plan.request.min_confidence) {
    const auto if_sure = [least = *least](float value, uint8_t confidence) {
      return Select(confidence / 255.0 < least, NAN, value);
    };
    for (Field* field : {&result.field, &result.flow_to_previous}) {
      for (Raster<float>& values : field->components)
        Update(context, if_sure, values, result.confidence);
    }
    Update(context, if_sure, result.depth, result.confidence);
  }
  if (const std::optional<double> most = plan.request.max_depth) {
    const auto if_near = [most = *most](float depth) { return Select(depth > most, NAN, depth); };
    Update(context, if_near, result.depth);
  }
}

}  // namespace

void ResultBuilder::AddRegions(const Estimate& estimate, const Raster<uint8_t>& occlusion,
                               Context& context) {
  const Raster<uint8_t>& mask = views_.upright[views_.own]->mask;
  if (grid_.IsIdentity()) {
    TakeRegions(partition_, context);
    result_.labels = partition_.labels;
    result_.confidence = partition_.confidence;
    if (context.rasters().occlusion) result_.occlusion = occlusion;
  } else {
    Partition left = grid_.Leave(estimate.partition, *views_.ready[views_.own], context);
    Conform(mask, plan_.limits, plan_.constant, left, context);
    RatedPartition full =
        DescribeRegions(std::move(left), grid_.Leave(partition_.confidence, context), context);
    TakeRegions(full, context);
    result_.labels = std::move(full.labels);
    result_.confidence = std::move(full.confidence);
    if (context.rasters().occlusion) result_.occlusion = grid_.Leave(occlusion, context);
  }
  ClearMasked(result_.confidence, context);
  ClearMasked(result_.occlusion, context);

  FindOrigins(context);
  const std::vector<double> errors = MeasureFit(estimate.matches, partition_, context);
  for (Region& region : result_.regions)
    region.fit_error = grid_.LeaveLength(errors[origins_[region.id]]);
  if (views_.calibration) {
    const StereoCamera& camera = result_.camera.emplace(views_.calibration->rectified);
    if (context.rasters().depth) result_.depth = DepthOf(result_.field[0], camera, context);
    for (Region& region : result_.regions)
      region.plane = PlaneOf(region.model[0], camera, plan_.view());
  }
  result_.summary = {.energy = estimate.energy,
                     .options = Report(plan_, {grid_.Leave(estimate.range), estimate.lambda})};
}

void ResultBuilder::ClearMasked(Raster<uint8_t>& raster, Context& context) const {
  if (views_.upright[views_.own]->mask.empty()) return;
  const auto clear = [](uint8_t value, int32_t label) {
    return Select<uint8_t>(label != kMaskedLabel, value, 0);
  };
  Update(context, clear, raster, result_.labels);
}

void ResultBuilder::TakeRegions(const RatedPartition& full, Context& context) {
  overflowed_ = full.overflowed;
  result_.width = full.width();
  result_.height = full.height();
  result_.component_count = full.components;
  const RasterChoice& chosen = context.rasters();
  if (chosen.field || (views_.calibration && (chosen.depth || chosen.flow_to_previous)))
    result_.field = FieldOf(full, context);
  result_.regions = OutlinedRegions(full, context);
}

void ResultBuilder::FindOrigins(Context& context) {
  origins_.resize(result_.regions.size());
  if (grid_.IsIdentity()) return std::iota(origins_.begin(), origins_.end(), 0);
  const Raster<int32_t> entered = grid_.Enter(result_.labels, context);
  origins_ = ForebearsOf(FindOverlaps(partition_.labels, entered, context), std::ssize(origins_));
  // A sliver beside a mask may hold the middle of no working pixel.
  for (const Region& region : result_.regions) {
    if (origins_[region.id] != kMaskedLabel) continue;
    const int32_t* row = result_.labels.row(region.box.y);
    const auto x = static_cast<int>(
        std::find(row + region.box.x, row + result_.labels.width(), region.id) - row);
    origins_[region.id] = std::max(0, partition_.labels[grid_.IndexOf(x, region.box.y)]);
  }
}

void ResultBuilder::AddScene(FoundScene scene) {
  std::vector<std::vector<int>> heirs(partition_.regions.size());
  for (const Region& region : result_.regions) heirs[origins_[region.id]].push_back(region.id);
  // Gives a group the result's regions. Returns what they make up, unless there are none.
  const auto regroup = [&](std::vector<int>& regions) -> std::optional<Object> {
    for (const int origin : std::exchange(regions, {}))
      regions.insert(regions.end(), heirs[origin].begin(), heirs[origin].end());
    std::ranges::sort(regions);
    return regions.empty() ? std::nullopt : std::optional(ObjectOf(regions, result_.regions));
  };
  if (grid_.mirrored() && result_.camera) Unmirror(result_.camera->baseline, scene);

  for (Surface& surface : scene.surfaces) {
    const std::optional<Object> whole = regroup(surface.regions);
    if (whole)
      result_.surfaces.push_back({0, std::move(surface.regions), whole->area, surface.plane});
  }
  std::ranges::stable_sort(result_.surfaces, std::greater(), &Surface::area);
  for (int id = 0; Surface & surface : result_.surfaces) surface.id = id++;
  if (scene.ground) regroup(scene.ground->regions);
  result_.ground = std::move(scene.ground);
  result_.free_space = std::move(scene.free_space);

  for (Object& object : scene.objects) {
    const std::optional<Object> whole = regroup(object.regions);
    if (!whole) continue;
    std::tie(object.area, object.box, object.confidence) =
        std::tie(whole->area, whole->box, whole->confidence);
    if (object.motion) object.motion = grid_.LeaveMotion(*object.motion);
    result_.objects.push_back(std::move(object));
  }
  if (plan_.problem == Problem::kFlow)
    std::ranges::stable_sort(result_.objects, std::greater(), &Object::area);
  for (int id = 0; Object & object : result_.objects) object.id = ++id;

  result_.camera_motion = scene.camera_motion;
}

Result ResultBuilder::Finish(StepScene step, std::vector<Warning> warnings, int64_t& next_track,
                             Context& context) {
  if (Raster<uint8_t>& kinds = step.scene.kinds; !kinds.empty() && context.rasters().kinds) {
    result_.kinds = grid_.IsIdentity() ? std::move(kinds) : grid_.Leave(kinds, context);
    ClearMasked(result_.kinds, context);
  }
  AddScene(std::move(step.scene));
  if (plan_.in_clip) {
    std::vector<bool> taken(step.region_tracks.size());
    for (Region& region : result_.regions) {
      const int32_t origin = origins_[region.id];
      region.track_id = taken[origin] ? next_track++ : step.region_tracks[origin];
      taken[origin] = true;
    }
  }
  if (overflowed_) warnings.push_back(TooManyRegions(result_.regions.size()));
  if (step.repeated) warnings.push_back(RepeatedFrame());
  if (step.motion && !step.motion->sure() && !step.repeated) warnings.push_back(MotionUnknown());
  if (step.motion && result_.camera && context.rasters().flow_to_previous) {
    SceneMotion motion = {step.motion->motions};
    for (const int32_t origin : origins_)
      motion.of_region.push_back(step.motion->of_region[origin]);
    result_.flow_to_previous =
        FlowOf(result_.labels, result_.field[0], motion, *result_.camera, context);
  }
  result_.summary.warnings = std::move(warnings);
  if (views_.rectified && context.rasters().rectified)
    result_.rectified = std::move(*views_.rectified);
  Withhold(plan_, result_, context);
  // These were needed for others.
  if (!context.rasters().field) result_.field = {};
  if (!context.rasters().labels) result_.labels = {};
  if (!context.rasters().confidence) result_.confidence = {};
  return std::move(result_);
}

}  // namespace facet
