#include "core/matching/flow/sparse/seed_search.h"

#include <algorithm>
#include <utility>

#include "core/base/random.h"
#include "core/base/simd.h"
#include "core/image/pyramid.h"
#include "core/matching/flow/bands.h"
#include "core/matching/flow/sparse/patch_index.h"

namespace facet {
namespace {

constexpr int kCoarsestSide = 80;  // No side of the top level is longer.
constexpr int kBandRows = 16;
constexpr int kCoarsestSweeps = 8;
// Of the random steps below the top level, before and after the look-up.
constexpr int kSearchRadius = 16;
constexpr int kPolishRadius = 4;
constexpr int kPeakRadius = 2;  // Motions this close belong to one minimum of the cost.
constexpr int kLookupCount = 8;

// One direction at one level.
class Search {
 public:
  Search(const Features& from, const Features& to, int max_motion, int spacing, Context& context)
      : from_(from),
        to_(to),
        max_motion_(max_motion),
        context_(context),
        seeds_(from.width(), from.height(), spacing) {}

  // Each seed takes the best of no motion and the motions of the nearest seeds one level up.
  void Start(const SeedGrid& coarse) {
    context_.ForRanges(seeds_.height(), kBandRows / 4, [&](int top, int bottom) {
      for (int row = top; row < bottom; ++row) {
        for (int column = 0; column < seeds_.width(); ++column) StartSeed(column, row, coarse);
      }
    });
  }

  // Each seed tries the motion that its pixel had in the step before, times `sign`.
  void Continue(const Partition& past, int level, int sign) {
    context_.ForRows(seeds_, [&](int row) {
      for (int column = 0; column < seeds_.width(); ++column) {
        const Shift pixel = seeds_.PixelOf(column, row);
        const Shift full = {pixel.x << level, pixel.y << level};
        const int32_t label = past.labels(full.x, full.y);
        if (label == kMaskedLabel) continue;
        const auto along = [&](int c) {
          const double limit = max_motion_ + 1;
          const double value = past.models[label][c].At(full.x, full.y) / (1 << level);
          return sign * Round(static_cast<float>(Clamp(value, -limit, limit)));
        };
        Try(pixel, {along(0), along(1)}, seeds_(column, row));
      }
    });
  }

  // Each seed tries its predecessors' motions, and random steps that halve from `radius`.
  void Sweep(int radius) {
    const int sweep = sweeps_++;
    const int step = sweep % 2 == 0 ? 1 : -1;
    ForBands(seeds_.height(), kBandRows, (sweep + 1) / 2, context_, [&](int top, int bottom) {
      for (int j = 0; j < bottom - top; ++j) {
        const int row = step > 0 ? top + j : bottom - 1 - j;
        for (int i = 0; i < seeds_.width(); ++i) {
          const int column = step > 0 ? i : seeds_.width() - 1 - i;
          const Shift pixel = seeds_.PixelOf(column, row);
          Seed& seed = seeds_(column, row);
          if (i > 0) Try(pixel, seeds_(column - step, row).motion, seed);
          if (j > 0) Try(pixel, seeds_(column, row - step).motion, seed);
          TryRandomSteps(pixel, radius, sweep, seed);
        }
      }
    });
  }

  // Seeds that the other direction contradicts try look-alikes from the whole image. This finds
  // objects that are too small for the levels above and too fast for random steps.
  void LookUp(const SeedGrid& reverse, const PatchIndex& index, float margin) {
    context_.ParallelFor(seeds_.height(), [&](int row) {
      for (int column = 0; column < seeds_.width(); ++column) {
        if (seeds_.RoundTrip(column, row, reverse) > 1) LookUpSeed(column, row, index, margin);
      }
    });
  }

  SeedGrid& seeds() { return seeds_; }

 private:
  int Cost(Shift pixel, Shift motion) const {
    return PatchDistance(from_.patch(pixel.x, pixel.y),
                         to_.patch(pixel.x + motion.x, pixel.y + motion.y), from_.patch_stride());
  }

  // The motion wins if its cost is below `margin` times the seed's.
  void Try(Shift pixel, Shift motion, Seed& seed, float margin = 1) const {
    // However small the range, a seed needs rivals to be compared with.
    if (motion == seed.motion || MaxNorm(motion) > std::max(max_motion_, 2 * kPeakRadius)) return;
    if (!to_.contains(pixel.x + motion.x, pixel.y + motion.y)) return;
    const int cost = Cost(pixel, motion);
    const bool wins = cost < margin * seed.cost && MaxNorm(motion) <= max_motion_;
    if (MaxNorm(motion - seed.motion) > kPeakRadius)
      seed.rival = std::min(seed.rival, wins ? seed.cost : cost);
    if (wins) seed = {motion, cost, seed.rival};
  }

  void TryRandomSteps(Shift pixel, int radius, int sweep, Seed& seed) const {
    const uint64_t key = RandomBits(sweep, pixel.y * from_.width() + pixel.x);
    for (; radius > 0; radius /= 2) {
      const uint64_t bits = RandomBits(key, radius);
      const auto draw = [radius](uint64_t half) {
        return static_cast<int>(half * (2 * radius + 1) >> 32) - radius;
      };
      Try(pixel, seed.motion + Shift{draw(bits >> 32), draw(bits & 0xffffffff)}, seed);
    }
  }

  void StartSeed(int column, int row, const SeedGrid& coarse) {
    const Shift pixel = seeds_.PixelOf(column, row);
    Seed& seed =
        seeds_(column, row) = {.motion = {}, .cost = Cost(pixel, {}), .rival = Seed::kNoRival};
    if (coarse.empty()) return;
    for (int corner = 0; corner < 4; ++corner) {
      const int i = std::min(std::max(column - 1 + corner % 2 * 2, 0) / 2, coarse.width() - 1);
      const int j = std::min(std::max(row - 1 + corner / 2 * 2, 0) / 2, coarse.height() - 1);
      Try(pixel, coarse(i, j).motion + coarse(i, j).motion, seed);
    }
  }

  void LookUpSeed(int column, int row, const PatchIndex& index, float margin) {
    const Shift pixel = seeds_.PixelOf(column, row);
    Seed& seed = seeds_(column, row);
    const Shift coherent = seed.motion;
    // One flipped sign changes a key, so the pixels around the seed ask too.
    for (const Shift offset : {Shift{0, 0}, {-1, -1}, {1, -1}, {-1, 1}, {1, 1}}) {
      const Shift query = pixel + offset;
      if (!from_.contains(query.x, query.y)) continue;
      for (const int32_t alike : index.Find(from_, query.x, query.y, kLookupCount)) {
        Try(pixel, Shift{alike % to_.width(), alike / to_.width()} - query, seed,
            seed.motion == coherent ? margin : 1);
      }
    }
  }

  const Features& from_;
  const Features& to_;
  const int max_motion_;
  Context& context_;
  SeedGrid seeds_;
  int sweeps_ = 0;
};

}  // namespace

FeaturePyramid BuildFeaturePyramid(const Image& image, Context& context) {
  FeaturePyramid pyramid;
  pyramid.emplace_back(image, context);
  Image half;
  for (const Image* level = &image; std::max(level->width(), level->height()) > kCoarsestSide;
       level = &half) {
    half = Halve(*level, context);
    pyramid.emplace_back(half, context);
  }
  return pyramid;
}

std::vector<SeedPair> SearchSeeds(const std::array<FeaturePyramid, 2>& pyramids,
                                  const SeedSearchOptions& options, const FlowTuning& tuning,
                                  Context& context) {
  const int top = static_cast<int>(pyramids[0].size()) - 1;
  std::vector<SeedPair> seeds(top + 2);  // The top level starts from an empty pair.
  for (int level = top; level >= 0; --level) {
    const int max_motion = (options.max_motion + (1 << level) - 1) >> level;
    const Features& first = pyramids[0][level];
    const Features& second = pyramids[1][level];
    std::array<Search, 2> searches = {
        Search(first, second, max_motion, tuning.seed_spacing, context),
        Search(second, first, max_motion, tuning.seed_spacing, context)};
    const auto sweep = [&](int count, int radius) {
      context.ParallelFor(2, [&](int side) {
        for (int i = 0; i < count; ++i) searches[side].Sweep(radius);
      });
    };
    for (const int side : {0, 1}) searches[side].Start(seeds[level + 1][side]);
    if (options.past != nullptr) {
      searches[0].Continue(options.past->regions, level, 1);
      searches[1].Continue(options.past->regions, level, -1);
    }
    if (level == top) sweep(kCoarsestSweeps, std::min(max_motion, kCoarsestSide));
    sweep(tuning.search_rounds, kSearchRadius);
    if (int64_t{first.width()} * first.height() <= tuning.max_lookup_pixels) {
      const std::array indices = PatchIndex::OfPair(first, second, context);
      for (const int side : {0, 1})
        searches[side].LookUp(searches[1 - side].seeds(), indices[1 - side], tuning.lookup_margin);
    }
    // The past is as good a start as one sweep.
    sweep((level == 0 ? tuning.last_sweeps : 2 * tuning.search_rounds) -
              (options.past != nullptr ? 1 : 0),
          kPolishRadius);
    for (const int side : {0, 1}) seeds[level][side] = std::move(searches[side].seeds());
  }
  seeds.pop_back();
  return seeds;
}

}  // namespace facet
