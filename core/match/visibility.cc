#include "core/match/visibility.h"

#include <algorithm>
#include <cmath>

#include "core/base/simd.h"
#include "core/image/displacement.h"

namespace facet {
namespace {

// Pixels whose values are this close lie on one surface, which may shrink without hiding itself.
constexpr float kSameSurface = 1.25F;

}  // namespace

Raster<int32_t> ProjectPixels(const Field& field, const Raster<uint8_t>& support, int min_support,
                              Context& context) {
  const bool flow = field.component_count() == 2;
  Raster<int32_t> shown(field.width(), field.height(), -1);
  const auto project = [&](int y) {
    for (int x = 0; x < field.width(); ++x) {
      const Position target = TargetOf(field, x, y);
      const int32_t i = y * field.width() + x;
      if (!Covers(field, target) || support[i] < min_support) continue;
      int32_t& rival = shown(Round(target.x), Round(target.y));
      if (rival < 0 || (flow ? support[i] > support[rival] : field[0][i] > field[0][rival]))
        rival = i;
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
  return shown;
}

Raster<uint8_t> FindOcclusions(const Field& field, const Raster<uint8_t>& support,
                               Context& context) {
  const Raster<int32_t> shown = ProjectPixels(field, support, 0, context);
  const float* u = field[0].data();
  const float* v = field.components.back().data();
  Raster<uint8_t> occlusion(field.width(), field.height());
  context.ForRows(field, [&](int y) {
    for (int x = 0; x < field.width(); ++x) {
      const Position target = TargetOf(field, x, y);
      const int32_t i = y * field.width() + x;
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
