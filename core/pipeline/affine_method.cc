#include "core/pipeline/affine_method.h"

#include <utility>

#include "core/matching/fusion.h"
#include "core/matching/projection.h"
#include "core/partition/affine_potts.h"

namespace facet {

Evidence AffineMethod::Match(const ImagePair& pair, Context& context) const {
  if (!pair.initial.empty()) return TakeGivenField(pair, context);
  return pair.problem == Problem::kFlow ? MatchFrames(pair, flow, context)
                                        : MatchViews(pair, stereo, context);
}

Estimate AffineMethod::Divide(const ImagePair& pair, Evidence evidence, RegionLimits limits,
                              const Raster<int32_t>* things, bool draft, Context& context) const {
  DropMasked(pair.first.mask(), pair.second.mask(), evidence.matches, context);
  // The confidence must rest on this frame alone, or a wrong plane would vouch for itself.
  std::optional<Matches> own;
  if (pair.problem == Problem::kDisparity && !pair.past.empty()) {
    own = std::move(evidence.matches.forward);
    evidence.matches.forward = Recall(pair.past, *own, context);
  }

  const PartitionTuning tuning = partition.ForNoise(evidence.noise.level)
                                     .ForSize(1.0 * pair.first.width() * pair.first.height());
  const Misfit misfit(pair.first, evidence.second, evidence.matches, tuning, context);
  evidence.second = Image();
  evidence.matches.backward = {};
  const AffinePottsOptions options = {
      .lambda = lambda.value_or(tuning.lambda),
      .constant = constant,
      .limits = limits,
      .past = pair.past.empty() ? nullptr : &pair.past.regions.labels,
      .things = things,
      .reports = !draft};
  AffinePottsResult result = SolveAffinePotts(pair.first.image(), misfit, options, context);
  return {std::move(result.partition),
          std::move(own ? *own : evidence.matches.forward),
          result.energy,
          evidence.range,
          options.lambda,
          std::move(evidence.repeats)};
}

}  // namespace facet
