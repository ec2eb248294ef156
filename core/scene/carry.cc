#include "core/scene/carry.h"

#include <cstdint>

#include "core/matching/projection.h"

namespace facet {

Past PastOf(const Raster<int32_t>& labels, const Raster<uint8_t>& confidence,
            const Raster<int32_t>& sources, Context& context) {
  Past past = {{.labels = {sources.width(), sources.height()}},
               {sources.width(), sources.height()}};
  context.ForRows(sources, [&](int y) {
    for (int x = 0; x < sources.width(); ++x) {
      const int32_t source = sources(x, y);
      past.regions.labels(x, y) = source == kNoPixel ? kMaskedLabel : labels[source];
      past.confidence(x, y) = source == kNoPixel ? 0 : confidence[source];
    }
  });
  return past;
}

Past CarryForward(const Result& result, Context& context) {
  Past past = PastOf(
      result.labels, result.confidence,
      CloseGaps(SourcesOf(TargetsOf(result.field, context), result.confidence, context), context),
      context);
  past.regions.components = 2;
  for (const Region& region : result.regions) {
    past.regions.models.push_back(
        RegionModel{region.model[0], region.model[1]}.AtItsTargets(region.centroid));
  }
  return past;
}

}  // namespace facet
