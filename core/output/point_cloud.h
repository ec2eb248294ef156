// A calibrated result as points in space.

#ifndef FACET_CORE_OUTPUT_POINT_CLOUD_H_
#define FACET_CORE_OUTPUT_POINT_CLOUD_H_

#include <string>

#include "facet/raster.h"
#include "facet/result.h"

namespace facet {

// A binary PLY file with one vertex for each pixel of finite depth, row by row: x, y and z in
// metres, its colour in `picture`, its label, and its confidence from 0 to 1. The result needs its
// camera, depth, labels and confidence.
std::string PointCloudPly(const Result& result, const Image& picture);

}  // namespace facet

#endif  // FACET_CORE_OUTPUT_POINT_CLOUD_H_
