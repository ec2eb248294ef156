// The camera's homography to a small fraction of a pixel.

#ifndef FACET_CORE_SCENE_FLOW_REGISTER_FRAMES_H_
#define FACET_CORE_SCENE_FLOW_REGISTER_FRAMES_H_

#include <vector>

#include "core/fitting/normal_equations.h"
#include "core/geometry/background_motion.h"
#include "facet/raster.h"

namespace facet {

// Aligns the images themselves at these pixels of still regions, from a homography that is right
// within about a pixel. Its last entry comes back as 1.
BackgroundMotion::Matrix RegisterFrames(const Image& first, const Image& second,
                                        const std::vector<Point>& still,
                                        const BackgroundMotion::Matrix& homography);

// How the grey at a point grows with eight entries of a homography near the identity, and with a
// gain and an offset.
Unknowns<10> SlopesOfGrey(Point at, Point gradient, double grey);

}  // namespace facet

#endif  // FACET_CORE_SCENE_FLOW_REGISTER_FRAMES_H_
