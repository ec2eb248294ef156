#include "core/matching/stereo/semi_global.h"

#include <cmath>

#include "core/base/simd.h"
#include "core/image/displacement.h"
#include "core/image/edge_weights.h"
#include "core/regions/labelling/message_passing.h"

namespace facet {
namespace {

void ReadBlock(const CostVolume<uint8_t>& costs, int block, const uint8_t* beliefs,
               ViewMatches& view, const StereoTuning& tuning) {
  const std::span<const int32_t> labels = costs.labels(block);
  const Box box = costs.grid().box(block);
  Winners winners;
  FindWinners(beliefs, costs.plane(block), static_cast<int>(labels.size()), box.height, winners);
  const int count = box.height * BlockGrid::kSide;
  alignas(64) std::array<float, BlockGrid::kArea> disparity;
  alignas(64) Winners::Plane trust;
  for (int i = 0; i < count; ++i) disparity[i] = labels[winners.index[i]];
  VectorFor(0, count,
            [&winners, tie = tuning.trust_of_tie, gain = tuning.trust_for_lead,
             out = disparity.data(), trusted = trust.data()](int i) {
              const int below = winners.rise_before[i];
              const int above = winners.rise_after[i];
              // Costs of absolute differences rise in a V, not a parabola.
              out[i] += 0.5F * (below - above) / Max(1, Max(below, above));
              trusted[i] = static_cast<uint8_t>(Min(255, tie + gain * winners.lead[i]));
            });
  for (int y = 0, first = 0; y < box.height; ++y, first += BlockGrid::kSide) {
    CopyRow(&disparity[first], box.width, &view.matches.field[0](box.x, box.y + y));
    CopyRow(&trust[first], box.width, &view.matches.trust(box.x, box.y + y));
    CopyRow(&winners.cost[first], box.width, &view.residual(box.x, box.y + y));
  }
}

}  // namespace

ViewMatches MatchSemiGlobally(const Image& image, const CostVolume<uint8_t>& costs,
                              float smoothness, const StereoTuning& tuning, Context& context) {
  const JumpPrices<uint8_t> prices(
      WeighEdges(
          image,
          {.floor = Min(tuning.jump_share_at_edges * smoothness * std::sqrt(smoothness), 1.F),
           .knee = 1},
          context),
      tuning.jump_price * smoothness, context);
  const int width = image.width();
  const int height = image.height();
  ViewMatches view = {{MakeField(1, width, height), {width, height}}, {width, height}};
  PassMessages<uint8_t>(
      costs, prices,
      {.rounds = 1, .step = Round(tuning.step_price * std::sqrt(smoothness)), .damping = 2},
      [&](int block, const uint8_t* beliefs) { ReadBlock(costs, block, beliefs, view, tuning); },
      context);
  return view;
}

}  // namespace facet
