// What the regions of a step make up, in the pixels and the camera of the working grid.

#ifndef FACET_CORE_SCENE_FOUND_SCENE_H_
#define FACET_CORE_SCENE_FOUND_SCENE_H_

#include <cmath>
#include <cstdint>
#include <optional>
#include <vector>

#include "core/regions/describe.h"
#include "facet/raster.h"
#include "facet/result.h"

namespace facet {

struct FoundScene {
  // Numbers them in this order.
  void SetObjects(std::vector<Object> found);
  // For each of `count` regions, and for each pixel: the id of its object, or 0.
  std::vector<int32_t> ObjectOfEachRegion(size_t count) const;
  Raster<int32_t> ObjectOfEachPixel(const RatedPartition& partition) const;

  std::vector<Surface> surfaces;
  std::optional<Ground> ground;
  std::vector<Object> objects;
  std::optional<CameraMotion> camera_motion;
  Raster<uint8_t> kinds;
  std::optional<FreeSpace> free_space;
};

inline Point operator+(Point a, Point b) { return {a.x + b.x, a.y + b.y}; }
inline Point operator-(Point a, Point b) { return {a.x - b.x, a.y - b.y}; }
inline Point operator*(double times, Point a) { return {times * a.x, times * a.y}; }
inline double Dot(Point a, Point b) { return a.x * b.x + a.y * b.y; }
inline double Length(Point way) { return std::sqrt(Dot(way, way)); }

// The smallest box that holds both.
Box Union(Box a, Box b);

// The object that these regions make up, with its area, box and confidence. It has no id yet.
Object ObjectOf(std::vector<int> members, const std::vector<Region>& regions);

// A flow region's motion at a point.
inline Point MotionAt(const Region& region, Point at) {
  return {region.model[0].At(at.x, at.y), region.model[1].At(at.x, at.y)};
}

}  // namespace facet

#endif  // FACET_CORE_SCENE_FOUND_SCENE_H_
