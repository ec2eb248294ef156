#include "core/scene/flow/bodies.h"

#include <algorithm>
#include <cmath>
#include <map>
#include <utility>

#include "core/regions/region_graph.h"
#include "core/scene/found_scene.h"

namespace facet {
namespace {

// A part with under this share of another's area is a limb of it, unless it has long gone the other
// way.
constexpr double kLimbShare = 0.25;
constexpr double kContact = 0.7;  // Over the smaller part's size, for two parts to be one body.
// Across a gap: its most width over the larger part's size, for parts of one track and for others;
// and how far the motions may differ, over the larger one.
constexpr double kTrackedGap = 0.7;
constexpr double kGap = 0.15;
constexpr double kMotionGap = 0.5;
constexpr size_t kMostParts = 256;  // That may join across a gap.

// The track that covers most of each region, if it covers much.
std::vector<int32_t> TrackOfEachRegion(size_t count, const SampleGrid& grid,
                                       const Tracker& tracker) {
  const Raster<int32_t> expected = tracker.Expect(grid);
  std::map<std::pair<int32_t, int32_t>, int> overlaps;
  std::vector<int> samples(count);
  for (size_t i = 0; i < expected.size(); ++i) {
    if (grid[i].region == kMaskedLabel) continue;
    ++samples[grid[i].region];
    if (expected[i] != kNoTrack) ++overlaps[{grid[i].region, expected[i]}];
  }
  std::vector<int32_t> tracks(count, kNoTrack);
  std::vector<int> most(count);
  for (const auto& [pair, common] : overlaps) {
    const auto [region, track] = pair;
    if (common <= most[region] || 3 * common < samples[region]) continue;
    most[region] = common;
    tracks[region] = track;
  }
  return tracks;
}

struct Part {
  int32_t track;
  int64_t area;
  Box box;
  Point motion;  // Less the camera's.
};

std::vector<Part> PartsOf(const RatedPartition& partition, const std::vector<uint8_t>& moving,
                          const BackgroundMotion& background, const SampleGrid& grid,
                          const Tracker& tracker) {
  const std::vector<int32_t> tracks = TrackOfEachRegion(moving.size(), grid, tracker);
  std::vector<Part> parts;
  for (const Region& region : partition.regions) {
    const Point at = region.centroid;
    const Point motion = at + MotionAt(region, at) - background.Carry(at);
    Part& part = parts.emplace_back(Part{tracks[region.id], region.area, region.box, motion});
    // What comes out from behind another mover is not a new limb of that one.
    if (part.track == kNoTrack && moving[region.id] != 0) part.track = tracker.Awaited(at, motion);
  }
  return parts;
}

Part& Absorb(Part& a, Part& b, const SeamLengths& /*seam*/) {
  const auto [large, small] = a.area < b.area ? std::tie(b, a) : std::tie(a, b);
  if (large.track == kNoTrack) large.track = small.track;
  large.area += small.area;
  large.box = Union(large.box, small.box);
  const double share = static_cast<double>(small.area) / static_cast<double>(large.area);
  large.motion = large.motion + share * (small.motion - large.motion);
  return large;
}

// Whether two parts that do not touch lie close and move alike.
bool BelongTogether(const Part& large, const Part& small) {
  const bool limb = small.area < kLimbShare * large.area;
  const bool tracked = large.track != kNoTrack && large.track == small.track;
  if (!tracked && !(limb && small.track == kNoTrack)) return false;
  const auto& [a, b] = std::tie(large.box, small.box);
  const int gap = std::max(
      {a.x - b.x - b.width, b.x - a.x - a.width, a.y - b.y - b.height, b.y - a.y - a.height});
  if (gap > (tracked ? kTrackedGap : kGap) * std::sqrt(static_cast<double>(large.area)))
    return false;
  const auto& [one, two] = std::tie(large.motion, small.motion);
  return (tracked && limb) || Length(one - two) < kMotionGap * std::max(Length(one), Length(two));
}

using Parts = RegionGraph<Part, SeamLengths>;

// The roots of the moving regions, the largest first.
std::vector<int32_t> LargestParts(const std::vector<uint8_t>& moving, Parts& parts) {
  std::vector<int32_t> roots;
  for (int32_t id = 0; id < std::ssize(moving); ++id) {
    if (moving[id] != 0 && parts.RootOf(id) == id) roots.push_back(id);
  }
  std::ranges::stable_sort(roots, std::greater(),
                           [&](int32_t id) { return parts.nodes()[id].area; });
  return roots;
}

}  // namespace

std::vector<Object> FindBodies(const RatedPartition& partition, const std::vector<uint8_t>& moving,
                               const Seams& seams, const BackgroundMotion& background,
                               const SampleGrid& grid, const Tracker& tracker, Context& context) {
  std::vector<Seam> inner = seams.between;
  std::erase_if(inner,
                [&](const Seam& seam) { return moving[seam.a] == 0 || moving[seam.b] == 0; });
  Parts parts(PartsOf(partition, moving, background, grid, tracker), std::move(inner));
  // Joins where may_join(seam, larger, smaller), the longest by `length` first.
  const auto join = [&](double SeamLengths::* length, auto may_join) {
    const auto price = [&](const Part& a, const Part& b, const SeamLengths& seam) {
      return (a.area < b.area ? may_join(seam, b, a) : may_join(seam, a, b)) ? -(seam.*length)
                                                                             : kNever;
    };
    parts.Contract(1, price, Absorb, context);
  };
  join(&SeamLengths::joined, [](const SeamLengths& seam, const Part& a, const Part& b) {
    const bool tracked = a.track != kNoTrack && b.track != kNoTrack;
    return tracked ? a.track == b.track : 2 * seam.joined > seam.length;
  });
  join(&SeamLengths::length, [&](const SeamLengths& seam, const Part& a, const Part& b) {
    const bool strangers =
        a.track != b.track && tracker.IsEstablished(a.track) && tracker.IsEstablished(b.track);
    if (strangers && Dot(a.motion, b.motion) < 0) return false;
    return b.area < kLimbShare * a.area || (a.track == b.track && a.track != kNoTrack) ||
           (!strangers && seam.length > kContact * std::sqrt(static_cast<double>(b.area)));
  });

  const std::vector<int32_t> roots = LargestParts(moving, parts);
  std::vector<Seam> gaps;
  for (size_t small = 1; small < std::min(roots.size(), kMostParts); ++small) {
    const auto large = std::find_if(roots.begin(), roots.begin() + small, [&](int32_t root) {
      return BelongTogether(parts.nodes()[root], parts.nodes()[roots[small]]);
    });
    if (*large != roots[small])
      gaps.push_back({std::min(*large, roots[small]), std::max(*large, roots[small])});
  }
  parts.Relink(std::move(gaps));
  join(&SeamLengths::length, [](auto&&...) { return true; });

  std::map<int32_t, std::vector<int>> members;
  for (int id = 0; id < partition.size(); ++id) {
    if (moving[id] != 0) members[parts.RootOf(id)].push_back(id);
  }
  std::vector<Object> objects;
  for (const int32_t root : LargestParts(moving, parts)) {
    objects.push_back(ObjectOf(std::move(members[root]), partition.regions));
    objects.back().motion = parts.nodes()[root].motion;
  }
  return objects;
}

}  // namespace facet
