// What stereo matching compares at each pixel.

#ifndef FACET_CORE_MATCHING_STEREO_DESCRIPTORS_H_
#define FACET_CORE_MATCHING_STEREO_DESCRIPTORS_H_

#include <cstdint>

#include "core/base/context.h"
#include "core/matching/stereo/tuning.h"
#include "core/matching/working_frame.h"
#include "core/regions/labelling/cost_volume.h"
#include "facet/raster.h"

namespace facet {

// Byte planes: a census signature, which no change of exposure alters, then gradients and colour,
// which place an edge more sharply.
class Descriptors {
 public:
  static constexpr int kCensusPlanes = 4;
  static constexpr int kGradientX = 4;
  static constexpr int kGradientY = 5;
  static constexpr int kColor = 6;
  static constexpr int kPlanes = 9;
  // Rows can be read this far past either end, so that a block's loads need no bounds.
  static constexpr int kMargin = BlockGrid::kSide;

  Descriptors(const WorkingFrame& frame, const StereoTuning& tuning, Context& context);

  int width() const { return bytes_.width() - 2 * kMargin; }
  int height() const { return bytes_.height() / kPlanes; }
  const uint8_t* row(int y, int plane) const { return bytes_.row(y * kPlanes + plane) + kMargin; }

 private:
  Raster<uint8_t> bytes_;
};

// The cost of matching own(x, y) with other(x - d, y), for each candidate d. Colour counts only
// if the views are `aligned` in brightness.
CostVolume<uint8_t> MatchingCosts(const Descriptors& own, const Descriptors& other,
                                  Candidates candidates, bool aligned, const StereoTuning& tuning,
                                  Context& context);

}  // namespace facet

#endif  // FACET_CORE_MATCHING_STEREO_DESCRIPTORS_H_
