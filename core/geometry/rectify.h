// Undistorts and rectifies raw views. The calibrations here must have raw cameras.

#ifndef FACET_CORE_GEOMETRY_RECTIFY_H_
#define FACET_CORE_GEOMETRY_RECTIFY_H_

#include "core/base/context.h"
#include "core/geometry/depth.h"
#include "core/geometry/lens.h"
#include "facet/calibration.h"
#include "facet/raster.h"

namespace facet {

// Where a rectified pixel lies in the raw view, if that shows it.
struct RawPosition {
  float x = -1;
  float y = -1;

  bool shown() const { return x > -1; }
};

// From the pixels of a rectified view to positions in the raw one, which has the given size.
class RawLocator {
 public:
  RawLocator(const Calibration& calibration, View view, int width, int height);

  RawPosition At(double x, double y) const;

 private:
  StereoCamera camera_;
  double center_column_;
  Lens lens_;
  int width_;
  int height_;
};

// The same rig, with rectified views of this size that span `degrees` from side to side.
Calibration WithFieldOfView(Calibration calibration, double degrees, int width, int height);

// It depends on no image, so one map serves all frames of a camera.
Raster<RawPosition> RectificationMap(const Calibration& calibration, View view, int width,
                                     int height, Context& context);

// The rectified view, by a map for the raw one's size. Where the raw view has no pixel, or a masked
// one, it is black and masked; with no such place its mask is empty.
Image Remap(const Image& raw, const Raster<RawPosition>& map, Context& context);

}  // namespace facet

#endif  // FACET_CORE_GEOMETRY_RECTIFY_H_
