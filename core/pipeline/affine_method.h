// facet's own method: dense matching, then a piecewise-affine Potts partition.

#ifndef FACET_CORE_PIPELINE_AFFINE_METHOD_H_
#define FACET_CORE_PIPELINE_AFFINE_METHOD_H_

#include "core/base/context.h"
#include "core/matching/flow/flow_match.h"
#include "core/matching/image_pair.h"
#include "core/matching/stereo/stereo_match.h"
#include "core/partition/affine_potts.h"

namespace facet {

struct AffineMethod {
  StereoMatchOptions stereo;
  FlowMatchOptions flow;
  PartitionEffort partition;

  // Completes `options` with the values that it finds.
  Estimate Run(const ImagePair& pair, Options& options, Context& context) const;
};

}  // namespace facet

#endif  // FACET_CORE_PIPELINE_AFFINE_METHOD_H_
