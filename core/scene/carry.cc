#include "core/scene/carry.h"

#include <algorithm>
#include <cmath>
#include <cstdint>

#include "core/base/simd.h"
#include "core/image/filters.h"
#include "core/image/sampling.h"
#include "core/matching/projection.h"

namespace facet {
namespace {

constexpr size_t kExposureStride = 31;
constexpr int kWindow = 2;  // The radius over which the images are compared.
// The mean difference in grey up to which they count as alike, and from which as unlike.
constexpr float kAlike = 0.03F;
constexpr float kUnlike = 0.08F;

void DoubtWhatChanged(const Field& back, const Raster<float>& earlier, const Raster<float>& later,
                      Raster<uint8_t>& confidence, Context& context) {
  Raster<float> change = Tabulate(context, later, [&](int x, int y) {
    const float u = back[0](x, y);
    return std::isfinite(u) ? later(x, y) - Bilinear(earlier, x + u, y + back[1](x, y)) : NAN;
  });
  // The exposure may have changed too.
  double sum = 0;
  double known = 1;
  for (size_t i = 0; i < change.size(); i += kExposureStride) {
    if (std::isnan(change[i])) continue;
    sum += change[i];
    ++known;
  }
  const auto beyond_exposure = [shift = static_cast<float>(sum / known)](float value) {
    return Select(std::isnan(value), 0.F, std::abs(value - shift));
  };
  change = BoxFilter(Map(context, beyond_exposure, change), kWindow, context);
  const auto doubt = [](uint8_t value, float mean) {
    return static_cast<uint8_t>(value * Clamp((kUnlike - mean) / (kUnlike - kAlike), 0.F, 1.F));
  };
  Update(context, doubt, confidence, change);
}

// Moves labels and confidences along a flow. Where pixels meet, the one of higher rank is in front.
template <typename Rank>
Past PastOf(const RatedPartition& earlier, const Field& flow, const Raster<Rank>& rank,
            Context& context) {
  const Raster<int32_t> sources =
      CloseGaps(SourcesOf(TargetsOf(flow, context), rank, context), context);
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

}  // namespace

Past CarryForward(const RatedPartition& flow, Context& context) {
  Past past = PastOf(flow, FieldOf(flow, context), flow.confidence, context);
  past.regions.components = 2;
  for (const Region& region : flow.regions)
    past.regions.models.push_back(flow.models[region.id].AtItsTargets(region.centroid));
  return past;
}

Past CarryPlanes(const RatedPartition& earlier, const SceneMotion& motion,
                 const StereoCamera& camera, const Raster<float>& earlier_grey,
                 const Raster<float>& later_grey, Context& context) {
  const Raster<float> disparity = std::move(FieldOf(earlier, context)[0]);
  Past past = PastOf(earlier, FlowOf(earlier.labels, disparity, motion, camera, context), disparity,
                     context);
  std::vector<int32_t> kept;
  for (int32_t id = 0; id < earlier.size(); ++id) {
    const std::optional<AffineModel> plane = motion.Of(id).Carry(earlier.models[id][0], camera);
    past.regions.models.push_back({plane.value_or(AffineModel())});
    kept.push_back(plane ? id : kMaskedLabel);
  }
  Relabel(kept, past.regions.labels, context);

  SceneMotion back = motion;
  for (Rigid& rigid : back.motions) rigid = rigid.Inverse();
  DoubtWhatChanged(
      FlowOf(past.regions.labels, FieldOf(past.regions, context)[0], back, camera, context),
      earlier_grey, later_grey, past.confidence, context);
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
