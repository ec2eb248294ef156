// The kinds and the objects, drawn over the image, and the free space from above.

#ifndef FACET_CORE_OUTPUT_OVERLAY_H_
#define FACET_CORE_OUTPUT_OVERLAY_H_

#include <string>

#include "core/io/codecs/encode.h"
#include "facet/raster.h"
#include "facet/result.h"

namespace facet {

// Tints the kinds, outlines each object, and gives all but the walls their numbers: that of the
// track, if there is one. The free space is an inset. Lines and numbers grow with the picture. The
// result needs its labels.
Raster<Rgb> RenderOverlay(const Result& result, const Image& picture);

// That inset by itself, and out to the longest ray.
Raster<Rgb> RenderFreeSpace(const FreeSpace& space, int height);

// Such as "the way ahead is free for 4.20 m, up to a drop".
std::string WayAhead(const FreeSpace& space);

}  // namespace facet

#endif  // FACET_CORE_OUTPUT_OVERLAY_H_
