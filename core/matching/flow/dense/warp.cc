#include "core/matching/flow/dense/warp.h"

#include <algorithm>
#include <cstdint>

#include "core/base/simd.h"
#include "core/image/cubic.h"

namespace facet {
namespace {

constexpr int kChunk = 64;

// The taps along one axis, for a chunk of pixels.
struct Taps : CubicWeights<kChunk> {
  void Place(int i, float position, int size) {
    const float inside = Clamp(position, 0.F, size - 1.F);
    index[i] = static_cast<int32_t>(inside);
    Set(i, inside - index[i]);
  }

  int32_t index[kChunk];  // Of the second tap.
};

}  // namespace

WarpSource::WarpSource(const Image& image, int top, int bottom, Context& context)
    : pixels_(image.width() + 2 * kMargin, bottom - top + 2 * kMargin) {
  context.ForRows(pixels_, [&](int y) {
    const auto row = [&](size_t c) {
      return image.channels[c % image.channels.size()].row(
          std::clamp(top + y - kMargin, 0, image.height() - 1));
    };
    const std::array<const float*, 3> rows = {row(0), row(1), row(2)};
    for (int x = 0; x < pixels_.width(); ++x) {
      const int i = std::clamp(x - kMargin, 0, width() - 1);
      pixels_(x, y).value = Pixel{rows[0][i], rows[1][i], rows[2][i], 0};
    }
  });
}

void WarpSource::WarpRow(int left, int y, int count, const float* u, const float* v,
                         std::span<float* const> out) const {
  Vectorized([=, origin = &pixels_(kMargin, kMargin), stride = ptrdiff_t{pixels_.width()},
              columns = width(), rows = height()] {
    for (int begin = 0; begin < count; begin += kChunk) {
      const int size = Min(kChunk, count - begin);
      Taps across;
      Taps down;
#pragma omp simd
      for (int i = 0; i < size; ++i) {
        across.Place(i, left + begin + i + u[begin + i], columns);
        down.Place(i, y + v[begin + i], rows);
      }
      Pixel values[kChunk];
      for (int i = 0; i < size; ++i) {
        const Cell* centre = origin + down.index[i] * stride + across.index[i];
        values[i] = down.Blend(i, [&](int dy) {
          return across.Blend(i, [&](int dx) { return centre[dy * stride + dx].value; });
        });
      }
      for (size_t c = 0; c < out.size(); ++c) {
        for (int i = 0; i < size; ++i) out[c][begin + i] = values[i][c];
      }
    }
  });
}

}  // namespace facet
