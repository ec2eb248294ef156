#include "core/stereo/two_views.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "core/base/simd.h"
#include "core/image/box_filter.h"
#include "core/stereo/candidates.h"
#include "core/stereo/cross_check.h"
#include "core/stereo/descriptors.h"
#include "core/stereo/semi_global.h"

namespace facet {
namespace {

// Matching costs: the mean of right matches in good photographs, the local means at which trust
// starts to fall and is gone, and what a rejected match counts as in those.
constexpr float kTypicalResidual = 11;
constexpr float kDoubtfulResidual = 18;
constexpr float kHopelessResidual = 45;
constexpr float kRejectedResidual = 26;
constexpr int kResidualRadius = 3;

float NoiseOf(const Raster<uint8_t>& trust, const Raster<float>& residual) {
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
void DoubtPoorSurroundings(Raster<float> residual, Raster<uint8_t>& trust, Context& context) {
  context.ForRows(trust, [&](int y) {
    VectorFor(0, trust.width(), [trusted = trust.row(y), cost = residual.row(y)](int x) {
      cost[x] = Select(trusted[x] == 0, kRejectedResidual, cost[x]);
    });
  });
  residual = BoxFilter(residual, kResidualRadius, context);
  context.ForRows(trust, [&](int y) {
    VectorFor(0, trust.width(), [trusted = trust.row(y), cost = residual.row(y)](int x) {
      const float hope = (kHopelessResidual - cost[x]) / (kHopelessResidual - kDoubtfulResidual);
      trusted[x] = ScaleTrust(trusted[x], Clamp(hope, 0.F, 1.F));
    });
  });
}

}  // namespace

LevelMatches MatchTwoViews(const Image& left, const Image& right, const LevelSearch& search,
                           Context& context) {
  const BlockGrid grid = {left.width(), left.height()};
  const Descriptors left_descriptors(left, context);
  const Descriptors right_descriptors(right, context);
  const bool aligned = search.coarser != nullptr;
  const float noise = aligned ? search.coarser->noise : 1;
  const auto match = [&](const Image& image, const Descriptors& own, const Descriptors& other,
                         Range range, Matches TwoWayMatches::* view) {
    Candidates candidates =
        search.whole_range ? WholeRange(grid, range)
                           : NearCoarseMatches(grid, range, search.coarser->matches.*view, context);
    return MatchSemiGlobally(image,
                             MatchingCosts(own, other, std::move(candidates), aligned, context),
                             search.smoothness * noise * std::max(noise, 1.F), context);
  };
  const Range range = search.range;
  ViewMatches forward =
      match(left, left_descriptors, right_descriptors, range, &TwoWayMatches::forward);
  LevelMatches level = {
      {std::move(forward.matches), match(right, right_descriptors, left_descriptors,
                                         {-range.max, -range.min}, &TwoWayMatches::backward)
                                       .matches}};
  CrossCheck(level.matches, MinIsland(grid, noise, search.smoothness), context);
  level.noise = NoiseOf(level.matches.forward.trust, forward.residual);
  DoubtPoorSurroundings(std::move(forward.residual), level.matches.forward.trust, context);
  return level;
}

}  // namespace facet
