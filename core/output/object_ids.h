// For each region of a result, and for each pixel: the id of its object, or 0.

#ifndef FACET_CORE_OUTPUT_OBJECT_IDS_H_
#define FACET_CORE_OUTPUT_OBJECT_IDS_H_

#include <cstdint>
#include <vector>

#include "facet/raster.h"
#include "facet/result.h"

namespace facet {

inline std::vector<int32_t> ObjectOfEachRegion(const Result& result) {
  std::vector<int32_t> ids(result.regions.size());
  for (const Object& object : result.objects) {
    for (const int region : object.regions) ids[region] = object.id;
  }
  return ids;
}

inline Raster<int32_t> ObjectOfEachPixel(const Result& result) {
  const std::vector<int32_t> ids = ObjectOfEachRegion(result);
  Raster<int32_t> pixels(result.labels.width(), result.labels.height());
  for (size_t i = 0; i < pixels.size(); ++i)
    pixels[i] = result.labels[i] == kMaskedLabel ? 0 : ids[result.labels[i]];
  return pixels;
}

}  // namespace facet

#endif  // FACET_CORE_OUTPUT_OBJECT_IDS_H_
