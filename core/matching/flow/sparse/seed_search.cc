#include "core/matching/flow/sparse/seed_search.h"

#include <algorithm>
#include <array>
#include <utility>
#include <vector>

#include "core/base/random.h"
#include "core/base/simd.h"
#include "core/matching/flow/bands.h"
#include "core/matching/flow/sparse/features.h"

namespace facet {
namespace {

constexpr int kBandRows = 16;
constexpr int kCoarsestSweeps = 8;
// Of the random steps below the top level, before and after the look-up.
constexpr int kSearchRadius = 16;
constexpr int kPolishRadius = 4;
constexpr int kLookupCount = 8;
// A row's seeds try at once, so a motion goes only one seed along it. It also goes this many the
// other way, with each row.
constexpr int kSlant = 3;

// A step of up to `reach` each way. Those of neighbouring seeds, which then share what they find,
// cover the square evenly: they follow Roberts' R2 sequence.
Shift StepOf(uint64_t key, uint32_t column, int reach) {
  const auto draw = [=](uint32_t start, uint32_t stride) {
    return static_cast<int>(((start + column * stride) >> 16) * (2 * reach + 1) >> 16) - reach;
  };
  return {draw(key >> 32, 0xc13fa9a9), draw(key, 0x91e10da6)};
}

// One direction at one level.
class Search {
 public:
  Search(const Features& from, const Features& to, int max_motion, int spacing, Context& context)
      : from_(from),
        to_(to),
        rule_(to, max_motion),
        context_(context),
        seeds_(from.width(), from.height(), spacing) {}

  // Each seed takes the best of no motion and the motions of the nearest seeds one level up.
  void Start(const SeedGrid& coarse) {
    ForRows([&](SeedRow& line, int row) {
      line.Reset(row);
      for (int corner = 0; corner < 4 && !coarse.empty(); ++corner) {
        const int j = std::min(std::max(row - 1 + corner / 2 * 2, 0) / 2, coarse.height() - 1);
        line.TryFrom<2>(coarse, j, [side = corner % 2 * 2 - 1](int i) { return (i + side) / 2; });
      }
    });
  }

  // Each seed tries the motion that its pixel had in the step before, times `sign`.
  void Continue(const Partition& past, int level, int sign) {
    ForRows([&](SeedRow& line, int row) {
      std::vector<Shift> before(seeds_.width());
      for (int column = 0; column < seeds_.width(); ++column) {
        const Shift pixel = seeds_.PixelOf(column, row);
        const Shift full = {pixel.x << level, pixel.y << level};
        const int32_t label = past.labels(full.x, full.y);
        const auto along = [&](int c) {
          const double limit = rule_.max_motion + 1;
          const double value = past.models[label][c].At(full.x, full.y) / (1 << level);
          return sign * Round(static_cast<float>(Clamp(value, -limit, limit)));
        };
        before[column] = label == kMaskedLabel ? Shift{} : Shift{along(0), along(1)};
      }
      line.Load(row);
      line.Try([motion = before.data()](int column) { return motion[column]; });
    });
  }

  // Each seed tries its predecessors' motions, and random steps that halve from `radius`.
  void Sweep(int radius) {
    const int sweep = sweeps_++;
    const int step = sweep % 2 == 0 ? 1 : -1;
    ForBands(seeds_.height(), kBandRows, (sweep + 1) / 2, context_, [&](int top, int bottom) {
      SeedRow line(from_, to_, rule_, seeds_);
      const SeedRow::Motions held = line.motions();
      for (int j = 0; j < bottom - top; ++j) {
        const int row = step > 0 ? top + j : bottom - 1 - j;
        line.Load(row);
        if (j > 0) {
          line.TryFrom(seeds_, row - step, [](int i) { return i; });
          line.TryFrom(seeds_, row - step, [step](int i) { return i + step * kSlant; });
        }
        for (int reach = radius; reach > 0; reach /= 2) {
          line.Try([held, reach, key = RandomBits(RandomBits(sweep, reach), row)](int i) {
            return held[i] + StepOf(key, i, reach);
          });
        }
        line.Try([held, step](int i) { return held[i - step]; });
        line.Store();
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

  // For each seed of the other direction, the cheapest of these that leads there.
  SeedGrid Arrivals() const {
    SeedGrid arrivals(to_.width(), to_.height(), seeds_.spacing());
    std::ranges::fill(arrivals.values(), Seed{.cost = Seed::kNoRival});
    for (int row = 0; row < seeds_.height(); ++row) {
      context_.Poll();
      for (int column = 0; column < seeds_.width(); ++column) {
        const Seed& seed = seeds_(column, row);
        Seed& arrival = arrivals.Nearest(seeds_.PixelOf(column, row) + seed.motion);
        if (seed.cost < arrival.cost) arrival = seed;
      }
    }
    return arrivals;
  }

  // Each seed tries the way back, so a match needs to be found in only one direction.
  void Answer(const SeedGrid& arrivals) {
    ForRows([&](SeedRow& line, int row) {
      line.Load(row);
      line.TryFrom<-1>(arrivals, row, [](int i) { return i; });
    });
  }

  SeedGrid& seeds() { return seeds_; }

 private:
  // Calls body(line, row), which takes up that row, and stores what the line then holds.
  template <typename Body>
  void ForRows(Body body) {
    context_.ForRanges(seeds_.height(), kBandRows / 2, [&](int top, int bottom) {
      SeedRow line(from_, to_, rule_, seeds_);
      for (int row = top; row < bottom; ++row) {
        body(line, row);
        line.Store();
      }
    });
  }

  void LookUpSeed(int column, int row, const PatchIndex& index, float margin) {
    // One flipped sign changes a key, so the pixels around the seed ask too.
    constexpr Shift kOffsets[] = {{0, 0}, {-1, -1}, {1, -1}, {-1, 1}, {1, 1}};
    constexpr size_t kMost = std::size(kOffsets) * kLookupCount;
    const Shift pixel = seeds_.PixelOf(column, row);
    Seed seed = seeds_(column, row);
    std::array<Shift, kMost> motions;
    std::array<int32_t, kMost> sources;
    std::array<int32_t, kMost> targets;
    std::array<int32_t, kMost> costs;
    int count = 0;
    for (const Shift offset : kOffsets) {
      const Shift query = pixel + offset;
      if (!from_.contains(query.x, query.y)) continue;
      for (const int32_t alike : index.Find(from_, query.x, query.y, kLookupCount)) {
        motions[count] = Shift{alike % to_.width(), alike / to_.width()} - query;
        targets[count] = rule_.TargetOf(pixel, motions[count], seed.motion);
        count += targets[count] >= 0 ? 1 : 0;
      }
    }
    sources.fill(from_.PatchAt(pixel.x, pixel.y));
    MeasurePatches(from_, sources.data(), to_, targets.data(), count, costs.data());
    const int limit = Round(margin * seed.cost);
    for (int i = 0; i < count; ++i)
      seed = rule_.After(seed, motions[i], costs[i], Min(limit, seed.cost));
    seeds_(column, row) = seed;
  }

  const Features& from_;
  const Features& to_;
  const SeedRule rule_;
  Context& context_;
  SeedGrid seeds_;
  int sweeps_ = 0;
};

}  // namespace

SeedRow::SeedRow(const Features& from, const Features& to, SeedRule rule, SeedGrid& seeds)
    : from_(from),
      to_(to),
      rule_(rule),
      seeds_(seeds),
      planes_((seeds.width() / kPad + 3) * kPad, kPlanes, 0) {
  for (int i = 0; i < seeds.width(); ++i) plane(kPixelX)[i] = seeds.PixelOf(i, 0).x;
}

void SeedRow::Place(int row) {
  row_ = row;
  y_ = seeds_.PixelOf(0, row).y;
  VectorFor(0, seeds_.width(),
            [first = from_.PatchAt(0, y_), x = plane(kPixelX), source = plane(kSource)](int i) {
              source[i] = first + x[i];
            });
}

void SeedRow::Reset(int row) {
  Place(row);
  for (const Plane motion : {kMotionX, kMotionY}) std::fill_n(plane(motion), seeds_.width(), 0);
  std::fill_n(plane(kRival), seeds_.width(), Seed::kNoRival);
  MeasurePatches(from_, plane(kSource), to_, plane(kSource), seeds_.width(), plane(kCost));
}

void SeedRow::Load(int row) {
  Place(row);
  VectorFor(0, seeds_.width(),
            [seed = seeds_.row(row), held = motions(), cost = plane(kCost),
             rival = plane(kRival)](int i) {
              held.x[i] = seed[i].motion.x;
              held.y[i] = seed[i].motion.y;
              cost[i] = seed[i].cost;
              rival[i] = seed[i].rival;
            });
}

void SeedRow::Store() {
  VectorFor(0, seeds_.width(),
            [seed = seeds_.row(row_), held = motions(), cost = plane(kCost),
             rival = plane(kRival)](int i) {
              seed[i].motion.x = held.x[i];
              seed[i].motion.y = held.y[i];
              seed[i].cost = cost[i];
              seed[i].rival = rival[i];
            });
}

void SeedRow::Judge() {
  MeasurePatches(from_, plane(kSource), to_, plane(kTarget), seeds_.width(), plane(kDistance));
  VectorFor(0, seeds_.width(),
            [rule = rule_, held = motions(), cost = plane(kCost), rival = plane(kRival),
             tried = Motions{plane(kTriedX), plane(kTriedY)}, target = plane(kTarget),
             distance = plane(kDistance)](int i) {
              const Seed seed =
                  rule.After({held[i], cost[i], rival[i]}, tried[i],
                             Select(target[i] >= 0, distance[i], Seed::kNoRival), cost[i]);
              held.x[i] = seed.motion.x;
              held.y[i] = seed.motion.y;
              cost[i] = seed.cost;
              rival[i] = seed.rival;
            });
}

std::vector<SeedPair> SearchSeeds(const FeaturePyramid& from, const FeaturePyramid& to,
                                  const SeedSearchOptions& options, const FlowTuning& tuning,
                                  Context& context) {
  const int top = static_cast<int>(from.size()) - 1;
  std::vector<SeedPair> seeds(top + 2);  // The top level starts from an empty pair.
  for (int level = top; level >= 0; --level) {
    const int max_motion = (options.max_motion + (1 << level) - 1) >> level;
    const Features& first = from[level];
    const Features& second = to[level];
    std::array<Search, 2> searches = {
        Search(first, second, max_motion, tuning.seed_spacing, context),
        Search(second, first, max_motion, tuning.seed_spacing, context)};
    const auto sweep = [&](int count, int radius) {
      context.ParallelFor(2, [&](int side) {
        for (int i = 0; i < count; ++i) searches[side].Sweep(radius);
      });
    };
    const auto exchange = [&] {
      SeedPair arrivals;
      context.ParallelFor(2, [&](int side) { arrivals[1 - side] = searches[side].Arrivals(); });
      context.ParallelFor(2, [&](int side) { searches[side].Answer(arrivals[side]); });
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
      searches[0].LookUp(searches[1].seeds(), indices[1], tuning.lookup_margin);
      // At the full size, one direction finds nearly all that two would.
      if (level > 0) searches[1].LookUp(searches[0].seeds(), indices[0], tuning.lookup_margin);
      exchange();
    }
    // The past is as good a start as one sweep.
    sweep((level == 0 ? tuning.last_sweeps : 2 * tuning.search_rounds) -
              (options.past != nullptr ? 1 : 0),
          kPolishRadius);
    exchange();
    for (const int side : {0, 1}) seeds[level][side] = std::move(searches[side].seeds());
  }
  seeds.pop_back();
  return seeds;
}

}  // namespace facet
