#include "core/matching/confidence/looks.h"

#include <algorithm>
#include <cmath>
#include <utility>
#include <vector>

#include "core/base/simd.h"
#include "core/image/smooth.h"
#include "core/matching/confidence/cells.h"

namespace facet {
namespace {

constexpr float kLevel = 1.F / 255;
constexpr float kNoise = 2 * kLevel;
constexpr int kUsualRadius = 4;  // In cells, of each of which one pixel is looked at.

// The second image at each pixel's target. Disparity needs half the loads.
template <bool kFlow>
Raster<float> Warp(const Raster<float>& second, const Field& field, Context& context) {
  const int width = second.width();
  const int height = second.height();
  Raster<float> warped(width, height);
  context.ForRows(warped, [&](int y) {
    VectorFor(0, width,
              [=, u = field[0].row(y), v = field[kFlow ? 1 : 0].row(y), in = second.data(),
               out = warped.row(y)](int x) {
                const float across = Min(Max(0.F, kFlow ? x + u[x] : x - u[x]), width - 1.F);
                const int left = static_cast<int>(across);
                const int right = Min(left + 1, width - 1);
                const auto along = [=](int row) {
                  const float value = in[row * width + left];
                  return value + (across - left) * (in[row * width + right] - value);
                };
                if constexpr (kFlow) {
                  const float down = Min(Max(0.F, y + v[x]), height - 1.F);
                  const int top = static_cast<int>(down);
                  const float value = along(top);
                  out[x] = value + (down - top) * (along(Min(top + 1, height - 1)) - value);
                } else {
                  out[x] = along(y);
                }
              });
  });
  return warped;
}

// Of `convert` applied to the sum of both slopes. The outer columns repeat their neighbours.
template <typename Convert>
auto Gradient(const Raster<float>& grey, Convert convert, Context& context) {
  const int last = grey.width() - 1;
  Raster<decltype(convert(0))> gradient(grey.width(), grey.height());
  context.ForRows(grey, [&](int y) {
    auto* out = gradient.row(y);
    out[0] = 0;
    VectorFor(
        1, last,
        [=, above = grey.row(std::max(y - 1, 0)), row = grey.row(y),
         below = grey.row(std::min(y + 1, grey.height() - 1))](int x) {
          out[x] = convert((std::abs(row[x + 1] - row[x - 1]) + std::abs(below[x] - above[x])) / 2);
        });
    out[last] = out[std::max(last - 1, 0)];
    out[0] = out[std::min(last, 1)];
  });
  return gradient;
}

// For each cell, the difference between the images that is usual around it, and its spread.
struct Usual {
  Raster<float> offset;
  Raster<float> spread;
};

// Large differences get little weight, or the odd pixels would set the standard.
Usual UsualOf(const Raster<float>& difference, Context& context) {
  Raster<float> samples(CellsIn(difference.width()), CellsIn(difference.height()));
  context.ForRows(samples, [&](int y) {
    const float* row = difference.row(y * kCellSide);
    for (int x = 0; x < samples.width(); ++x) samples(x, y) = row[x * kCellSide];
  });
  const auto around = [&](auto term) {
    return BoxFilter(Map(context, term, samples), kUsualRadius, context);
  };
  const Raster<float> weight = around([](float d) { return kNoise / (kNoise + std::abs(d)); });
  const Raster<float> sum = around([](float d) { return d * kNoise / (kNoise + std::abs(d)); });
  return {Map(
              context, [](float s, float w) { return s / w; }, sum, weight),
          Map(context, [](float w) { return kNoise / w - kNoise; }, weight)};
}

// `edge` is the weaker of the two images' gradients, since a misplaced edge is in both.
Raster<uint8_t> Oddness(const Raster<float>& difference, const Usual& usual,
                        const Raster<uint8_t>& edge, const Raster<uint8_t>& hidden,
                        Context& context) {
  Raster<uint8_t> odd(edge.width(), edge.height());
  context.ForRanges(odd.height(), 32, [&](int top, int bottom) {
    CellReader offsets;
    CellReader spreads;
    for (int y = top; y < bottom; ++y) {
      VectorFor(0, odd.width(),
                [offset = offsets.Row(usual.offset, y), spread = spreads.Row(usual.spread, y),
                 in = difference.row(y), slope = edge.row(y), unseen = hidden.row(y),
                 out = odd.row(y)](int x) {
                  const auto fourth = [](float value) { return value * value * (value * value); };
                  const float found = fourth(in[x] - offset[x]);
                  const float allowed = fourth(3 * kNoise + 2 * spread[x] + kLevel / 2 * slope[x]);
                  out[x] = Select<uint8_t>(unseen[x] != 0, 0, ToByte(found / (found + allowed)));
                });
    }
  });
  return odd;
}

Raster<uint8_t> Dilate(const Raster<uint8_t>& values, Context& context) {
  Raster<uint8_t> dilated(values.width(), values.height());
  context.ForRanges(values.height(), 32, [&](int top, int bottom) {
    std::vector<uint8_t> padded(values.width() + 2);
    uint8_t* most = padded.data() + 1;
    for (int y = top; y < bottom; ++y) {
      VectorFor(0, values.width(),
                [most, a = values.row(std::max(y - 1, 0)), b = values.row(y),
                 c = values.row(std::min(y + 1, values.height() - 1))](int x) {
                  most[x] = Max(Max(a[x], b[x]), c[x]);
                });
      VectorFor(0, values.width(), [most, out = dilated.row(y)](int x) {
        out[x] = Max(Max(most[x - 1], most[x]), most[x + 1]);
      });
    }
  });
  return dilated;
}

}  // namespace

Looks LookAt(const Raster<float>& first, const Raster<float>& second, const Field& field,
             const Raster<uint8_t>& hidden, Context& context) {
  const bool flow = field.component_count() == 2;
  const Raster<float> warped = (flow ? Warp<true> : Warp<false>)(second, field, context);
  const Raster<float> difference = Map(
      context, [](float a, float b, uint8_t unseen) { return Select(unseen != 0, 0.F, a - b); },
      first, warped, hidden);
  Usual usual = UsualOf(difference, context);
  const auto to_byte = [](float slope) { return ToByte(Min(slope, 1.F)); };
  const Raster<uint8_t> gradient = Gradient(first, to_byte, context);
  const Raster<uint8_t> edge = Map(
      context, [](uint8_t a, uint8_t b) { return Min(a, b); }, gradient,
      Gradient(warped, to_byte, context));
  const Raster<uint8_t> odd = Oddness(difference, usual, edge, hidden, context);
  Looks looks = {.oddest = Dilate(odd, context),
                 .odd = CellMeans(odd, context),
                 .brightness = CellMeans(first, context),
                 .texture = CellMeans(gradient, context),
                 .spread = std::move(usual.spread)};
  looks.shading = Gradient(looks.brightness, [](float slope) { return slope; }, context);
  return looks;
}

}  // namespace facet
