// A result at a regular grid of pixels, which bounds the time that its objects take at any size.

#ifndef FACET_CORE_SCENE_SAMPLE_GRID_H_
#define FACET_CORE_SCENE_SAMPLE_GRID_H_

#include <array>
#include <cstdint>

#include "core/base/context.h"
#include "core/image/color_bins.h"
#include "core/scene/found_scene.h"
#include "facet/raster.h"

namespace facet {

struct GridSample {
  float x = 0;  // A whole pixel.
  float y = 0;
  float disparity = 0;  // It stays 0 for flow.
  int32_t region = kMaskedLabel;
  float confidence = 0;  // From 0 to 1.
  uint16_t color = 0;    // See ColorBinOf.
};

using ColorCounts = std::array<float, kColorBins>;

class SampleGrid : public Raster<GridSample> {
 public:
  // The image is the one in whose pixels the result is. A coarser solve has less to tell, and takes
  // only a `share` of the usual samples.
  SampleGrid(const RatedPartition& partition, const Image& image, Context& context,
             double share = 1);

  // For a region that has no sample: one at its centroid, with the colour of the nearest.
  GridSample StandInFor(const Region& region) const;

  int spacing() const { return spacing_; }

 private:
  int spacing_;
};

}  // namespace facet

#endif  // FACET_CORE_SCENE_SAMPLE_GRID_H_
