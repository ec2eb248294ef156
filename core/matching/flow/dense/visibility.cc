#include "core/matching/flow/dense/visibility.h"

#include <algorithm>
#include <array>
#include <cmath>

#include "core/base/simd.h"
#include "core/image/smooth.h"
#include "core/matching/projection.h"

namespace facet {
namespace {

// 0 where the colours agree, and about -1 where they differ by as much as is tolerated.
Raster<float> Likeness(const Image& first, const WarpSource& second, const Field& flow,
                       const FlowTuning& tuning, Context& context) {
  const int width = first.width();
  const size_t channels = first.channels.size();
  Raster<float> likeness(width, first.height());
  context.ForRanges(first.height(), 8, [&](int top, int bottom) {
    Raster<float> rows(width, 4);
    const std::array warped = {rows.row(0), rows.row(1), rows.row(2)};
    float* tolerance = rows.row(3);
    for (int y = top; y < bottom; ++y) {
      second.WarpRow(0, y, width, flow[0].row(y), flow[1].row(y),
                     std::span(warped).first(channels));
      float* out = likeness.row(y);
      std::fill_n(out, width, 0);
      std::fill_n(tolerance, width, tuning.noise_level * channels);
      for (size_t c = 0; c < channels; ++c) {
        const Raster<float>& channel = first.channels[c];
        const auto add = [tuning, out, tolerance, target = warped[c], row = channel.row(y),
                          above = channel.row(std::max(y - 1, 0)),
                          below = channel.row(std::min(y + 1, first.height() - 1))](int left, int x,
                                                                                    int right) {
          out[x] += std::abs(target[x] - row[x]);
          tolerance[x] += tuning.relative_noise * std::abs(row[x]) +
                          tuning.shift_tolerance / 2 *
                              (std::abs(row[right] - row[left]) + std::abs(below[x] - above[x]));
        };
        add(0, 0, std::min(1, width - 1));
        VectorFor(1, width - 1, [add](int x) { add(x - 1, x, x + 1); });
        if (width > 1) add(width - 2, width - 1, width - 1);
      }
      VectorFor(0, width, [=](int x) { out[x] /= -tolerance[x]; });
    }
  });
  return Smooth(likeness, 1.F / 3, context);
}

}  // namespace

Visibility CheckVisibility(const Image& first, const WarpSource& second, const Field& flow,
                           const FlowTuning& tuning, Context& context) {
  const Raster<float> likeness = Likeness(first, second, flow, tuning, context);
  const Raster<int32_t> targets = TargetsOf(flow, context);
  Visibility visibility = {SourcesOf(targets, likeness, context)};
  const int width = flow.width();
  // Neighbours that share a target are one shrinking surface.
  const auto apart = [width](int32_t a, int32_t b) {
    return std::abs(a % width - b % width) > 1 || std::abs(a / width - b / width) > 1;
  };
  visibility.fit = FindHidden(targets, visibility.sources, apart, context);
  context.ForRows(flow, [&](int y) {
    VectorFor(0, width, [fit = visibility.fit.row(y), row = likeness.row(y)](int x) {
      fit[x] = Select(fit[x] != 0, 0, Max(1, Round(255 / (1 + row[x] * row[x]))));
    });
  });
  return visibility;
}

}  // namespace facet
