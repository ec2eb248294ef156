#include "core/matching/stereo/two_views.h"

#include <algorithm>
#include <cmath>
#include <utility>
#include <vector>

#include "core/base/simd.h"
#include "core/image/box_filter.h"
#include "core/matching/stereo/candidates.h"
#include "core/matching/stereo/cross_check.h"
#include "core/matching/stereo/descriptors.h"
#include "core/matching/stereo/semi_global.h"

namespace facet {
namespace {

// Matching costs: the mean of right matches in good photographs, the local means at which trust
// starts to fall and is gone, and what a rejected match counts as in those.
constexpr float kTypicalResidual = 11;
constexpr float kDoubtfulResidual = 18;
constexpr float kHopelessResidual = 45;
constexpr float kRejectedResidual = 26;
constexpr int kResidualRadius = 3;

float NoiseOf(const Raster<uint8_t>& trust, const Raster<uint8_t>& residual) {
  // One typical pixel stands in where there are no matches. A sample of the rest is enough.
  double sum = kTypicalResidual;
  double count = 1;
  for (size_t i = 0; i < trust.size(); i += 1 + trust.size() / 9973) {
    if (trust[i] == 0) continue;
    sum += residual[i];
    ++count;
  }
  return std::clamp(static_cast<float>(sum / count / kTypicalResidual), 0.7F, 2.F);
}

// The area below which a patch of matches is more likely wrong than right. Gloss and shadows, which
// raise the noise a little, make far larger patches that agree by chance.
float MinIsland(BlockGrid grid, float noise, float smoothness) {
  const float cubed = noise * noise * noise;
  return std::sqrt(static_cast<float>(grid.width) * grid.height) / 22 * cubed * cubed * smoothness *
         smoothness;
}

// A match among costly or rejected ones is often wrong too, even if both views agree on it.
void DoubtPoorSurroundings(const Raster<uint8_t>& residual, Raster<uint8_t>& trust,
                           Context& context) {
  Raster<float> costs(trust.width(), trust.height());
  context.ForRows(trust, [&](int y) {
    VectorFor(0, trust.width(),
              [trusted = trust.row(y), paid = residual.row(y), cost = costs.row(y)](int x) {
                cost[x] = Select<float>(trusted[x] == 0, kRejectedResidual, paid[x]);
              });
  });
  costs = BoxFilter(costs, kResidualRadius, context);
  context.ForRows(trust, [&](int y) {
    VectorFor(0, trust.width(), [trusted = trust.row(y), cost = costs.row(y)](int x) {
      const float hope = (kHopelessResidual - cost[x]) / (kHopelessResidual - kDoubtfulResidual);
      trusted[x] = ScaleTrust(trusted[x], Clamp(hope, 0.F, 1.F));
    });
  });
}

}  // namespace

LevelMatches MatchTwoViews(const Image& left, const Image& right, const LevelSearch& search,
                           Context& context) {
  const BlockGrid grid = {left.width(), left.height()};
  const bool aligned = search.coarser != nullptr;
  const float noise = aligned ? search.coarser->noise : 1;
  const float smoothness = search.smoothness * noise * std::max(noise, 1.F);
  std::vector<Descriptors> descriptors;
  for (const Image* view : {&left, &right}) descriptors.emplace_back(*view, context);
  const auto costs_of = [&](int view, Range range, Matches TwoWayMatches::* direction) {
    Candidates candidates =
        search.whole_range
            ? WholeRange(grid, range)
            : NearCoarseMatches(grid, range, search.coarser->matches.*direction, context);
    return MatchingCosts(descriptors[view], descriptors[1 - view], std::move(candidates), aligned,
                         context);
  };
  const Range range = search.range;
  Matches backward =
      MatchSemiGlobally(right, costs_of(1, {-range.max, -range.min}, &TwoWayMatches::backward),
                        smoothness, context)
          .matches;
  ViewMatches forward = [&] {
    const CostVolume<uint8_t> costs = costs_of(0, range, &TwoWayMatches::forward);
    descriptors.clear();  // What follows is the solve's peak of memory.
    return MatchSemiGlobally(left, costs, smoothness, context);
  }();
  LevelMatches level = {{std::move(forward.matches), std::move(backward)}};
  CrossCheck(level.matches, MinIsland(grid, noise, search.smoothness), context);
  level.noise = NoiseOf(level.matches.forward.trust, forward.residual);
  DoubtPoorSurroundings(forward.residual, level.matches.forward.trust, context);
  return level;
}

}  // namespace facet
