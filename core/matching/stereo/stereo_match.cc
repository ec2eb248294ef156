#include "core/matching/stereo/stereo_match.h"

#include <algorithm>
#include <cmath>
#include <limits>
#include <optional>
#include <utility>
#include <vector>

#include "core/base/simd.h"
#include "core/image/filters.h"
#include "core/matching/inspect/patterns.h"
#include "core/matching/matches.h"
#include "core/matching/projection.h"
#include "core/matching/stereo/candidates.h"
#include "core/matching/stereo/chance.h"
#include "core/matching/stereo/descriptors.h"
#include "core/matching/stereo/semi_global.h"
#include "core/matching/stereo/subpixel.h"
#include "core/matching/working_frame.h"

namespace facet {
namespace {

void DistrustContradicted(Matches& own, const Field& other, Context& context) {
  const int width = other.width();
  context.ForRows(other, [&](int y) {
    VectorFor(0, width,
              [width, mine = own.field[0].row(y), theirs = other[0].row(y),
               trust = own.trust.row(y)](int x) {
                const int target = Round(x - mine[x]);
                const int inside = Clamp(target, 0, width - 1);
                const float miss = std::abs(mine[x] + theirs[inside]);
                trust[x] = Select<uint8_t>(
                    Select(inside == target, miss, 2 * kSameSurface) <= kSameSurface, trust[x], 0);
              });
  });
}

// The share of the matches around each one that have no trust.
Raster<float> RejectedAround(const Raster<uint8_t>& trust, Context& context) {
  const auto rejected = [](uint8_t value) { return Select(value == 0, 1.F, 0.F); };
  return BoxFilter(Map(context, rejected, trust), kCueRadius, context);
}

// A match among rejected ones is often wrong too, even if both views agree on it.
Raster<uint8_t> Doubted(const Raster<uint8_t>& trust, const Raster<float>& rejected,
                        const StereoTuning& tuning, Context& context) {
  const auto doubt = [most = tuning.most_rejected](uint8_t value, float share) {
    return static_cast<uint8_t>(value * Max(0.F, 1 - share / most));
  };
  return Map(context, doubt, trust, rejected);
}

// Where the sensor clips, as in glare or a white sky, any disparity matches. The smoothing has only
// spread that of the nearest outline there, which must not pass for a match.
void DistrustClipped(const Raster<float>& grey, Raster<uint8_t>& trust, Context& context) {
  constexpr float kClipped = 0.975F;
  const auto drop = [](uint8_t value, float mean) {
    return Select<uint8_t>(mean > kClipped, 0, value);
  };
  Update(context, drop, trust, BoxFilter(grey, 2, context));
}

struct LevelSearch {
  Range range;
  bool whole_range = true;  // If not, only near the coarser matches.
  // At half the size. With them, the views count as aligned.
  const LevelMatches* coarser = nullptr;
  const MatchJudging* judging = nullptr;  // A survey of the range needs none.
};

// With fewer, the strips of one view do not keep the threads busy, and both views fit the memory.
constexpr int kFewBlocks = 400;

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

// A coarser match must not claim a point that the right view has matched otherwise.
Matches Unclaimed(Matches coarser, const Matches& backward, Context& context) {
  const int last = coarser.trust.width() - 1;
  const auto if_trusted = [](float value, uint8_t trust) {
    return Select(trust > 0, value, std::numeric_limits<float>::quiet_NaN());
  };
  const Raster<float> claims = Map(context, if_trusted, backward.field[0], backward.trust);
  context.ForRows(claims, [&](int y) {
    VectorFor(0, last + 1,
              [last, d = coarser.field[0].row(y), trust = coarser.trust.row(y),
               back = claims.row(y)](int x) {
                const float clash = std::abs(d[x] + back[Clamp(Round(x - d[x]), 0, last)]);
                trust[x] = Select<uint8_t>(clash > 2 * kSameSurface, 0, trust[x]);
              });
  });
  return coarser;
}

// At one size, matches each view against the other, and trusts what they agree on.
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
  const Raster<uint8_t> lead = level.matches.forward.trust;
  auto& [own, other] = level.matches;
  DistrustContradicted(own, other.field, context);
  DistrustContradicted(other, own.field, context);
  const Raster<float> rejected = RejectedAround(own.trust, context);
  if (search.judging == nullptr) {
    own.trust = Doubted(own.trust, rejected, tuning, context);
    return level;
  }
  DistrustClipped(right.grey(context), other.trust, context);
  Refill(other.trust, -1, other.field, context);
  level.noise = NoiseOf(Doubted(own.trust, rejected, tuning, context), residual, tuning);

  const Raster<float>& left_grey = left.grey(context);
  const Raster<float>& right_grey = right.grey(context);
  const Raster<float> texture = RefineSubpixel(left_grey, right_grey, own, tuning, context);
  const Matches coarser =
      aligned
          ? Unclaimed(Enlarge(search.coarser->matches.forward, grid.width, grid.height, context),
                      other, context)
          : Matches{own.field, {grid.width, grid.height, 0}};
  own = ChooseMatches(
      own, {left_grey, right_grey, lead, residual, rejected, texture, other, coarser, level.noise},
      tuning, *search.judging, context);
  DistrustClipped(left_grey, own.trust, context);
  Refill(own.trust, 1, own.field, context);
  return level;
}

constexpr double kCoarsestCells = 2e6;
constexpr double kLargeChange = 0.3;  // Of the alignment, in rows. The level is then matched again.
constexpr int kMinSideToHalve = 48;

Range AtLevel(Range range, int level) { return {range.min >> level, -(-range.max >> level)}; }

// Whether a search of the whole range at that level stays within `max_cells`.
bool Fits(const WorkingFrame& image, Range range, int level, double max_cells) {
  const auto size = [&](int side) { return -(-side >> level); };
  const int count = AtLevel(range, level).max - AtLevel(range, level).min + 1;
  return count <= kMaxWholeRange &&
         1.0 * size(image.width()) * size(image.height()) * count <= max_cells;
}

int FinestThatFits(const WorkingFrame& image, Range range, double max_cells) {
  int level = 0;
  while (!Fits(image, range, level, max_cells)) ++level;
  return level;
}

// What is done at the full size alone. Returns the left view's repeats.
Raster<uint8_t> Polish(const WorkingFrame& left, const WorkingFrame& right, Range range,
                       const StereoTuning& tuning, TwoWayMatches& matches, Context& context) {
  const Raster<float>& left_grey = left.grey(context);
  const Raster<float>& right_grey = right.grey(context);
  const int period = range.max - range.min;
  Raster<uint8_t> repeats = FindRepeats(left_grey, period, context);
  DoubtRepeats(repeats, tuning.repeat_share, matches.forward.trust, context);
  DoubtRepeats(FindRepeats(right_grey, period, context), tuning.repeat_share,
               matches.backward.trust, context);
  return repeats;
}

}  // namespace

StereoMatches MatchStereo(const WorkingFrame& left, const WorkingFrame& right, Range range,
                          const StereoTuning& tuning, Context& context, Alignment alignment,
                          const MatchJudging& judging) {
  // Aligning the views takes a coarser level, unless they are too small for one.
  const bool halves = std::min(left.width(), left.height()) >= kMinSideToHalve;
  const int top =
      std::max(FinestThatFits(left, range, std::min(kCoarsestCells, tuning.max_whole_range_cells)),
               halves ? 1 : 0);
  std::optional<LevelMatches> coarser;
  for (int level = top;; --level) {
    if (level == 0) right.Shed();
    const LevelSearch search = {
        .range = AtLevel(range, level),
        .whole_range = !coarser || Fits(left, range, level, tuning.max_whole_range_cells),
        .coarser = coarser ? &*coarser : nullptr,
        .judging = &judging};
    WorkingFrame aligned = Image();
    const auto match = [&] {
      aligned = alignment.Apply(right.level(level, context).image(), context);
      return MatchTwoViews(left.level(level, context), aligned, search, tuning, context);
    };
    LevelMatches found = match();
    if (level == 0) {
      Raster<uint8_t> repeats = Polish(left, aligned, range, tuning, found.matches, context);
      return {std::move(found), std::move(aligned), std::move(alignment), std::move(repeats)};
    }
    const auto align = [&] {
      return alignment.Update(left.level(level, context), aligned, found.matches.backward, context);
    };
    // One linear step falls short of a large offset.
    if (align() > kLargeChange) {
      found = match();
      align();
    }
    coarser = std::move(found);
  }
}

Range FindDisparityRange(const WorkingFrame& left, const WorkingFrame& right,
                         const StereoTuning& tuning, Context& context) {
  const int reach = left.width() * 9 / 20;
  // Looks over `range` as closely as the budget allows, and adds the margins to what it finds.
  const auto survey = [&](Range range, double max_cells, double below, double above) {
    const int level = FinestThatFits(left, range, max_cells);
    const LevelMatches found =
        MatchTwoViews(left.level(level, context), right.level(level, context),
                      {.range = AtLevel(range, level)}, tuning, context);
    const Range extent = ExtentOf(found.matches.forward, /*min_trust=*/100, /*strays=*/20, context);
    const int span = extent.max - extent.min;
    const Range seen = {
        std::max(range.min, static_cast<int>(extent.min - 1 - below * span) * (1 << level)),
        std::min(range.max, static_cast<int>(extent.max + 1 + above * span) * (1 << level))};
    return seen.min <= seen.max ? seen : range;  // Empty if nothing matched.
  };
  // A first look finds the bulk of the scene. What it overlooks is small, and most often near, so
  // the second one reaches far in front of it.
  Range bulk = survey({-reach, reach}, tuning.glance_cells, 0.25, 1);
  bulk.max = std::min(reach, std::max(bulk.max, left.width() / 5));
  return survey(bulk, tuning.survey_cells, 0.05, 0.1);
}

}  // namespace facet
