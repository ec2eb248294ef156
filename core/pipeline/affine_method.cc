#include "core/pipeline/affine_method.h"

#include <utility>

#include "core/matching/flow/flow_match.h"
#include "core/matching/given_field.h"
#include "core/matching/masked.h"
#include "core/matching/search_range.h"
#include "core/matching/stereo/alignment.h"
#include "core/matching/stereo/recall.h"
#include "core/matching/stereo/stereo_match.h"
#include "core/partition/affine_potts.h"
#include "core/pipeline/both_views.h"

namespace facet {
namespace {

// What the partition is fitted to.
struct Evidence {
  TwoWayMatches matches;
  Range range;
  std::optional<WorkingFrame> aligned_second;
  Noise noise;
  Raster<uint8_t> repeats;
};

Evidence StereoEvidence(const ImagePair& pair, const AffineMethod& method, int64_t min_area,
                        Context& context) {
  // The matcher's own alignment takes up only about a row.
  const bool raised = pair.vertical_offset.has_value();
  const Image& given = pair.second.image();
  const WorkingFrame right =
      raised ? Alignment(*pair.vertical_offset, given).Apply(given, context) : pair.second;
  const Range range = RangeOf({pair.problem, pair.first, right, pair.initial, pair.past, pair.range,
                               std::nullopt, pair.rig},
                              method.stereo, context);
  context.BeginStage("match", 0.6);
  // The first look's offset differs from frame to frame, and so then does what it leaves.
  const bool remembers = pair.rig != nullptr && !raised;
  StereoMatches found = method.stereo.attempts > 1
                            ? MatchByVote(pair, right, range, method, min_area, context)
                            : MatchStereo(pair.first, right, range, method.stereo, context,
                                          remembers ? pair.rig->alignment : Alignment());
  if (remembers) pair.rig->alignment = found.alignment.RowsOnly();
  return {std::move(found.matches), range, std::move(found.aligned_right), found.noise,
          std::move(found.repeats)};
}

Evidence FlowEvidence(const ImagePair& pair, const FlowTuning& tuning, Context& context) {
  context.BeginStage("match", 0.6);
  const FlowHints hints = {pair.range.max, pair.past.empty() ? nullptr : &pair.past};
  FlowMatches found = MatchFlow(pair.first, pair.second, hints, tuning, context);
  const Range range = Complete(pair, {0, found.bound});
  return {.matches = std::move(found), .range = range};
}

Evidence GivenEvidence(const ImagePair& pair, Context& context) {
  const Range range = RangeOf(pair, {}, context);
  context.BeginStage("match", 0.6);
  Matches forward = MatchesOf(pair.initial, context);
  Matches backward = Invert(forward, context);
  return {{std::move(forward), std::move(backward)}, range};
}

}  // namespace

Estimate AffineMethod::Run(const ImagePair& pair, RegionLimits limits,
                           const ThingFinder& find_things, Context& context) const {
  Evidence evidence = !pair.initial.empty() ? GivenEvidence(pair, context)
                      : pair.problem == Problem::kFlow
                          ? FlowEvidence(pair, flow, context)
                          : StereoEvidence(pair, *this, limits.min_area, context);
  DropMasked(pair.first.mask(), pair.second.mask(), evidence.matches, context);

  // The confidence must rest on this frame alone, or a wrong plane would vouch for itself.
  std::optional<Matches> own;
  if (pair.problem == Problem::kDisparity && !pair.past.empty()) {
    own = std::move(evidence.matches.forward);
    evidence.matches.forward = Recall(pair.past, *own, context);
  }

  context.BeginStage("partition", 0.97);
  const PartitionTuning tuning = partition.ForNoise(evidence.noise.level)
                                     .ForSize(1.0 * pair.first.width() * pair.first.height());
  const Misfit misfit(pair.first, evidence.aligned_second ? *evidence.aligned_second : pair.second,
                      evidence.matches, tuning, context);
  evidence.aligned_second.reset();
  evidence.matches.backward = {};
  AffinePottsOptions options = {.lambda = lambda.value_or(tuning.lambda),
                                .constant = constant,
                                .limits = limits,
                                .past = pair.past.empty() ? nullptr : &pair.past.regions.labels};
  Raster<int32_t> things;
  if (limits.max_count < RegionLimits().max_count && limits.max_count > 1) {
    AffinePottsOptions free = options;
    free.limits = {limits.min_area};
    free.reports = false;
    things = find_things({SolveAffinePotts(pair.first.image(), misfit, free, context).partition,
                          evidence.matches.forward, 0, evidence.range});
    options.things = &things;
  }
  AffinePottsResult result = SolveAffinePotts(pair.first.image(), misfit, options, context);
  return {std::move(result.partition),
          std::move(own ? *own : evidence.matches.forward),
          result.energy,
          evidence.range,
          options.lambda,
          std::move(evidence.repeats)};
}

}  // namespace facet
