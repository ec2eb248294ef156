#include "core/flow/visibility.h"

#include <algorithm>
#include <array>
#include <atomic>
#include <cmath>
#include <utility>

#include "core/base/simd.h"
#include "core/flow/smooth.h"

namespace facet {
namespace {

// A colour difference is measured against noise plus what a shift of this many pixels explains.
constexpr float kNoiseLevel = 0.008F;
constexpr float kRelativeNoise = 0.03F;
constexpr float kShiftTolerance = 0.5F;
// Pixels that share a target are one shrinking surface if they lie at most this far apart.
constexpr int kSameSurface = 1;
constexpr int32_t kNone = Visibility::kNone;

// About 1 where the colours differ by as much as is tolerated.
Raster<float> Misfit(const Image& first, const WarpSource& second, const Field& flow,
                     Context& context) {
  const int width = first.width();
  const size_t channels = first.channels.size();
  Raster<float> misfit(width, first.height());
  context.ForRanges(first.height(), 8, [&](int top, int bottom) {
    Raster<float> rows(width, 4);
    const std::array warped = {rows.row(0), rows.row(1), rows.row(2)};
    float* tolerance = rows.row(3);
    for (int y = top; y < bottom; ++y) {
      second.WarpRow(0, y, width, flow[0].row(y), flow[1].row(y),
                     std::span(warped).first(channels));
      float* out = misfit.row(y);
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
      VectorFor(0, width, [=](int x) { out[x] /= tolerance[x]; });
    }
  });
  return Smooth(misfit, 1.F / 3, context);
}

// The index of the pixel nearest to each target.
Raster<int32_t> Targets(const Field& flow, Context& context) {
  Raster<int32_t> targets(flow.width(), flow.height());
  context.ForRows(flow, [&](int y) {
    VectorFor(0, flow.width(),
              [y, width = flow.width(), height = flow.height(), u = flow[0].row(y),
               v = flow[1].row(y), out = targets.row(y)](int x) {
                const int column = Clamp(Round(x + u[x]), -1, width);
                const int row = Clamp(Round(y + v[x]), -1, height);
                const int room = Min(Min(column, width - 1 - column), Min(row, height - 1 - row));
                out[x] = Select(room < 0, kNone, row * width + column);
              });
  });
  return targets;
}

// A depth buffer whose depth is the misfit. The order of the claims does not affect the winner.
Raster<int32_t> Sources(const Raster<int32_t>& targets, const Raster<float>& misfit,
                        Context& context) {
  const int width = targets.width();
  Raster<int32_t> sources(width, targets.height());
  context.ForRows(sources, [&](int y) { std::fill_n(sources.row(y), width, kNone); });
  context.ForRows(sources, [&](int y) {
    for (int32_t index = y * width; index < (y + 1) * width; ++index) {
      if (targets[index] == kNone) continue;
      const std::atomic_ref<int32_t> source(sources[targets[index]]);
      int32_t holder = source.load(std::memory_order_relaxed);
      while (holder == kNone ||
             std::pair(misfit[index], index) < std::pair(misfit[holder], holder)) {
        if (source.compare_exchange_weak(holder, index, std::memory_order_relaxed)) break;
      }
    }
  });
  return sources;
}

}  // namespace

Visibility CheckVisibility(const Image& first, const WarpSource& second, const Field& flow,
                           Context& context) {
  const Raster<float> misfit = Misfit(first, second, flow, context);
  const Raster<int32_t> targets = Targets(flow, context);
  Visibility visibility = {Sources(targets, misfit, context), {flow.width(), flow.height()}};
  const int width = flow.width();
  context.ForRows(flow, [&](int y) {
    uint8_t* fit = visibility.fit.row(y);
    VectorFor(0, width, [fit, row = misfit.row(y)](int x) {
      fit[x] = Max(1, Round(255 / (1 + row[x] * row[x])));
    });
    for (int x = 0; x < width; ++x) {
      const int32_t source = targets(x, y) == kNone ? kNone : visibility.sources[targets(x, y)];
      if (source == y * width + x) continue;
      if (source == kNone || std::abs(source % width - x) > kSameSurface ||
          std::abs(source / width - y) > kSameSurface)
        fit[x] = 0;
    }
  });
  return visibility;
}

}  // namespace facet
