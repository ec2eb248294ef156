#include "core/scene/carry.h"

#include <algorithm>

#include "core/matching/projection.h"

namespace facet {

Past PastOf(const RatedPartition& earlier, const Raster<int32_t>& sources, Context& context) {
  Past past = {{.labels = {sources.width(), sources.height()}},
               {sources.width(), sources.height()}};
  context.ForRows(sources, [&](int y) {
    for (int x = 0; x < sources.width(); ++x) {
      const int32_t source = sources(x, y);
      past.regions.labels(x, y) = source == kNoPixel ? kMaskedLabel : earlier.labels[source];
      past.confidence(x, y) = source == kNoPixel ? 0 : earlier.confidence[source];
    }
  });
  return past;
}

Past CarryForward(const RatedPartition& flow, Context& context) {
  const Raster<int32_t> targets = TargetsOf(FieldOf(flow, context), context);
  Past past =
      PastOf(flow, CloseGaps(SourcesOf(targets, flow.confidence, context), context), context);
  past.regions.components = 2;
  for (const Region& region : flow.regions)
    past.regions.models.push_back(flow.models[region.id].AtItsTargets(region.centroid));
  return past;
}

RegionTracks FollowRegions(const RegionTracks& earlier, std::span<const Overlap> overlaps,
                           int count) {
  // Of the larger of two regions, that they must have in common to be one track.
  constexpr double kLeastShare = 0.1;
  constexpr int64_t kNone = -1;
  std::vector<int64_t> earlier_area(earlier.ids.size());
  std::vector<int64_t> area(count);
  for (const Overlap& overlap : overlaps) {
    earlier_area[overlap.earlier] += overlap.area;
    area[overlap.later] += overlap.area;
  }
  RegionTracks tracks = {std::vector(area.size(), kNone), earlier.next_id};
  std::vector<bool> taken(earlier.ids.size());
  for (const auto& [old, region, common] : overlaps) {
    const int64_t larger = std::max(earlier_area[old], area[region]);
    if (tracks.ids[region] != kNone || taken[old] || common < kLeastShare * larger) continue;
    tracks.ids[region] = earlier.ids[old];
    taken[old] = true;
  }
  for (int64_t& id : tracks.ids) {
    if (id == kNone) id = tracks.next_id++;
  }
  return tracks;
}

}  // namespace facet
