#include "core/scene/motion/carry_planes.h"

#include <cmath>
#include <cstdint>
#include <limits>

#include "core/base/simd.h"
#include "core/image/filters.h"
#include "core/image/sampling.h"
#include "core/matching/confidence/cells.h"
#include "core/matching/projection.h"
#include "core/scene/carry.h"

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

}  // namespace

Past CarryPlanes(const RatedPartition& earlier, const SceneMotion& motion,
                 const StereoCamera& camera, const Raster<float>& earlier_grey,
                 const Raster<float>& later_grey, Context& context) {
  const Raster<float> disparity = std::move(FieldOf(earlier, context)[0]);
  const Raster<int32_t> targets =
      TargetsOf(FlowOf(earlier.labels, disparity, motion, camera, context), context);
  Past past = PastOf(earlier, CloseGaps(SourcesOf(targets, disparity, context), context), context);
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

}  // namespace facet
