// facet's own method: dense matching, then a piecewise-affine Potts partition.

#ifndef FACET_CORE_PIPELINE_AFFINE_METHOD_H_
#define FACET_CORE_PIPELINE_AFFINE_METHOD_H_

#include <optional>
#include <vector>

#include "core/base/context.h"
#include "core/matching/evidence.h"
#include "core/matching/fusion.h"
#include "core/partition/estimate.h"
#include "core/partition/tuning.h"
#include "core/regions/merge.h"

namespace facet {

// How the quick presets save time. They work on a smaller grid, and inspect the images there.
struct Haste {
  // Unless the caller gives a scale, the grid's longer side has this many pixels, or the grid has
  // about this scale if that is more.
  int side;
  double least_scale;
  double most_pixels = 1e9;  // That scale gives way to this bound.
};

// One more solve of the pair. Each size and each direction makes mistakes of its own.
struct Look {
  double size = 1;        // As a share of the working grid's.
  bool backward = false;  // From the second image to the first.
  float smoothness = 1;   // Of the stereo matcher, over the usual.
};

struct AffineMethod {
  Evidence Match(const ImagePair& pair, Context& context) const;

  // `things` may give each pixel's object: see MergeRule. A `draft` reports no progress.
  Estimate Divide(const ImagePair& pair, Evidence evidence, RegionLimits limits,
                  const Raster<int32_t>* things, bool draft, Context& context) const;

  std::optional<Haste> haste;
  std::vector<Look> looks;  // Their results vote, and the last partition is fitted to the vote.
  VoteTuning vote;
  StereoTuning stereo;
  FlowTuning flow;
  PartitionTuning partition;
  std::optional<double> lambda;  // Unset, the tuning's, adapted to the images.
  bool constant = false;         // Models have no slopes.
};

}  // namespace facet

#endif  // FACET_CORE_PIPELINE_AFFINE_METHOD_H_
