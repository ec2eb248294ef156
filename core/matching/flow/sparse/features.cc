#include "core/matching/flow/sparse/features.h"

#include <algorithm>
#include <bit>
#include <cmath>
#include <numeric>
#include <vector>

#include "core/base/simd.h"
#include "core/image/filters.h"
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
    std::vector<float> padded(width + 2);
    for (int y = top - 1; y <= bottom; ++y) {
      const int inside = std::clamp(y, 0, grey.height() - 1);
      std::copy_n(grey.row(inside), width, &padded[1]);
      padded.front() = padded[1];
      padded.back() = padded[width];
      float* out = values_.data() + (y - top + 1) * stride_ + 1;
      VectorFor(0, width,
                [out, plane = plane_, middle = &padded[1], above = NearestRow(grey, inside - 1),
                 below = NearestRow(grey, inside + 1)](int x) {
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

constexpr int kTapSpacing = 3;
constexpr int kFullKeyBits = 18;
static_assert(kTapSpacing <= Features::kMargin);

// Two bits: whether brightness rises to the right, and downwards.
int Signs(const uint8_t* pixel) {
  return static_cast<int>(pixel[0] > pixel[3]) +
         2 * static_cast<int>(pixel[1] + pixel[2] > pixel[4] + pixel[5]);
}

template <typename SignsAt>
int32_t Key(int bits, SignsAt signs_at) {
  int32_t key = 0;
#pragma GCC unroll 9
  for (int tap = 0; tap < 9; ++tap)
    key = 4 * key + signs_at((tap % 3 - 1) * kTapSpacing, (tap / 3 - 1) * kTapSpacing);
  return key >> (kFullKeyBits - bits);
}

Raster<int32_t> Keys(const Features& features, int bits, Context& context) {
  Raster<uint8_t> signs(features.width() + 2 * kTapSpacing, features.height() + 2 * kTapSpacing);
  context.ForRows(signs, [&](int y) {
    VectorFor(0, signs.width(),
              [in = features.pixel(-kTapSpacing, y - kTapSpacing), out = signs.row(y)](int x) {
                out[x] = Signs(in + x * Features::kPixelBytes);
              });
  });
  Raster<int32_t> keys(features.width(), features.height());
  context.ForRows(keys, [&](int y) {
    VectorFor(0, keys.width(),
              [bits, in = &signs(kTapSpacing, y + kTapSpacing), stride = signs.width(),
               out = keys.row(y)](int x) {
                out[x] = Key(bits, [&](int dx, int dy) { return in[dy * stride + dx + x]; });
              });
  });
  return keys;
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

std::array<PatchIndex, 2> PatchIndex::OfPair(const Features& first, const Features& second,
                                             Context& context) {
  const size_t pixels = static_cast<size_t>(first.width()) * first.height();
  const int bits = std::min<int>(kFullKeyBits, std::bit_width(pixels) + 1);
  const std::array keys = {Keys(first, bits, context), Keys(second, bits, context)};
  std::array<PatchIndex, 2> indices;
  context.ParallelFor(2, [&](int i) { indices[i].Sort(keys[i], bits, context); });
  return indices;
}

void PatchIndex::Sort(const Raster<int32_t>& keys, int key_bits, Context& context) {
  key_bits_ = key_bits;
  pixels_ = {keys.width(), keys.height()};
  starts_.resize((1 << key_bits_) + 1);
  const int width = keys.width();
  for (int y = 0; y < keys.height(); ++y) {
    if (y % 64 == 0) context.Poll();
    for (int x = 0; x < width; ++x) ++starts_[keys(x, y)];
  }
  std::partial_sum(starts_.begin(), starts_.end(), starts_.begin());
  for (int y = keys.height() - 1; y >= 0; --y) {
    if (y % 64 == 0) context.Poll();
    for (int x = width - 1; x >= 0; --x) pixels_[--starts_[keys(x, y)]] = y * width + x;
  }
}

std::span<const int32_t> PatchIndex::Find(const Features& query, int x, int y, int count) const {
  const int32_t key =
      Key(key_bits_, [&](int dx, int dy) { return Signs(query.pixel(x + dx, y + dy)); });
  const auto alike = pixels_.values().subspan(starts_[key], starts_[key + 1] - starts_[key]);
  if (std::ssize(alike) <= count) return alike;
  const ptrdiff_t nearest = std::ranges::lower_bound(alike, y * query.width() + x) - alike.begin();
  return alike.subspan(std::clamp<ptrdiff_t>(nearest - count / 2, 0, std::ssize(alike) - count),
                       count);
}

}  // namespace facet
