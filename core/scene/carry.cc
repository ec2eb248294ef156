#include "core/scene/carry.h"

#include <cstdint>

#include "core/matching/projection.h"

namespace facet {
namespace {

// A model that shrinks its region to less than this is no motion of a surface.
constexpr double kLeastAreaShare = 0.1;

// The same motion, as a function of where it ends.
Model AtItsTargets(const Region& region) {
  const AffineModel& u = region.model[0];
  const AffineModel& v = region.model[1];
  const double area_share = (1 + u.dx) * (1 + v.dy) - u.dy * v.dx;
  const Point from = region.centroid;
  const Point to = {from.x + u.At(from.x, from.y), from.y + v.At(from.x, from.y)};
  Model moved;
  for (const int c : {0, 1}) {
    const AffineModel& model = region.model[c];
    if (area_share >= kLeastAreaShare) {
      moved[c].dx = (model.dx * (1 + v.dy) - model.dy * v.dx) / area_share;
      moved[c].dy = (model.dy * (1 + u.dx) - model.dx * u.dy) / area_share;
    }
    moved[c].offset = model.At(from.x, from.y) - moved[c].At(to.x, to.y);
  }
  return moved;
}

}  // namespace

Past CarryForward(const Result& result, Context& context) {
  const Raster<int32_t> sources =
      SourcesOf(TargetsOf(result.field, context), result.confidence, context);
  Past past = {.confidence = {sources.width(), sources.height()}};
  past.regions = {.components = 2, .labels = {sources.width(), sources.height()}};
  context.ForRows(sources, [&](int y) {
    int32_t* labels = past.regions.labels.row(y);
    uint8_t* confidence = past.confidence.row(y);
    for (int x = 0; x < sources.width(); ++x) {
      const int32_t source = SourceNear(sources, x, y);
      labels[x] = source == kNoPixel ? kMaskedLabel : result.labels[source];
      confidence[x] = source == kNoPixel ? 0 : result.confidence[source];
    }
  });
  for (const Region& region : result.regions) past.regions.models.push_back(AtItsTargets(region));
  return past;
}

}  // namespace facet
