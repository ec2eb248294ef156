// The one list of a result's fields. regions.json, the report and the proto conversion all walk it,
// so a new field needs only a member in its struct, a field of that name in the proto, and its name
// here.
//
// A member is a number, a bool, a string, a struct or an enumeration that is listed here, or an
// array, a vector or an optional of those. An enumeration is listed by its NamesOf.
// The proto has the same order after its unspecified zero. Any other number reads as the last name.

#ifndef FACET_CORE_OUTPUT_RESULT_FIELDS_H_
#define FACET_CORE_OUTPUT_RESULT_FIELDS_H_

#include <array>
#include <concepts>
#include <type_traits>

#include "facet/result.h"
#include "facet/solve.h"

namespace facet {

template <typename T, typename Struct>
concept MaybeConst = std::same_as<std::remove_const_t<T>, Struct>;

// Defines VisitFields(value, visit), which calls visit(name, member) for each member in turn. Each
// rescan unrolls one more, so a list of over thirty would not compile.
#define FACET_FIELDS(Struct, ...)                                \
  void VisitFields(MaybeConst<Struct> auto& value, auto visit) { \
    FACET_RESCAN(FACET_VISIT(__VA_ARGS__, ))                     \
  }
#define FACET_VISIT(member, ...) \
  visit(#member, value.member);  \
  __VA_OPT__(FACET_VISIT_AGAIN FACET_PARENS(__VA_ARGS__))
#define FACET_VISIT_AGAIN() FACET_VISIT
#define FACET_PARENS ()
#define FACET_RESCAN(code) FACET_SCANS(FACET_SCANS(FACET_SCANS(FACET_SCANS(FACET_SCANS(code)))))
#define FACET_SCANS(code) FACET_SCAN(FACET_SCAN(FACET_SCAN(FACET_SCAN(FACET_SCAN(code)))))
#define FACET_SCAN(code) code

constexpr auto NamesOf(FreeSpace::End /*end*/) { return std::array{"obstacle", "drop", "unknown"}; }

// In the order of the keys in regions.json.
FACET_FIELDS(Point, x, y)
FACET_FIELDS(Box, x, y, width, height)
FACET_FIELDS(AffineModel, offset, dx, dy)
FACET_FIELDS(Plane, normal, distance)
FACET_FIELDS(StereoCamera, fx, fy, cx, cy, baseline, disparity_offset)
FACET_FIELDS(Neighbor, id, shared_length, front_id)
FACET_FIELDS(Region, id, area, box, centroid, confidence, fit_error, model, neighbors, plane,
             track_id, outline)
FACET_FIELDS(Surface, id, regions, area, plane)
FACET_FIELDS(Ground, regions, plane, confidence)
FACET_FIELDS(FreeSpace, angle_min, angle_increment, near, ranges, ends)
FACET_FIELDS(Object, id, regions, area, box, confidence, wall, track_id, motion, distance, center,
             size, yaw, moving, moving_probability, velocity, velocity_error, speed)
FACET_FIELDS(CameraMotion, homography, rotation, translation, confidence)
FACET_FIELDS(StageTime, name, ms)
FACET_FIELDS(Warning, code, message)
FACET_FIELDS(Summary, solve_ms, energy, stages, options, warnings, version)

// All but the rasters. The regions and their groups may be of any size. The others travel whole in
// a reply's first part, so together they must stay well under 1 MiB.
FACET_FIELDS(Result, time, camera, regions, surfaces, ground, objects, free_space, camera_motion,
             summary)

// Of a Result, or of a RasterChoice, whose members have the same names.
void VisitRasters(auto& owner, auto visit) {
  visit("field", owner.field);
  visit("labels", owner.labels);
  visit("confidence", owner.confidence);
  visit("occlusion", owner.occlusion);
  visit("depth", owner.depth);
  visit("rectified", owner.rectified);
  visit("flow_to_previous", owner.flow_to_previous);
  visit("kinds", owner.kinds);
}

// These two are no part of a result, but travel in the same way.
FACET_FIELDS(Progress, stage, fraction, iteration, energy)
void VisitFields(MaybeConst<RasterChoice> auto& choice, auto visit) {
  VisitRasters(choice, visit);
  visit("outlines", choice.outlines);
}

}  // namespace facet

#endif  // FACET_CORE_OUTPUT_RESULT_FIELDS_H_
