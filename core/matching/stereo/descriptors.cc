#include "core/matching/stereo/descriptors.h"

#include <algorithm>
#include <array>

#include "core/base/simd.h"
#include "core/image/filters.h"
#include "core/image/sampling.h"

namespace facet {
namespace {

constexpr int kReach = 3;
constexpr float kLevels = 8160;  // Keeps what averaging and deeper samples add to eight bits.

struct Offset {
  int dx;
  int dy;
};

// Half of the census window, which is 5 x 5 with short arms. The other half mirrors it.
constexpr Offset kWindow[] = {{1, 0},  {2, 0}, {-2, 1}, {-1, 1}, {0, 1}, {1, 1}, {2, 1},  {-2, 2},
                              {-1, 2}, {0, 2}, {1, 2},  {2, 2},  {3, 0}, {3, 1}, {-3, 1}, {0, 3}};

constexpr float kColorScale = 200;  // Bytes for each unit of colour.

uint8_t ToByte(float value) { return static_cast<uint8_t>(Round(Clamp(value, 0.F, 255.F))); }

}  // namespace

Descriptors::Descriptors(const WorkingFrame& frame, const StereoTuning& tuning, Context& context)
    : bytes_(frame.width() + 2 * kMargin, frame.height() * kPlanes) {
  const Image& image = frame.image();
  const int width = image.width();
  const auto level_of = [](float grey) {
    return static_cast<int16_t>(Round(Clamp(grey, 0.F, 4.F) * kLevels));
  };
  const Raster<int16_t> levels = Map(context, level_of, frame.grey(context));
  const Raster<int16_t> padded = PadByReflection(levels, kReach, context);
  const ptrdiff_t stride = padded.width();
  const float x_scale = tuning.gradient_x_gain * 255 / kLevels;
  const float y_scale = tuning.gradient_y_gain * 255 / kLevels;

  context.ForRows(image, [&](int y) {
    std::fill_n(bytes_.row(y * kPlanes), kPlanes * bytes_.width(), 0);
    const auto plane = [&](int index) { return bytes_.row(y * kPlanes + index) + kMargin; };
    const int16_t* centre = &padded(kReach, y + kReach);
    for (int p = 0; p < kCensusPlanes; ++p) {
      std::array<ptrdiff_t, 4> offsets;
      for (int i = 0; i < 4; ++i)
        offsets[i] = kWindow[4 * p + i].dy * stride + kWindow[4 * p + i].dx;
      VectorFor(0, width, [=, out = plane(p)](int x) {
        const int16_t level = centre[x];
        const auto bits = [&](int i) {
          return Select<int16_t>(centre[x + offsets[i]] < level, 1 << 2 * i, 0) |
                 Select<int16_t>(centre[x - offsets[i]] < level, 2 << 2 * i, 0);
        };
        out[x] = static_cast<uint8_t>(bits(0) | bits(1) | bits(2) | bits(3));
      });
    }
    VectorFor(0, width, [=, along_x = plane(kGradientX), along_y = plane(kGradientY)](int x) {
      const int16_t* c = centre + x;
      const int sobel =
          2 * (c[1] - c[-1]) + c[stride + 1] - c[stride - 1] + c[1 - stride] - c[-1 - stride];
      along_x[x] = ToByte(128 + x_scale / 4 * sobel);
      along_y[x] = ToByte(128 + y_scale * (c[stride] - c[-stride]));
    });
    for (size_t c = 0; c < 3; ++c) {
      const float* in = image.channels[c % image.channels.size()].row(y);
      VectorFor(0, width,
                [in, out = plane(kColor + c)](int x) { out[x] = ToByte(kColorScale * in[x]); });
    }
  });
}

}  // namespace facet
