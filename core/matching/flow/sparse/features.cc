#include "core/matching/flow/sparse/features.h"

#include <algorithm>
#include <cmath>
#include <vector>

#include "core/base/simd.h"
#include "core/image/smooth.h"
#include "core/matching/working_frame.h"

namespace facet {
namespace {

constexpr int kDirections = Features::kDirections;
constexpr int kBandRows = 16;
constexpr float kGreyBlur = 0.15F;
constexpr float kChromaScale = 300;
constexpr float kDarkLevel = 0.1F;  // Keeps the chromaticity of dark pixels from being noise.

// The rectified directional derivatives of a band, with one more pixel on each side.
class DirectionalEnergy {
 public:
  DirectionalEnergy(const Raster<float>& grey, int top, int bottom)
      : top_(top),
        stride_(grey.width() + 2),
        plane_(stride_ * (bottom - top + 2)),
        values_(plane_, kDirections) {
    const int width = grey.width();
    const auto row = [&](int y) { return grey.row(std::clamp(y, 0, grey.height() - 1)); };
    std::vector<float> padded(width + 2);
    for (int y = top - 1; y <= bottom; ++y) {
      const int inside = std::clamp(y, 0, grey.height() - 1);
      std::copy_n(row(y), width, &padded[1]);
      padded.front() = padded[1];
      padded.back() = padded[width];
      float* out = values_.data() + (y - top + 1) * stride_ + 1;
      VectorFor(0, width,
                [out, plane = plane_, middle = &padded[1], above = row(inside - 1),
                 below = row(inside + 1)](int x) {
                  constexpr float kSine = 0.8660254F;
                  const float gx = (middle[x + 1] - middle[x - 1]) / 2;
                  const float gy = (below[x] - above[x]) / 2;
                  const auto split = [&](int direction, float slope) {
                    out[direction * plane + x] = Max(slope, 0.F);
                    out[(direction + kDirections / 2) * plane + x] = Max(-slope, 0.F);
                  };
                  split(0, gx);
                  split(1, kSine * gy + gx / 2);
                  split(2, kSine * gy - gx / 2);
                });
      for (int d = 0; d < kDirections; ++d, out += plane_) {
        out[-1] = out[0];
        out[width] = out[width - 1];
      }
    }
  }

  // One row, pooled over 3 x 3 pixels.
  void Pool(int direction, int y, float* out) const {
    const float* in = values_.row(direction) + (y - top_ + 1) * stride_ + 1;
    VectorFor(0, stride_ - 2, [in, out, stride = stride_](int x) {
      const auto column = [&](int i) { return in[i - stride] + in[i + stride] + 2 * in[i]; };
      out[x] = (column(x - 1) + column(x + 1) + 2 * column(x)) / 16;
    });
  }

 private:
  int top_;
  int stride_;
  int plane_;
  Raster<float> values_;
};

void EncodeRow(const Raster<float>& pooled, const Image& image, float noise, int y, uint8_t* out) {
  const int width = image.width();
  const auto channel = [&](size_t c) { return image.channels[c % image.channels.size()].row(y); };
  VectorFor(0, width,
            [noise, out, width, energy = pooled.data(), red = channel(0), green = channel(1),
             blue = channel(2)](int x) {
              float norm = noise * noise;
#pragma GCC unroll 6
              for (int d = 0; d < kDirections; ++d)
                norm += energy[d * width + x] * energy[d * width + x];
              const auto store = [&](int index, float value) {
                out[x * Features::kPixelBytes + index] = Clamp(Round(value), 0, 255);
              };
              const float scale = 255 / std::sqrt(norm);
#pragma GCC unroll 6
              for (int d = 0; d < kDirections; ++d) store(d, scale * energy[d * width + x]);
              const float chroma =
                  kChromaScale / (std::abs(red[x] + green[x] + blue[x]) + kDarkLevel);
              store(kDirections, 128 + chroma * (red[x] - green[x]));
              store(kDirections + 1, 128 + chroma * (blue[x] - (red[x] + green[x]) / 2));
            });
}

}  // namespace

Features::Features(const WorkingFrame& frame, Context& context, float noise)
    : bytes_((frame.width() + 2 * kMargin) * kPixelBytes, frame.height() + 2 * kMargin) {
  const Raster<float> grey = Smooth(frame.grey(context), kGreyBlur, context);
  context.ForRanges(height(), kBandRows, [&](int top, int bottom) {
    const DirectionalEnergy energy(grey, top, bottom);
    Raster<float> pooled(width(), kDirections);
    for (int y = top; y < bottom; ++y) {
      for (int d = 0; d < kDirections; ++d) energy.Pool(d, y, pooled.row(d));
      uint8_t* first = &bytes_(kMargin * kPixelBytes, y + kMargin);
      uint8_t* last = first + (width() - 1) * kPixelBytes;
      EncodeRow(pooled, frame.image(), noise, y, first);
      for (int i = 1; i <= kMargin; ++i) {
        std::copy_n(first, kPixelBytes, first - i * kPixelBytes);
        std::copy_n(last, kPixelBytes, last + i * kPixelBytes);
      }
    }
  });
  const int last = kMargin + height() - 1;
  for (int i = 1; i <= kMargin; ++i) {
    std::copy_n(bytes_.row(kMargin), bytes_.width(), bytes_.row(kMargin - i));
    std::copy_n(bytes_.row(last), bytes_.width(), bytes_.row(last + i));
  }
}

}  // namespace facet
