#include "core/scene/tracks.h"

#include <algorithm>

#include "core/regions/boundaries.h"
#include "core/regions/partition.h"

namespace facet {
namespace {

// Of the larger of two regions, that they must have in common to be one track.
constexpr double kLeastShare = 0.1;

}  // namespace

Tracks AssignTracks(const Tracks& earlier, const Raster<int32_t>& carried,
                    const Raster<int32_t>& labels, std::vector<Region>& regions, Context& context) {
  const std::vector<Overlap> overlaps = FindOverlaps(carried, labels, context);
  std::vector<int64_t> earlier_area(earlier.ids.size());
  std::vector<int64_t> area(regions.size());
  for (const Overlap& overlap : overlaps) {
    earlier_area[overlap.earlier] += overlap.area;
    area[overlap.later] += overlap.area;
  }
  std::vector<bool> taken(earlier.ids.size());
  for (const Overlap& overlap : overlaps) {
    Region& region = regions[overlap.later];
    const int64_t larger = std::max(earlier_area[overlap.earlier], area[overlap.later]);
    if (region.track_id || taken[overlap.earlier] || overlap.area < kLeastShare * larger) continue;
    region.track_id = earlier.ids[overlap.earlier];
    taken[overlap.earlier] = true;
  }
  Tracks tracks = {.next_id = earlier.next_id};
  for (Region& region : regions) {
    if (!region.track_id) region.track_id = tracks.next_id++;
    tracks.ids.push_back(*region.track_id);
  }
  return tracks;
}

}  // namespace facet
