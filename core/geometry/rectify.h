// Undistorts and rectifies a raw view.

#ifndef FACET_CORE_GEOMETRY_RECTIFY_H_
#define FACET_CORE_GEOMETRY_RECTIFY_H_

#include <optional>

#include "core/base/context.h"
#include "core/geometry/depth.h"
#include "core/geometry/lens.h"
#include "facet/calibration.h"
#include "facet/raster.h"

namespace facet {

// From the pixels of a rectified view to positions in the raw one.
class RectificationMap {
 public:
  // The calibration must have raw cameras.
  RectificationMap(const Calibration& calibration, View view);

  std::optional<Point> At(double x, double y) const;

 private:
  StereoCamera camera_;
  double center_column_;
  Lens lens_;
};

// The view of the rectified camera, at the same size. Where the raw view has no pixel, or a masked
// one, it is black and masked; with no such place its mask is empty.
Image Rectify(const Image& raw, const Calibration& calibration, View view, Context& context);

}  // namespace facet

#endif  // FACET_CORE_GEOMETRY_RECTIFY_H_
