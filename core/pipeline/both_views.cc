#include "core/pipeline/both_views.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "core/base/simd.h"
#include "core/image/grey.h"
#include "core/matching/given_field.h"
#include "core/matching/masked.h"
#include "core/matching/projection.h"
#include "core/matching/stereo/consensus.h"
#include "core/matching/stereo/subpixel.h"
#include "core/partition/affine_potts.h"

namespace facet {
namespace {

constexpr float kSmoothness[] = {1, 0.55F, 1.7F, 0.75F, 1.3F};  // Of the attempts, in a cycle.
constexpr int kRounds = 3;                                      // Of each voter's partition.
constexpr int64_t kLeastArea = 50;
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

// The planes of the first view, trusted as far as its matches agree with them.
Matches VoteOf(const Image& first, const Image& second, const TwoWayMatches& matches,
               const PartitionTuning& tuning, Context& context) {
  const AffinePottsOptions options = {
      .lambda = tuning.lambda, .limits = {kLeastArea}, .reports = false};
  const Partition partition =
      SolveAffinePotts(first, Misfit(first, second, matches, tuning, context), options, context)
          .partition;
  Matches vote = {FieldOf(partition, context), matches.forward.trust};
  context.ForRows(first, [&](int y) {
    VectorFor(0, first.width(),
              [plane = vote.field[0].row(y), match = matches.forward.field[0].row(y),
               trust = vote.trust.row(y)](int x) {
                trust[x] =
                    Max(Select<uint8_t>(std::abs(plane[x] - match[x]) < kSameSurface, trust[x], 0),
                        kPlaneTrust);
              });
  });
  return vote;
}

}  // namespace

StereoMatches MatchByVote(const ImagePair& pair, const Image& right, Range range,
                          const AffineMethod& method, Context& context) {
  Consensus consensus(range);
  // The usual smoothness comes last, since all else of that attempt is kept.
  for (int left_over = method.stereo.attempts - 1;; --left_over) {
    StereoTuning stereo = method.stereo;
    stereo.smoothness *= kSmoothness[left_over % std::size(kSmoothness)];
    StereoMatches found = MatchStereo(pair.first, right, range, stereo, context);
    DropMasked(pair.first.mask, pair.second.mask, found.matches, context);
    found.aligned_right.mask = pair.second.mask;
    PartitionTuning tuning =
        method.partition.ForNoise(found.noise.level).ForSize(1.0 * right.width() * right.height());
    tuning.rounds = kRounds;
    consensus.Add(VoteOf(pair.first, found.aligned_right, found.matches, tuning, context), context);

    const Image first = Mirrored(found.aligned_right, context);
    const Image second = Mirrored(pair.first, context);
    TwoWayMatches mirrored = {Mirrored(found.matches.backward, context),
                              Mirrored(std::move(found.matches.forward), context)};
    RefineSubpixel(ToGrey(first, context), ToGrey(second, context), 1, mirrored.forward, stereo,
                   context);
    consensus.Add(
        Mirrored(Invert(VoteOf(first, second, mirrored, tuning, context), context), context),
        context);

    context.Report(1 - 1.0 * left_over / method.stereo.attempts);
    if (left_over > 0) continue;
    found.matches.forward = consensus.Decide(context);
    return found;
  }
}

}  // namespace facet
