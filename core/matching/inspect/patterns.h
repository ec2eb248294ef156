// Patterns in one image that mislead matching: a sensor's mosaic, and those that repeat along the
// rows, such as paving and fences.

#ifndef FACET_CORE_MATCHING_INSPECT_PATTERNS_H_
#define FACET_CORE_MATCHING_INSPECT_PATTERNS_H_

#include <cstdint>
#include <vector>

#include "core/base/context.h"
#include "facet/options.h"
#include "facet/raster.h"
#include "facet/result.h"

namespace facet {

// In raw frames of a colour sensor the Bayer pattern stands still, and draws matches to even
// shifts. The images must not have been resampled.
void CheckMosaic(Problem problem, const Image& first, const Image& second,
                 std::vector<Warning>& warnings, Context& context);

// For each cell of a coarse grid: whether the image recurs within `max_period` pixels along its
// rows.
Raster<uint8_t> FindRepeats(const Raster<float>& grey, int max_period, Context& context);

// Lowers the trust in those cells to that share. Smoothing makes a stereo matcher sure of one
// period there, on no better evidence than a distant border.
void DoubtRepeats(const Raster<uint8_t>& repeats, float share, Raster<uint8_t>& trust,
                  Context& context);

}  // namespace facet

#endif  // FACET_CORE_MATCHING_INSPECT_PATTERNS_H_
