#include "core/matching/flow/dense/warp.h"

#include <algorithm>
#include <cstdint>
#include <cstring>

#include "core/base/simd.h"
#include "core/image/filters.h"
#include "core/image/sampling.h"

namespace facet {
namespace {

constexpr int kChunk = 64;

using PixelPair [[gnu::vector_size(32)]] = float;

// The taps along one axis, for a chunk of pixels.
struct Taps : CubicWeights<kChunk> {
  void Place(int i, float position, int size) {
    const float inside = Clamp(position, 0.F, size - 1.F);
    index[i] = static_cast<int32_t>(inside);
    Set(i, inside - index[i]);
  }

  int32_t index[kChunk];  // Of the second tap.
};

// Down first, two columns at a time.
template <typename Cell>
WarpSource::Pixel Bicubic(const Cell* centre, ptrdiff_t stride, const Taps& across,
                          const Taps& down, int i) {
  const auto columns_from = [&](int dx) {
    PixelPair sum = {};
#pragma GCC unroll 4
    for (int dy = -1; dy <= 2; ++dy) {
      PixelPair pair;
      std::memcpy(&pair, centre + dy * stride + dx, sizeof(pair));
      sum = dy < 0 ? down.weights[0][i] * pair : sum + down.weights[dy + 1][i] * pair;
    }
    return std::array<WarpSource::Pixel, 2>{__builtin_shufflevector(sum, sum, 0, 1, 2, 3),
                                            __builtin_shufflevector(sum, sum, 4, 5, 6, 7)};
  };
  const std::array taps = {columns_from(-1), columns_from(1)};
  return across.Blend(i, [&](int dx) { return taps[(dx + 1) / 2][(dx + 1) % 2]; });
}

}  // namespace

WarpSource::WarpSource(const Image& image, int top, int bottom, Context& context)
    : pixels_(image.width() + 2 * kMargin, bottom - top + 2 * kMargin) {
  context.ForRows(pixels_, [&](int y) {
    const auto row = [&](size_t c) {
      return NearestRow(image.channels[c % image.channels.size()], top + y - kMargin);
    };
    const std::array<const float*, 3> rows = {row(0), row(1), row(2)};
    Cell* inside = &pixels_(kMargin, y);
    VectorFor(0, width(), [rows, out = reinterpret_cast<float*>(inside)](int x) {
      out[4 * x] = rows[0][x];
      out[4 * x + 1] = rows[1][x];
      out[4 * x + 2] = rows[2][x];
      out[4 * x + 3] = 0;
    });
    std::fill_n(inside - kMargin, kMargin, inside[0]);
    std::fill_n(inside + width(), kMargin, inside[width() - 1]);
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
      float values[4 * kChunk + 4];  // The last vector load may reach past the pixels.
      for (int i = 0; i < size; ++i) {
        const Cell* centre = origin + down.index[i] * stride + across.index[i];
        const Pixel value = Bicubic(centre, stride, across, down, i);
        std::memcpy(&values[4 * i], &value, sizeof(value));
      }
      for (size_t c = 0; c < out.size(); ++c) {
        float* to = out[c] + begin;
        const float* from = values + c;
#pragma omp simd
        for (int i = 0; i < size; ++i) to[i] = from[4 * i];
      }
    }
  });
}

}  // namespace facet
