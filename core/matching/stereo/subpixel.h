// Disparities to a small fraction of a pixel.

#ifndef FACET_CORE_MATCHING_STEREO_SUBPIXEL_H_
#define FACET_CORE_MATCHING_STEREO_SUBPIXEL_H_

#include "core/base/context.h"
#include "core/matching/matches.h"
#include "core/matching/stereo/tuning.h"
#include "facet/raster.h"

namespace facet {

// A Lucas-Kanade step on the grey views, pooled over nearby pixels of the same surface. It
// removes the pull towards whole pixels that turns a slanted plane into stairs. Returns the weight
// of each pool, which says how much texture there is.
Raster<float> RefineSubpixel(const Raster<float>& left, const Raster<float>& right,
                             Matches& matches, const StereoTuning& tuning, Context& context);

}  // namespace facet

#endif  // FACET_CORE_MATCHING_STEREO_SUBPIXEL_H_
