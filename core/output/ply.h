// A calibrated result in space: as points, and as flat polygons.

#ifndef FACET_CORE_OUTPUT_PLY_H_
#define FACET_CORE_OUTPUT_PLY_H_

#include <string>
#include "absl/status/statusor.h"
#include "facet/raster.h"
#include "facet/result.h"

namespace facet {

// A binary PLY file with one vertex for each pixel of finite depth, row by row: x, y and z in
// metres, its colour in `picture`, its label, and its confidence from 0 to 1. The result needs its
// camera, depth, labels and confidence.
std::string PointCloudPly(const Result& result, const Image& picture);

// A binary PLY file of triangles that face the camera, in metres. A vertex belongs to one region,
// and has its mean colour in `picture`, its id, and those of its surface (or -1) and object (or 0).
// It holds the regions whose confidence reaches `min_confidence`, or without that a half, as far as
// their depth is known and can be told from infinity. The result needs its camera, depth and
// labels.
absl::StatusOr<std::string> MeshPly(const Result& result, const Image& picture);

}  // namespace facet

#endif  // FACET_CORE_OUTPUT_PLY_H_
