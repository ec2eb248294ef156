#include "core/matching/stereo/stereo_match.h"

#include <algorithm>
#include <deque>
#include <optional>
#include <utility>
#include <vector>

#include "core/image/grey.h"
#include "core/image/pyramid.h"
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

// An image and its halvings, made when they are first asked for. Level 0 is the image itself.
class Pyramid {
 public:
  Pyramid(const Image& image, Context& context) : image_(image), context_(context) {}

  const Image& operator[](int level) {
    while (std::ssize(halvings_) < level) {
      halvings_.push_back(Halve(halvings_.empty() ? image_ : halvings_.back(), context_));
    }
    return level == 0 ? image_ : halvings_[level - 1];
  }

  void DropAbove(int level) { halvings_.resize(std::min<size_t>(halvings_.size(), level)); }

 private:
  const Image& image_;
  Context& context_;
  std::deque<Image> halvings_;
};

Range AtLevel(Range range, int level) { return {range.min >> level, -(-range.max >> level)}; }

// Whether a search of the whole range at that level stays within `max_cells`.
bool Fits(const Image& image, Range range, int level, double max_cells) {
  const auto size = [&](int side) { return -(-side >> level); };
  const int count = AtLevel(range, level).max - AtLevel(range, level).min + 1;
  return count <= kMaxWholeRange &&
         1.0 * size(image.width()) * size(image.height()) * count <= max_cells;
}

int FinestThatFits(const Image& image, Range range, double max_cells) {
  int level = 0;
  while (!Fits(image, range, level, max_cells)) ++level;
  return level;
}

// What is done at the full size alone. Returns the left view's repeats.
Raster<uint8_t> Polish(const Image& left, const Image& right, Range range,
                       const StereoTuning& tuning, TwoWayMatches& matches, Context& context) {
  const Raster<float> left_grey = ToGrey(left, context);
  const Raster<float> right_grey = ToGrey(right, context);
  RefineSubpixel(left_grey, right_grey, matches.forward, tuning, context);
  const int period = range.max - range.min;
  Raster<uint8_t> repeats = FindRepeats(left_grey, period, context);
  DoubtRepeats(repeats, tuning.repeat_share, matches.forward.trust, context);
  DoubtRepeats(FindRepeats(right_grey, period, context), tuning.repeat_share,
               matches.backward.trust, context);
  return repeats;
}

}  // namespace

StereoMatches MatchStereo(const Image& left, const Image& right, Range range,
                          const StereoTuning& tuning, Context& context, Alignment alignment) {
  // Aligning the views takes a coarser level, unless they are too small for one.
  const bool halves = std::min(left.width(), left.height()) >= kMinSideToHalve;
  const int top =
      std::max(FinestThatFits(left, range, std::min(kCoarsestCells, tuning.max_whole_range_cells)),
               halves ? 1 : 0);
  Pyramid lefts(left, context);
  Pyramid rights(right, context);
  std::optional<LevelMatches> coarser;
  for (int level = top;; --level) {
    for (Pyramid* pyramid : {&lefts, &rights}) pyramid->DropAbove(level);
    const LevelSearch search = {
        .range = AtLevel(range, level),
        .whole_range = !coarser || Fits(left, range, level, tuning.max_whole_range_cells),
        .coarser = coarser ? &*coarser : nullptr};
    Image aligned;
    const auto match = [&] {
      aligned = alignment.Apply(rights[level], context);
      return MatchTwoViews(lefts[level], aligned, search, tuning, context);
    };
    LevelMatches found = match();
    if (level == 0) {
      Raster<uint8_t> repeats = Polish(left, aligned, range, tuning, found.matches, context);
      return {std::move(found), std::move(aligned), std::move(alignment), std::move(repeats)};
    }
    const auto align = [&] {
      return alignment.Update(lefts[level], aligned, found.matches.backward, context);
    };
    // One linear step falls short of a large offset.
    if (align() > kLargeChange) {
      found = match();
      align();
    }
    coarser = std::move(found);
  }
}

Range FindDisparityRange(const Image& left, const Image& right, const StereoTuning& tuning,
                         Context& context) {
  Pyramid lefts(left, context);
  Pyramid rights(right, context);
  const int reach = left.width() * 9 / 20;
  // Looks over `range` as closely as the budget allows, and adds the margins to what it finds.
  const auto survey = [&](Range range, double max_cells, double below, double above) {
    const int level = FinestThatFits(left, range, max_cells);
    const LevelMatches found = MatchTwoViews(lefts[level], rights[level],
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
