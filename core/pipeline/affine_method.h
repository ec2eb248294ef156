// facet's own method: dense matching, then a piecewise-affine Potts partition.

#ifndef FACET_CORE_PIPELINE_AFFINE_METHOD_H_
#define FACET_CORE_PIPELINE_AFFINE_METHOD_H_

#include <optional>

#include "core/base/context.h"
#include "core/matching/confidence/weights.h"
#include "core/matching/evidence.h"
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
};

struct AffineMethod {
  using Matcher = Evidence (*)(const AffineMethod& method, const ImagePair& pair, int64_t min_area,
                               Context& context);

  // `things` may give each pixel's object: see MergeRule. A `draft` reports no progress.
  Estimate Divide(const ImagePair& pair, Evidence evidence, RegionLimits limits,
                  const Raster<int32_t>* things, bool draft, Context& context) const;

  Matcher match = nullptr;
  std::optional<Haste> haste;
  StereoTuning stereo;
  FlowTuning flow;
  PartitionTuning partition;
  std::optional<double> lambda;                // Unset, the tuning's, adapted to the images.
  bool constant = false;                       // Models have no slopes.
  MatchSource source = MatchSource::kCareful;  // Chooses the weights of the confidence.
};

// Matches the views StereoTuning::attempts times, from weak smoothing to strong, and partitions the
// left and the right view of each attempt. The forward matches are what those planes agree on. The
// two views hide different things, so they seldom make the same mistake.
Evidence MatchByVote(const AffineMethod& method, const ImagePair& pair, int64_t min_area,
                     Context& context);

}  // namespace facet

#endif  // FACET_CORE_PIPELINE_AFFINE_METHOD_H_
