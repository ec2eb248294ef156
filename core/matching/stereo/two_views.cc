#include "core/matching/stereo/two_views.h"

#include <algorithm>
#include <cmath>
#include <limits>
#include <utility>
#include <vector>

#include "core/base/simd.h"
#include "core/image/smooth.h"
#include "core/matching/stereo/candidates.h"
#include "core/matching/stereo/cross_check.h"
#include "core/matching/stereo/descriptors.h"
#include "core/matching/stereo/semi_global.h"

namespace facet {
namespace {

constexpr int kResidualRadius = 3;
// With fewer, the strips of one view do not keep the threads busy, and both views fit the memory.
constexpr int kFewBlocks = 400;
constexpr int kFaintTrust = 5;  // Not worth a guess from the background.

Noise NoiseOf(const Raster<uint8_t>& trust, const Raster<uint8_t>& residual,
              const StereoTuning& tuning) {
  // One typical pixel stands in where there are no matches. A sample of the rest is enough.
  double sum = tuning.typical_residual;
  double count = 1;
  for (size_t i = 0; i < trust.size(); i += 1 + trust.size() / 9973) {
    if (trust[i] == 0) continue;
    sum += residual[i];
    ++count;
  }
  return {std::clamp(static_cast<float>(sum / count / tuning.typical_residual), 0.7F, 2.F)};
}

// A match among costly or rejected ones is often wrong too, even if both views agree on it.
void DoubtPoorSurroundings(const Raster<uint8_t>& residual, Raster<uint8_t>& trust,
                           const StereoTuning& tuning, Context& context) {
  Raster<float> costs(trust.width(), trust.height());
  context.ForRows(trust, [&](int y) {
    VectorFor(0, trust.width(),
              [tuning, trusted = trust.row(y), paid = residual.row(y), cost = costs.row(y)](int x) {
                cost[x] = Select<float>(trusted[x] == 0, tuning.rejected_residual, paid[x]);
              });
  });
  costs = BoxFilter(costs, kResidualRadius, context);
  context.ForRows(trust, [&](int y) {
    VectorFor(0, trust.width(), [tuning, trusted = trust.row(y), cost = costs.row(y)](int x) {
      const float hope = (tuning.hopeless_residual - cost[x]) /
                         (tuning.hopeless_residual - tuning.doubtful_residual);
      trusted[x] = ScaleTrust(trusted[x], Clamp(hope, 0.F, 1.F));
    });
  });
}

// The coarser matches confirm these, or stand in for them.
void Consult(const Matches& coarser, Noise noise, const Matches& backward, Matches& matches,
             const StereoTuning& tuning, Context& context) {
  const Matches other = Enlarge(coarser, matches.trust.width(), matches.trust.height(), context);
  const int width = other.trust.width();
  const float share = std::min(1.F, noise.CoarserShare(tuning.coarser_share));
  context.ForRanges(other.trust.height(), 16, [&](int top, int bottom) {
    Raster<float> rows(width, 2);
    float* claimed = rows.row(0);
    float* clash = rows.row(1);
    for (int y = top; y < bottom; ++y) {
      const float* theirs = other.field[0].row(y);
      // A stand-in must not claim a point that the right view has matched otherwise.
      VectorFor(
          0, width, [=, back = backward.field[0].row(y), trust = backward.trust.row(y)](int x) {
            claimed[x] = Select(trust[x] > 0, back[x], std::numeric_limits<float>::quiet_NaN());
          });
      VectorFor(0, width, [=](int x) {
        clash[x] = std::abs(theirs[x] + claimed[Clamp(Round(x - theirs[x]), 0, width - 1)]);
      });
      VectorFor(0, width,
                [=, own = matches.field[0].row(y), trust = matches.trust.row(y),
                 their_trust = other.trust.row(y), unconfirmed = tuning.unconfirmed_share](int x) {
                  const int stand_in = Select(clash[x] > 2 * kSameSurface, 0,
                                              static_cast<int>(share * their_trust[x]));
                  const float gap =
                      Select(their_trust[x] > 0, std::abs(own[x] - theirs[x]), 4 * kSameSurface);
                  const float kept = trust[x] * Select(gap > 2 * kSameSurface, unconfirmed, 1.F);
                  const bool replaced = Select(trust[x] == 0, stand_in, 0) > kFaintTrust;
                  own[x] = Select(replaced, theirs[x], own[x]);
                  trust[x] = static_cast<uint8_t>(
                      Select(replaced, stand_in, Max<int>(kept, Min<int>(trust[x], 1))));
                });
    }
  });
}

}  // namespace

LevelMatches MatchTwoViews(const WorkingFrame& left, const WorkingFrame& right,
                           const LevelSearch& search, const StereoTuning& tuning,
                           Context& context) {
  const BlockGrid grid = {left.width(), left.height()};
  const bool aligned = search.coarser != nullptr;
  const Noise noise = aligned ? search.coarser->noise : Noise();
  const float smoothness = noise.Smoothness(tuning.smoothness);
  std::vector<Descriptors> descriptors;
  for (const WorkingFrame* view : {&left, &right}) descriptors.emplace_back(*view, tuning, context);
  const auto costs_of = [&](int view, Range range, Matches TwoWayMatches::* direction) {
    Candidates candidates = search.whole_range
                                ? WholeRange(grid, range)
                                : NearCoarseMatches(grid, range, search.coarser->matches.*direction,
                                                    tuning.slack, context);
    return MatchingCosts(descriptors[view], descriptors[1 - view], std::move(candidates), aligned,
                         tuning, context);
  };
  const Range range = search.range;
  LevelMatches level;
  Raster<uint8_t> residual;
  const auto backward = [&] {
    level.matches.backward =
        MatchSemiGlobally(right.image(),
                          costs_of(1, {-range.max, -range.min}, &TwoWayMatches::backward),
                          smoothness, tuning, context)
            .matches;
  };
  const auto forward = [&](bool last) {
    const CostVolume<uint8_t> costs = costs_of(0, range, &TwoWayMatches::forward);
    if (last) descriptors.clear();  // What follows is the solve's peak of memory.
    ViewMatches view = MatchSemiGlobally(left.image(), costs, smoothness, tuning, context);
    level.matches.forward = std::move(view.matches);
    residual = std::move(view.residual);
  };
  if (grid.size() < kFewBlocks) {
    context.SideBySide([&] { forward(false); }, backward);
  } else {
    for (const WorkingFrame* view : {&left, &right}) view->Shed();
    backward();
    forward(true);
  }
  const float island =
      std::sqrt(static_cast<float>(grid.width) * grid.height) / tuning.island_divisor;
  CrossCheck(level.matches, noise.Island(island) * tuning.smoothness * tuning.smoothness, context);
  level.noise = NoiseOf(level.matches.forward.trust, residual, tuning);
  DoubtPoorSurroundings(residual, level.matches.forward.trust, tuning, context);
  if (aligned)
    Consult(search.coarser->matches.forward, noise, level.matches.backward, level.matches.forward,
            tuning, context);
  return level;
}

}  // namespace facet
