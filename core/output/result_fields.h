// The one list of a result's fields. regions.json, the report and the proto conversion all walk it,
// so a new field needs only a member in its struct, a field of that name in the proto, and a row.
//
// A member is a number, a bool, a string, a struct or an enumeration that is listed here, or an
// array, a vector or an optional of those. An enumeration is listed by its NamesOf.
// The proto has the same order after its unspecified zero. Any other number reads as the last name.

#ifndef FACET_CORE_OUTPUT_RESULT_FIELDS_H_
#define FACET_CORE_OUTPUT_RESULT_FIELDS_H_

#include <array>
#include <concepts>
#include <cstdint>
#include <type_traits>

#include "facet/result.h"

namespace facet {

template <typename T, typename Struct>
concept MaybeConst = std::same_as<std::remove_const_t<T>, Struct>;

// Each calls visit(name, member), in the order of the keys in regions.json.

void VisitFields(MaybeConst<Point> auto& point, auto visit) {
  visit("x", point.x);
  visit("y", point.y);
}

void VisitFields(MaybeConst<Box> auto& box, auto visit) {
  visit("x", box.x);
  visit("y", box.y);
  visit("width", box.width);
  visit("height", box.height);
}

void VisitFields(MaybeConst<AffineModel> auto& model, auto visit) {
  visit("offset", model.offset);
  visit("dx", model.dx);
  visit("dy", model.dy);
}

void VisitFields(MaybeConst<Plane> auto& plane, auto visit) {
  visit("normal", plane.normal);
  visit("distance", plane.distance);
}

void VisitFields(MaybeConst<StereoCamera> auto& camera, auto visit) {
  visit("fx", camera.fx);
  visit("fy", camera.fy);
  visit("cx", camera.cx);
  visit("cy", camera.cy);
  visit("baseline", camera.baseline);
  visit("disparity_offset", camera.disparity_offset);
}

void VisitFields(MaybeConst<Neighbor> auto& neighbor, auto visit) {
  visit("id", neighbor.id);
  visit("shared_length", neighbor.shared_length);
  visit("front_id", neighbor.front_id);
}

void VisitFields(MaybeConst<Region> auto& region, auto visit) {
  visit("id", region.id);
  visit("area", region.area);
  visit("box", region.box);
  visit("centroid", region.centroid);
  visit("confidence", region.confidence);
  visit("fit_error", region.fit_error);
  visit("model", region.model);
  visit("neighbors", region.neighbors);
  visit("plane", region.plane);
  visit("track_id", region.track_id);
  visit("outline", region.outline);
}

void VisitFields(MaybeConst<Surface> auto& surface, auto visit) {
  visit("id", surface.id);
  visit("regions", surface.regions);
  visit("area", surface.area);
  visit("plane", surface.plane);
}

void VisitFields(MaybeConst<Ground> auto& ground, auto visit) {
  visit("regions", ground.regions);
  visit("plane", ground.plane);
  visit("confidence", ground.confidence);
}

constexpr auto NamesOf(FreeSpace::End /*end*/) { return std::array{"obstacle", "drop", "unknown"}; }

void VisitFields(MaybeConst<FreeSpace> auto& space, auto visit) {
  visit("angle_min", space.angle_min);
  visit("angle_increment", space.angle_increment);
  visit("near", space.near);
  visit("ranges", space.ranges);
  visit("ends", space.ends);
}

void VisitFields(MaybeConst<Object> auto& object, auto visit) {
  visit("id", object.id);
  visit("regions", object.regions);
  visit("area", object.area);
  visit("box", object.box);
  visit("confidence", object.confidence);
  visit("wall", object.wall);
  visit("track_id", object.track_id);
  visit("motion", object.motion);
  visit("distance", object.distance);
  visit("center", object.center);
  visit("size", object.size);
  visit("yaw", object.yaw);
  visit("moving", object.moving);
  visit("moving_probability", object.moving_probability);
  visit("velocity", object.velocity);
  visit("velocity_error", object.velocity_error);
  visit("speed", object.speed);
}

void VisitFields(MaybeConst<CameraMotion> auto& motion, auto visit) {
  visit("homography", motion.homography);
  visit("rotation", motion.rotation);
  visit("translation", motion.translation);
  visit("confidence", motion.confidence);
}

void VisitFields(MaybeConst<StageTime> auto& stage, auto visit) {
  visit("name", stage.name);
  visit("ms", stage.ms);
}

void VisitFields(MaybeConst<Warning> auto& warning, auto visit) {
  visit("code", warning.code);
  visit("message", warning.message);
}

void VisitFields(MaybeConst<Summary> auto& summary, auto visit) {
  visit("solve_ms", summary.solve_ms);
  visit("energy", summary.energy);
  visit("stages", summary.stages);
  visit("options", summary.options);
  visit("warnings", summary.warnings);
  visit("version", summary.version);
}

// All but the rasters. The regions and their groups may be of any size. The others travel whole in
// a reply's first part, so together they must stay well under 1 MiB.
void VisitFields(MaybeConst<Result> auto& result, auto visit) {
  visit("time", result.time);
  visit("camera", result.camera);
  visit("regions", result.regions);
  visit("surfaces", result.surfaces);
  visit("ground", result.ground);
  visit("objects", result.objects);
  visit("free_space", result.free_space);
  visit("camera_motion", result.camera_motion);
  visit("summary", result.summary);
}

// Whether a raster comes where a request leaves its `rasters` unset.
enum class Sent : uint8_t { kByDefault, kOnRequest };

// Of a Result, or of a RasterChoice, whose members have the same names.
void VisitRasters(auto& owner, auto visit) {
  visit("field", owner.field, Sent::kByDefault);
  visit("labels", owner.labels, Sent::kByDefault);
  visit("confidence", owner.confidence, Sent::kByDefault);
  visit("occlusion", owner.occlusion, Sent::kByDefault);
  visit("depth", owner.depth, Sent::kByDefault);
  visit("rectified", owner.rectified, Sent::kByDefault);
  visit("flow_to_previous", owner.flow_to_previous, Sent::kOnRequest);
  visit("kinds", owner.kinds, Sent::kOnRequest);
}

}  // namespace facet

#endif  // FACET_CORE_OUTPUT_RESULT_FIELDS_H_
