#include "core/matching/flow/sparse/patch_index.h"

#include <algorithm>
#include <bit>
#include <numeric>

#include "core/base/simd.h"

namespace facet {
namespace {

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
