#include "core/matching/stereo/stereo_match.h"

#include <algorithm>
#include <optional>
#include <utility>
#include <vector>

#include "core/matching/extent.h"
#include "core/matching/inspect/repetition.h"
#include "core/matching/stereo/alignment.h"
#include "core/matching/stereo/candidates.h"
#include "core/matching/stereo/subpixel.h"

namespace facet {
namespace {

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
  RefineSubpixel(left_grey, right_grey, matches.forward, tuning, context);
  const int period = range.max - range.min;
  Raster<uint8_t> repeats = FindRepeats(left_grey, period, context);
  DoubtRepeats(repeats, tuning.repeat_share, matches.forward.trust, context);
  DoubtRepeats(FindRepeats(right_grey, period, context), tuning.repeat_share,
               matches.backward.trust, context);
  return repeats;
}

}  // namespace

StereoMatches MatchStereo(const WorkingFrame& left, const WorkingFrame& right, Range range,
                          const StereoTuning& tuning, Context& context, Alignment alignment) {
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
        .coarser = coarser ? &*coarser : nullptr};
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
