#include "core/matching/stereo/semi_global.h"

#include <algorithm>
#include <array>
#include <cmath>

#include "core/base/simd.h"
#include "core/image/displacement.h"
#include "core/image/edge_weights.h"
#include "core/regions/labelling/message_passing.h"

namespace facet {
namespace {

using BlockBytes = std::array<uint8_t, BlockGrid::kArea>;

void ReadBlock(const CostVolume<uint8_t>& costs, int block, const uint8_t* beliefs,
               ViewMatches& view, const StereoTuning& tuning) {
  constexpr ptrdiff_t kStride = CostVolume<uint8_t>::kPlaneStride;
  const std::span<const int32_t> labels = costs.labels(block);
  const int count = static_cast<int>(labels.size());
  alignas(64) BlockBytes lowest;
  alignas(64) BlockBytes winner = {};
  alignas(64) BlockBytes rival;  // The lowest belief that is not next to the winner.
  lowest.fill(255);
  rival.fill(255);
  for (int k = 0; k < count; ++k) {
    VectorFor(0, BlockGrid::kArea,
              [index = static_cast<uint8_t>(k), belief = beliefs + k * kStride, low = lowest.data(),
               best = winner.data()](int i) {
                best[i] = Select(belief[i] < low[i], index, best[i]);
                low[i] = Min(low[i], belief[i]);
              });
  }
  for (int k = 0; k < count; ++k) {
    VectorFor(0, BlockGrid::kArea,
              [next = static_cast<uint8_t>(k + 1), belief = beliefs + k * kStride,
               other = rival.data(), best = winner.data()](int i) {
                other[i] = Min(other[i], Select<uint8_t>(static_cast<uint8_t>(next - best[i]) <= 2,
                                                         255, belief[i]));
              });
  }

  // Fetching is apart from the arithmetic, which can then be vectorised.
  const uint8_t* cost = costs.plane(block);
  alignas(64) BlockBytes before;
  alignas(64) BlockBytes after;
  alignas(64) BlockBytes paid;
  alignas(64) std::array<int32_t, BlockGrid::kArea> label;
  std::array<ptrdiff_t, 256> steps;  // To the neighbouring planes, if both exist.
  for (int k = 0; k < count; ++k) steps[k] = k > 0 && k + 1 < count ? kStride : 0;
  const Box box = costs.grid().box(block);
  for (int i = 0; i < box.height * BlockGrid::kSide; ++i) {
    const int k = winner[i];
    const ptrdiff_t at = k * kStride + i;
    before[i] = beliefs[at - steps[k]];
    after[i] = beliefs[at + steps[k]];
    paid[i] = cost[at];
    label[i] = labels[k];
  }
  for (int y = 0; y < box.height; ++y) {
    VectorFor(0, box.width,
              [&, tuning, first = y * BlockGrid::kSide,
               disparity = &view.matches.field[0](box.x, box.y + y),
               trust = &view.matches.trust(box.x, box.y + y),
               residual = &view.residual(box.x, box.y + y)](int x) {
                const int i = first + x;
                const int below = before[i] - lowest[i];
                const int above = after[i] - lowest[i];
                // Costs of absolute differences rise in a V, not a parabola.
                disparity[x] = label[i] + 0.5F * (below - above) / Max(1, Max(below, above));
                residual[x] = paid[i];
                trust[x] = static_cast<uint8_t>(
                    Min(255, tuning.trust_of_tie + tuning.trust_for_lead * (rival[i] - lowest[i])));
              });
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
