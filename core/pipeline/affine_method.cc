#include "core/pipeline/affine_method.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "core/base/simd.h"
#include "core/matching/projection.h"
#include "core/matching/stereo/fusion.h"
#include "core/matching/stereo/subpixel.h"
#include "core/partition/affine_potts.h"

namespace facet {
namespace {

// Of the attempts, from the last to the first. The weakest needs most memory, so no votes wait
// beside it.
constexpr float kSmoothness[] = {1, 1.7F, 0.75F, 0.55F};
constexpr uint8_t kPlaneTrust = 20;  // Of a plane, where no match bears it out.

// In a mirror, the right view is a left one.
template <typename T>
Raster<T> Mirrored(Raster<T> raster, Context& context) {
  context.ForRows(raster,
                  [&](int y) { std::reverse(raster.row(y), raster.row(y) + raster.width()); });
  return raster;
}

Image Mirrored(Image image, Context& context) {
  for (Raster<float>& channel : image.channels) channel = Mirrored(std::move(channel), context);
  image.mask = Mirrored(std::move(image.mask), context);
  return image;
}

Matches Mirrored(Matches matches, Context& context) {
  matches.field[0] = Mirrored(std::move(matches.field[0]), context);
  return {Negated(std::move(matches.field), context), Mirrored(std::move(matches.trust), context)};
}

TwoWayMatches Mirrored(TwoWayMatches matches, Context& context) {
  return {Mirrored(std::move(matches.backward), context),
          Mirrored(std::move(matches.forward), context)};
}

// The planes of the first view, trusted as far as its matches agree with them.
Matches VoteOf(const Image& first, const Misfit& misfit, int64_t min_area, Context& context) {
  const AffinePottsOptions options = {
      .lambda = misfit.tuning().lambda, .limits = {min_area}, .reports = false};
  const Partition partition = SolveAffinePotts(first, misfit, options, context).partition;
  Matches vote = {FieldOf(partition, context), misfit.matches().trust};
  context.ForRows(first, [&](int y) {
    VectorFor(0, first.width(),
              [plane = vote.field[0].row(y), match = misfit.matches().field[0].row(y),
               trust = vote.trust.row(y)](int x) {
                trust[x] =
                    Max(Select<uint8_t>(std::abs(plane[x] - match[x]) < kSameSurface, trust[x], 0),
                        kPlaneTrust);
              });
  });
  return vote;
}

// The same for the right view, in the left one's pixels. `found` is mirrored in place, and back.
Matches VoteOfRight(const Image& left, StereoMatches& found, const StereoTuning& stereo,
                    const PartitionTuning& tuning, int64_t min_area, Context& context) {
  const WorkingFrame first = Mirrored(found.aligned_right.image(), context);
  found.aligned_right = Image();
  TwoWayMatches matches = Mirrored(std::move(found.matches), context);
  const Misfit misfit = [&] {
    const WorkingFrame second = Mirrored(left, context);
    RefineSubpixel(first.grey(context), second.grey(context), matches.forward, stereo, context);
    return Misfit(first, second, matches, tuning, context);
  }();
  const Matches vote = VoteOf(first.image(), misfit, min_area, context);
  found.aligned_right = Mirrored(first.image(), context);
  found.matches = Mirrored(std::move(matches), context);
  return Mirrored(Invert(vote, context), context);
}

StereoMatches Vote(const ImagePair& pair, const WorkingFrame& right, Range range,
                   const AffineMethod& method, int64_t min_area, Context& context) {
  Consensus consensus(range);
  // The usual smoothness comes last, since all else of that attempt is kept.
  for (int left_over = method.stereo.attempts - 1;; --left_over) {
    StereoTuning stereo = method.stereo;
    stereo.smoothness *= kSmoothness[left_over % std::size(kSmoothness)];
    StereoMatches found = MatchStereo(pair.first, right, range, stereo, context);
    DropMasked(pair.first.mask(), pair.second.mask(), found.matches, context);
    PartitionTuning tuning =
        method.partition.ForNoise(found.noise.level).ForSize(1.0 * right.width() * right.height());
    tuning.rounds = PartitionTuning().rounds;
    consensus.Add(VoteOf(pair.first.image(),
                         {pair.first, found.aligned_right, found.matches, tuning, context},
                         min_area, context),
                  context);
    consensus.Add(VoteOfRight(pair.first.image(), found, stereo, tuning, min_area, context),
                  context);

    context.Report(1 - 1.0 * left_over / method.stereo.attempts);
    if (left_over > 0) continue;
    found.matches.forward = consensus.Decide(context);
    return found;
  }
}

}  // namespace

Evidence MatchByVote(const AffineMethod& method, const ImagePair& pair, int64_t min_area,
                     Context& context) {
  const auto vote = [&](const WorkingFrame& right, Range range, const Alignment& /*start*/) {
    return Vote(pair, right, range, method, min_area, context);
  };
  return MatchViews(pair, method.stereo, vote, context);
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
