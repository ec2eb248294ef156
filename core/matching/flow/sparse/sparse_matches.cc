#include "core/matching/flow/sparse/sparse_matches.h"

#include <algorithm>
#include <array>
#include <cstdint>
#include <functional>

#include "core/base/random.h"
#include "core/image/displacement.h"
#include "core/matching/flow/motion_model.h"
#include "core/matching/flow/sparse/seed_search.h"
#include "core/regions/disjoint_sets.h"

namespace facet {
namespace {

constexpr int kLevels = 3;  // That yield matches.
constexpr int kMaxRoundTrip = 2;
constexpr int kIslandGap = 3;  // In seeds.
constexpr int kCameraSamples = 200;

// A level's seeds as matches in its own pixels. Rejected ones have no weight.
using MatchGrid = Raster<SparseMatch>;

// Fits a V to the cost along each axis.
Motion SubPixelMotion(Shift pixel, const Seed& seed, const Features& from, const Features& to) {
  const Shift target = pixel + seed.motion;
  const int32_t source = from.PatchAt(pixel.x, pixel.y);
  const auto beside = [&](int dx, int dy) {
    return to.contains(target.x + dx, target.y + dy) ? to.PatchAt(target.x + dx, target.y + dy)
                                                     : -1;
  };
  const std::array sources = {source, source, source, source};
  const std::array targets = {beside(-1, 0), beside(1, 0), beside(0, -1), beside(0, 1)};
  std::array<int32_t, 4> costs;
  MeasurePatches(from, sources.data(), to, targets.data(), 4, costs.data());
  const auto offset = [&](int low, int high) {
    if (targets[low] < 0 || targets[high] < 0) return 0.F;
    const int before = costs[low] - seed.cost;
    const int after = costs[high] - seed.cost;
    return std::clamp((before - after) / (2.F * std::max({before, after, 1})), -1.F, 1.F);
  };
  return {seed.motion.x + offset(0, 1), seed.motion.y + offset(2, 3)};
}

MatchGrid ConfirmSeeds(const SeedPair& pair, const Features& from, const Features& to,
                       const FlowTuning& tuning, Context& context) {
  const SeedGrid& seeds = pair[0];
  MatchGrid matches(seeds.width(), seeds.height());
  context.ParallelFor(seeds.height(), [&](int row) {
    for (int column = 0; column < seeds.width(); ++column) {
      if (seeds.RoundTrip(column, row, pair[1]) > kMaxRoundTrip) continue;
      const Seed& seed = seeds(column, row);
      const Shift pixel = seeds.PixelOf(column, row);
      const int rival = std::min(seed.rival, pair[1].Nearest(pixel + seed.motion).rival);
      const float distinctness = (rival - seed.cost) / (rival + tuning.noise_cost);
      if (rival == Seed::kNoRival || distinctness < tuning.min_distinctness) continue;
      const Motion motion = SubPixelMotion(pixel, seed, from, to);
      matches(column, row) = {static_cast<float>(pixel.x), static_cast<float>(pixel.y), motion.u,
                              motion.v, distinctness * seeds.spacing() * seeds.spacing()};
    }
  });
  return matches;
}

// Calls body(index, column) for each accepted match in some rows.
template <typename Body>
void ForMatches(const MatchGrid& matches, int top, int bottom, Context& context, Body body) {
  const int width = matches.width();
  for (int row = top; row < bottom; ++row) {
    context.Poll();
    for (int column = 0; column < width; ++column) {
      if (matches(column, row).weight > 0) body(row * width + column, column);
    }
  }
}

// Joins each match to earlier ones that move alike. Links reach over gaps, which are many on a
// shiny or growing surface.
DisjointSets FindIslands(const SeedGrid& seeds, const MatchGrid& matches, Context& context) {
  DisjointSets islands(seeds.size());
  const int width = seeds.width();
  const auto link_back = [&](int highest_row, int index, int column) {
    const auto link = [&](int dx, int dy, int gap) {
      const int other = index + gap * (dy * width + dx);
      if (other < highest_row * width || column + gap * dx < 0 || column + gap * dx >= width)
        return;
      if (matches[other].weight > 0 &&
          MaxNorm(seeds[index].motion - seeds[other].motion) <= 1 + gap)
        islands.Join(index, other);
    };
    for (int gap = 1; gap <= kIslandGap; ++gap) {
      link(-1, 0, gap);
      for (const int dx : {-1, 0, 1}) link(dx, -1, gap);
    }
  };
  // Bands share no set until their seams are sewn.
  constexpr int kBandRows = 24;
  context.ForRanges(seeds.height(), kBandRows, [&](int top, int bottom) {
    ForMatches(matches, top, bottom, context, std::bind_front(link_back, top));
  });
  for (int top = kBandRows; top < seeds.height(); top += kBandRows) {
    ForMatches(matches, top, std::min(top + kIslandGap, seeds.height()), context,
               std::bind_front(link_back, 0));
  }
  return islands;
}

// Wrong seeds come in small groups, since PatchMatch spreads them too.
void RemoveIslands(const SeedGrid& seeds, MatchGrid& matches, const FlowTuning& tuning,
                   Context& context) {
  DisjointSets islands = FindIslands(seeds, matches, context);
  std::vector<float> weights(seeds.size());
  ForMatches(matches, 0, seeds.height(), context,
             [&](int index, int) { weights[islands.Find(index)] += matches[index].weight; });
  ForMatches(matches, 0, seeds.height(), context, [&](int index, int) {
    if (weights[islands.Find(index)] < tuning.min_island_weight) matches[index].weight = 0;
  });
}

bool AnyAround(const Raster<uint8_t>& marks, int column, int row) {
  for (int y = row - 1; y <= row + 1; ++y) {
    for (int x = column - 1; x <= column + 1; ++x) {
      if (marks.contains(x, y) && marks(x, y) != 0) return true;
    }
  }
  return false;
}

// Appends a level's matches that are not next to a seed which `covered` marks as matched at a
// larger size. Returns those marks for the next level.
Raster<uint8_t> Collect(const MatchGrid& matches, int level, const Raster<uint8_t>& covered,
                        std::vector<SparseMatch>& kept, const FlowTuning& tuning,
                        Context& context) {
  const float scale = 1 << level;
  const float weight = level == 0 ? 1 : tuning.coarse_weight * scale * scale;
  Raster<uint8_t> next((matches.width() + 1) / 2, (matches.height() + 1) / 2, 0);
  for (int row = 0; row < matches.height(); ++row) {
    context.Poll();
    for (int column = 0; column < matches.width(); ++column) {
      const SparseMatch& match = matches(column, row);
      if (match.weight > 0 || (level > 0 && covered(column, row) != 0))
        next(column / 2, row / 2) = 1;
      if (match.weight == 0 || (level > 0 && AnyAround(covered, column, row))) continue;
      kept.push_back({match.x * scale, match.y * scale, match.u * scale, match.v * scale,
                      match.weight * weight});
    }
  }
  return next;
}

// When the camera pans, one strip leaves the frame and another enters it. Nothing contradicts a
// chance likeness between the two, so such matches pass all other checks.
void RemoveBetweenStrips(const Image& image, std::vector<SparseMatch>& matches) {
  if (matches.empty()) return;
  std::vector<SparseMatch> sample(kCameraSamples);
  for (size_t i = 0; i < sample.size(); ++i) sample[i] = matches[RandomBits(0, i) % matches.size()];
  const MotionModel camera = FitMotionModel(sample, 0);
  const auto leaves = [&](float x, float y, float direction) {
    const Motion motion = camera.At(x, y);
    return !Covers(image, {x + direction * motion.u, y + direction * motion.v});
  };
  std::erase_if(matches, [&](const SparseMatch& match) {
    return leaves(match.x, match.y, 1) && leaves(match.x + match.u, match.y + match.v, -1);
  });
}

}  // namespace

std::vector<SparseMatch> MatchSparsely(const WorkingFrame& first, const WorkingFrame& second,
                                       const SeedSearchOptions& options, const FlowTuning& tuning,
                                       Context& context) {
  const auto describe = [&](const WorkingFrame& frame) { return [&] { frame.features(context); }; };
  context.SideBySide(describe(first), describe(second));
  const FeaturePyramid& from = first.features(context);
  const FeaturePyramid& to = second.features(context);
  const std::vector<SeedPair> seeds = SearchSeeds(from, to, options, tuning, context);
  std::vector<SparseMatch> kept;
  kept.reserve(seeds[0][0].size());
  Raster<uint8_t> covered;
  for (int level = 0; level < std::min<int>(kLevels, seeds.size()); ++level) {
    MatchGrid matches = ConfirmSeeds(seeds[level], from[level], to[level], tuning, context);
    RemoveIslands(seeds[level][0], matches, tuning, context);
    covered = Collect(matches, level, covered, kept, tuning, context);
  }
  RemoveBetweenStrips(first.image(), kept);
  context.Poll();
  return kept;
}

}  // namespace facet
