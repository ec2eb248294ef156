// facet's own method: dense matching, then a piecewise-affine Potts partition.

#ifndef FACET_CORE_PIPELINE_AFFINE_METHOD_H_
#define FACET_CORE_PIPELINE_AFFINE_METHOD_H_

#include <functional>
#include <optional>

#include "core/base/context.h"
#include "core/matching/confidence/weights.h"
#include "core/matching/flow/tuning.h"
#include "core/matching/image_pair.h"
#include "core/matching/stereo/tuning.h"
#include "core/partition/estimate.h"
#include "core/partition/tuning.h"

namespace facet {

// How the quick presets save time. They work on a smaller grid, inspect the images there, and do
// not trim objects.
struct Haste {
  // Unless the caller gives a scale, the grid's longer side has this many pixels, or the grid has
  // about this scale if that is more.
  int side;
  double least_scale;
};

struct AffineMethod {
  // Gives each pixel's object, from 1 for the one that matters most, or 0.
  using ThingFinder = std::function<Raster<int32_t>(Estimate)>;

  // Under a limit on the count, a first partition without it finds the things that keep their
  // regions.
  Estimate Run(const ImagePair& pair, RegionLimits limits, const ThingFinder& find_things,
               Context& context) const;

  std::optional<Haste> haste;
  StereoTuning stereo;
  FlowTuning flow;
  PartitionTuning partition;
  std::optional<double> lambda;                // Unset, the tuning's, adapted to the images.
  bool constant = false;                       // Models have no slopes.
  MatchSource source = MatchSource::kCareful;  // Chooses the weights of the confidence.
};

}  // namespace facet

#endif  // FACET_CORE_PIPELINE_AFFINE_METHOD_H_
