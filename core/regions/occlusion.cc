#include "core/regions/occlusion.h"

#include <algorithm>
#include <cmath>

#include "core/base/simd.h"
#include "core/image/displacement.h"

namespace facet {
namespace {

// Pixels whose values are this close lie on one surface, which may shrink without hiding itself.
constexpr float kSameSurface = 1.25F;
constexpr int32_t kNone = -1;

}  // namespace

Raster<uint8_t> FindOcclusions(const Field& field, const Raster<uint8_t>& support,
                               Context& context) {
  const int width = field.width();
  const bool flow = field.component_count() == 2;
  const float* u = field[0].data();
  const float* v = field.components.back().data();

  // For each pixel of the second image, the pixel of the first that it shows.
  Raster<int32_t> shown(width, field.height(), kNone);
  const auto project = [&](int y) {
    for (int x = 0; x < width; ++x) {
      const Position target = TargetOf(field, x, y);
      if (!Covers(field, target)) continue;
      const int32_t i = y * width + x;
      int32_t& rival = shown(Round(target.x), Round(target.y));
      if (rival == kNone || (flow ? support[i] > support[rival] : u[i] > u[rival])) rival = i;
    }
  };
  if (flow) {
    for (int y = 0; y < field.height(); ++y) {
      context.Poll();
      project(y);
    }
  } else {
    context.ForRows(field, project);  // Each pixel stays in its row.
  }

  Raster<uint8_t> occlusion(width, field.height());
  context.ForRows(field, [&](int y) {
    for (int x = 0; x < width; ++x) {
      const Position target = TargetOf(field, x, y);
      const int32_t i = y * width + x;
      bool hidden = !Covers(field, target);
      if (!hidden) {
        const int32_t front = shown(Round(target.x), Round(target.y));
        hidden = std::max(std::abs(u[i] - u[front]), std::abs(v[i] - v[front])) > kSameSurface;
      }
      occlusion[i] = hidden ? 255 : 0;
    }
  });
  return occlusion;
}

}  // namespace facet
