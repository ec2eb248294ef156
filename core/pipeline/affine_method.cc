#include "core/pipeline/affine_method.h"

#include <algorithm>
#include <cmath>
#include <optional>
#include <utility>

#include "core/image/edge_weights.h"
#include "core/matching/given_field.h"
#include "core/matching/masked.h"
#include "core/matching/search_range.h"
#include "core/matching/stereo/alignment.h"
#include "core/partition/affine_potts.h"
#include "core/pipeline/option_table.h"

namespace facet {
namespace {

// What the partition is fitted to, and the energy that suits it.
struct Evidence {
  TwoWayMatches matches;
  std::optional<Image> aligned_second;
  MisfitWeights weights;
  EdgeResponse edges;
  double lambda = 0;  // For an image of kTypicalPixels.
};

constexpr double kSmallPixels = 80'000;
constexpr double kTypicalPixels = 200'000;
constexpr double kLargePixels = 500'000;
// Misfit in flow is mostly motion that is not rigid. In stereo it is shape, which earns regions.
constexpr double kFlowNoiseFloor = 0.1;

// The noisier the views, the less a single pixel's looks count, the sooner a match passes for an
// outlier, and the more a boundary costs.
Evidence StereoEvidence(StereoMatches found) {
  const float noise = found.noise;
  return {.matches = std::move(found.matches),
          .aligned_second = std::move(found.aligned_right),
          .weights = {.penalty = {.knee = 0.35F, .cap = 2 / std::sqrt(noise)},
                      .guess = 0.04F,
                      .appearance = {.unlikeness = 0.53F / (noise * noise),
                                     .conflict = 0.3F / (noise * noise)}},
          .edges = {.floor = 0.1F, .knee = 2},
          .lambda = 12 * std::sqrt(noise)};
}

// Flow is finer than disparity but has larger jumps, and its holes are filled with more care.
Evidence FlowEvidence(TwoWayMatches matches) {
  return {.matches = std::move(matches),
          .weights = {.penalty = {.knee = 0.15F, .cap = 4},
                      .guess = 0.12F,
                      .appearance = {.unlikeness = 1}},
          .edges = {.floor = 0.15F, .knee = 2},
          .lambda = 5};
}

// The caller's field may be exact, and the views unaligned, so the images get little say.
Evidence GivenEvidence(const Field& field, Context& context) {
  const bool flow = field.component_count() == 2;
  Evidence evidence = {.matches = {.forward = MatchesOf(field, context)},
                       .weights = {.penalty = {.knee = flow ? 0.1F : 0.35F, .cap = 2},
                                   .guess = 0.04F,
                                   .appearance = {.unlikeness = 0.5F, .conflict = 0.1F}},
                       .edges = {.floor = 0.1F, .knee = 2},
                       .lambda = flow ? 3.0 : 12.0};
  evidence.matches.backward = Invert(evidence.matches.forward, context);
  return evidence;
}

// In a larger picture of the same scene, areas grow with the pixels and boundaries only with their
// root. The values grow too, and a surface strays from its plane by more pixels.
void ScaleToSize(double pixels, Evidence& evidence) {
  evidence.lambda *= std::sqrt(std::max(pixels, kSmallPixels) / kTypicalPixels);
  const auto stretch = static_cast<float>(std::sqrt(std::max(1.0, pixels / kLargePixels)));
  evidence.weights.penalty.knee *= stretch;
  evidence.weights.penalty.cap *= stretch;
  evidence.lambda /= std::sqrt(stretch);  // Some of the finer detail deserves regions of its own.
}

Evidence Gather(const AffineMethod& method, const ImagePair& pair, Options& options,
                Context& context) {
  if (pair.initial.empty() && pair.problem == Problem::kDisparity) {
    // The matcher's own alignment takes up only about a row.
    const std::optional<Image> raised =
        pair.vertical_offset
            ? std::optional(
                  Alignment(*pair.vertical_offset, pair.second).Apply(pair.second, context))
            : std::nullopt;
    const Image& right = raised ? *raised : pair.second;
    CompleteRange({pair.problem, pair.first, right, pair.initial, pair.past}, options, context);
    context.BeginStage("match", 0.6);
    return StereoEvidence(MatchStereo(pair.first, right, RangeOf(options), method.stereo, context));
  }
  context.BeginStage("match", 0.6);
  if (!pair.initial.empty()) return GivenEvidence(pair.initial, context);
  FlowMatchOptions flow = method.flow;
  flow.max_motion = options.max_motion;
  if (!pair.past.empty()) flow.past = &pair.past;
  FlowMatches found = MatchFlow(pair.first, pair.second, flow, context);
  options.max_motion = options.max_motion.value_or(std::min(found.bound, kMaxRange));
  return FlowEvidence(std::move(found));
}

}  // namespace

Estimate AffineMethod::Run(const ImagePair& pair, Options& options, Context& context) const {
  Evidence evidence = Gather(*this, pair, options, context);
  DropMasked(pair.first.mask, pair.second.mask, evidence.matches, context);
  CompleteRange(evidence.matches.forward, options, context);
  ScaleToSize(static_cast<double>(pair.first.width()) * pair.first.height(), evidence);
  options.lambda = options.lambda.value_or(evidence.lambda);

  context.BeginStage("partition", 0.97);
  const Misfit misfit(pair.first, evidence.aligned_second ? *evidence.aligned_second : pair.second,
                      evidence.matches, evidence.weights, context);
  evidence.aligned_second.reset();
  evidence.matches.backward = {};
  const EdgeWeights edges = WeighEdges(pair.first, evidence.edges, context);
  AffinePottsResult result = SolveAffinePotts(
      misfit, edges,
      {.lambda = *options.lambda,
       .constant = options.model == ModelKind::kConstant,
       .limits = LimitsOf(options),
       .noise_floor =
           pair.problem == Problem::kFlow ? std::optional(kFlowNoiseFloor) : std::nullopt,
       .past = pair.past.empty() ? nullptr : &pair.past.regions.labels,
       .effort = partition},
      context);
  return {std::move(result.partition), std::move(evidence.matches.forward), result.energy};
}

}  // namespace facet
