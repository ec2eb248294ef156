// Disparities to a small fraction of a pixel.

#ifndef FACET_CORE_MATCHING_STEREO_SUBPIXEL_H_
#define FACET_CORE_MATCHING_STEREO_SUBPIXEL_H_

#include "core/base/context.h"
#include "core/matching/matches.h"
#include "core/matching/stereo/tuning.h"
#include "facet/raster.h"

namespace facet {

// Lucas-Kanade steps on the grey views, pooled over nearby pixels of the same surface. They
// remove the pull towards whole pixels that turns a slanted plane into stairs. Matches with no
// texture around them lose most of their trust.
void RefineSubpixel(const Raster<float>& left, const Raster<float>& right, int steps,
                    Matches& matches, const StereoTuning& tuning, Context& context);

}  // namespace facet

#endif  // FACET_CORE_MATCHING_STEREO_SUBPIXEL_H_
