// facet's own method: dense matching, then a piecewise-affine Potts partition.

#ifndef FACET_CORE_PIPELINE_AFFINE_METHOD_H_
#define FACET_CORE_PIPELINE_AFFINE_METHOD_H_

#include <optional>

#include "core/base/context.h"
#include "core/matching/confidence/weights.h"
#include "core/matching/flow/tuning.h"
#include "core/matching/image_pair.h"
#include "core/matching/stereo/tuning.h"
#include "core/partition/estimate.h"
#include "core/partition/tuning.h"

namespace facet {

struct AffineMethod {
  Estimate Run(const ImagePair& pair, RegionLimits limits, Context& context) const;

  StereoTuning stereo;
  FlowTuning flow;
  PartitionTuning partition;
  std::optional<double> lambda;                // Unset, the tuning's, adapted to the images.
  bool constant = false;                       // Models have no slopes.
  MatchSource source = MatchSource::kCareful;  // Chooses the weights of the confidence.
};

}  // namespace facet

#endif  // FACET_CORE_PIPELINE_AFFINE_METHOD_H_
