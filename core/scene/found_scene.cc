#include "core/scene/found_scene.h"

#include <algorithm>
#include <utility>

namespace facet {

void FoundScene::SetObjects(std::vector<Object> found) {
  objects = std::move(found);
  for (int id = 0; Object & object : objects) object.id = ++id;
}

std::vector<int32_t> FoundScene::ObjectOfEachRegion(size_t count) const {
  std::vector<int32_t> ids(count);
  for (const Object& object : objects) {
    for (const int region : object.regions) ids[region] = object.id;
  }
  return ids;
}

Raster<int32_t> FoundScene::ObjectOfEachPixel(const RatedPartition& partition) const {
  const std::vector<int32_t> ids = ObjectOfEachRegion(partition.regions.size());
  Raster<int32_t> pixels = partition.labels;
  for (int32_t& label : pixels.values()) label = label == kMaskedLabel ? 0 : ids[label];
  return pixels;
}

Box Union(Box a, Box b) {
  const int x = std::min(a.x, b.x);
  const int y = std::min(a.y, b.y);
  return {x, y, std::max(a.x + a.width, b.x + b.width) - x,
          std::max(a.y + a.height, b.y + b.height) - y};
}

Object ObjectOf(std::vector<int> members, const std::vector<Region>& regions) {
  std::ranges::sort(members);
  Object object = {.box = regions[members.front()].box};
  for (const int id : members) {
    object.area += regions[id].area;
    object.box = Union(object.box, regions[id].box);
    object.confidence += regions[id].confidence * static_cast<double>(regions[id].area);
  }
  object.confidence /= static_cast<double>(object.area);
  object.regions = std::move(members);
  return object;
}

}  // namespace facet
