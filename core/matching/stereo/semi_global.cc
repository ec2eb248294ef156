#include "core/matching/stereo/semi_global.h"

#include <algorithm>
#include <bit>
#include <cmath>
#include <cstring>

#include "core/base/simd.h"
#include "core/image/displacement.h"
#include "core/image/edge_weights.h"
#include "core/regions/labelling/message_passing.h"

namespace facet {
namespace {

// The size that every instruction set compares in one step. A comparison gives 255 or 0.
using Bytes [[gnu::vector_size(16)]] = uint8_t;

Bytes Load(const uint8_t* planes, int k) {
  Bytes bytes;
  std::memcpy(&bytes, planes + k * CostVolume<uint8_t>::kPlaneStride, sizeof(Bytes));
  return bytes;
}

Bytes Least(Bytes a, Bytes b) { return a < b ? a : b; }
Bytes Equal(Bytes a, Bytes b) { return std::bit_cast<Bytes>(a == b); }

// For one vector of pixels, from `first` on.
void Scan(const uint8_t* beliefs, const uint8_t* costs, int count, int first, Winners& out) {
  const Bytes none = {};
  Bytes lowest = ~none;
  Bytes winner = none;
  Bytes index = none + static_cast<uint8_t>(count);
  for (int k = count - 1; k >= 0; --k) {
    const Bytes belief = Load(beliefs + first, k);
    index -= 1;
    lowest = Least(lowest, belief);
    winner = lowest == belief ? index : winner;
  }
  Bytes rival = ~none;
  Bytes cost = none;
  Bytes before = none;
  Bytes after = none;
  Bytes won_last = none;
  Bytes wins = Equal(winner, none);
  for (int k = 0; k < count; ++k) {
    const Bytes belief = Load(beliefs + first, k);
    index += 1;
    const Bytes wins_next = Equal(winner, index);
    cost |= wins & Load(costs + first, k);
    before |= wins_next & belief;
    after |= won_last & belief;
    rival = Least(rival, belief | won_last | wins | wins_next);
    won_last = wins;
    wins = wins_next;
  }
  const Bytes inside = ~(won_last | Equal(winner, none));
  const auto store = [first](Bytes bytes, Winners::Plane& plane) {
    std::memcpy(&plane[first], &bytes, sizeof(Bytes));
  };
  store(winner, out.index);
  store(cost, out.cost);
  store(rival - lowest, out.lead);
  store(inside & (before - lowest), out.rise_before);
  store(inside & (after - lowest), out.rise_after);
}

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

void FindWinners(const uint8_t* beliefs, const uint8_t* costs, int count, int rows,
                 Winners& winners) {
  Vectorized([&] {
    for (int first = 0; first < rows * BlockGrid::kSide; first += sizeof(Bytes))
      Scan(beliefs, costs, count, first, winners);
  });
}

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
