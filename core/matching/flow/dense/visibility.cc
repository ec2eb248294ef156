#include "core/matching/flow/dense/visibility.h"

#include <algorithm>
#include <array>
#include <cmath>

#include "core/base/simd.h"
#include "core/image/smooth.h"
#include "core/matching/projection.h"

namespace facet {
namespace {

// A colour difference is measured against noise plus what a shift of this many pixels explains.
constexpr float kNoiseLevel = 0.008F;
constexpr float kRelativeNoise = 0.03F;
constexpr float kShiftTolerance = 0.5F;
// Pixels that share a target are one shrinking surface if they lie at most this far apart.
constexpr int kSameSurface = 1;

// 0 where the colours agree, and about -1 where they differ by as much as is tolerated.
Raster<float> Likeness(const Image& first, const WarpSource& second, const Field& flow,
                       Context& context) {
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
      std::fill_n(tolerance, width, kNoiseLevel * channels);
      for (size_t c = 0; c < channels; ++c) {
        const Raster<float>& channel = first.channels[c];
        const auto add = [out, tolerance, target = warped[c], row = channel.row(y),
                          above = channel.row(std::max(y - 1, 0)),
                          below = channel.row(std::min(y + 1, first.height() - 1))](int left, int x,
                                                                                    int right) {
          out[x] += std::abs(target[x] - row[x]);
          tolerance[x] += kRelativeNoise * std::abs(row[x]) +
                          kShiftTolerance / 2 *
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
                           Context& context) {
  const Raster<float> likeness = Likeness(first, second, flow, context);
  const Raster<int32_t> targets = TargetsOf(flow, context);
  Visibility visibility = {SourcesOf(targets, likeness, context), {flow.width(), flow.height()}};
  const int width = flow.width();
  context.ForRows(flow, [&](int y) {
    uint8_t* fit = visibility.fit.row(y);
    VectorFor(0, width, [fit, row = likeness.row(y)](int x) {
      fit[x] = Max(1, Round(255 / (1 + row[x] * row[x])));
    });
    for (int x = 0; x < width; ++x) {
      const int32_t source =
          targets(x, y) == kNoPixel ? kNoPixel : visibility.sources[targets(x, y)];
      if (source == y * width + x) continue;
      if (source == kNoPixel || std::abs(source % width - x) > kSameSurface ||
          std::abs(source / width - y) > kSameSurface)
        fit[x] = 0;
    }
  });
  return visibility;
}

}  // namespace facet
