#include "core/flow/sparse_matches.h"

#include <algorithm>
#include <cstdint>

#include "core/regions/disjoint_sets.h"

namespace facet {
namespace {

constexpr int kMaxRoundTrip = 1;
constexpr int kMaxIslandStep = 2;   // Between the motions of neighbours on one surface.
constexpr int kMinIslandArea = 80;  // In pixels.
// The cost's rise over one pixel, relative to the cost, at which a match has half the weight.
constexpr float kHalfSharpness = 0.2F;
constexpr float kMinWeight = 0.05F;
constexpr float kNoiseCost = 500;

// Fits a V to the cost along each axis.
SparseMatch Interpolate(Shift pixel, const Seed& seed, const Features& from, const Features& to) {
  const Shift target = pixel + seed.motion;
  const auto rise = [&](Shift step) {
    const Shift other =
        to.contains(target.x + step.x, target.y + step.y) ? target + step : target - step;
    if (!to.contains(other.x, other.y)) return 0;
    return PatchDistance(from.patch(pixel.x, pixel.y), to.patch(other.x, other.y),
                         from.patch_stride()) -
           seed.cost;
  };
  float least_slope = 1e9F;
  const auto offset = [&](int before, int after) {
    const float slope = std::max({before, after, 1});
    least_slope = std::min(least_slope, slope);
    return std::clamp((before - after) / (2 * slope), -1.F, 1.F);
  };
  const float u = seed.motion.x + offset(rise({-1, 0}), rise({1, 0}));
  const float v = seed.motion.y + offset(rise({0, -1}), rise({0, 1}));
  const float weight = least_slope / (least_slope + kHalfSharpness * (seed.cost + kNoiseCost));
  return {static_cast<float>(pixel.x), static_cast<float>(pixel.y), u, v, weight};
}

// Joins neighbours with a weight and like motions.
DisjointSets FindIslands(const SeedGrid& seeds, const Raster<SparseMatch>& matches,
                         Context& context) {
  DisjointSets islands(seeds.size());
  const int width = seeds.width();
  for (int row = 0; row < seeds.height(); ++row) {
    context.Poll();
    for (int column = 0; column < width; ++column) {
      const int index = row * width + column;
      if (matches[index].weight < kMinWeight) continue;
      const auto link = [&](int other) {
        if (matches[other].weight >= kMinWeight &&
            MaxNorm(seeds[index].motion - seeds[other].motion) <= kMaxIslandStep)
          islands.Join(index, other);
      };
      if (column > 0) link(index - 1);
      if (row > 0) link(index - width);
    }
  }
  return islands;
}

}  // namespace

std::vector<SparseMatch> SelectMatches(const SeedGrid& seeds, const SeedGrid& reverse,
                                       const Features& from, const Features& to, Context& context) {
  Raster<SparseMatch> matches(seeds.width(), seeds.height());
  context.ParallelFor(seeds.height(), [&](int row) {
    for (int column = 0; column < seeds.width(); ++column) {
      if (seeds.RoundTrip(column, row, reverse) > kMaxRoundTrip) continue;
      matches(column, row) = Interpolate(seeds.PixelOf(column, row), seeds(column, row), from, to);
    }
  });

  DisjointSets islands = FindIslands(seeds, matches, context);
  const int count = static_cast<int>(seeds.size());
  std::vector<int32_t> areas(count);
  for (int i = 0; i < count; ++i) areas[islands.Find(i)] += seeds.spacing() * seeds.spacing();
  context.Poll();
  std::vector<SparseMatch> kept;
  kept.reserve(count);
  for (int i = 0; i < count; ++i) {
    if (matches[i].weight >= kMinWeight && areas[islands.Find(i)] >= kMinIslandArea)
      kept.push_back(matches[i]);
  }
  return kept;
}

}  // namespace facet
