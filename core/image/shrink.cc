#include "core/image/shrink.h"

#include <algorithm>
#include <cmath>
#include <cstring>
#include <vector>

#include "core/base/simd.h"

namespace facet {
namespace {

// For each new pixel along one axis: the first old one under its tent, and the weights from there.
class Tents {
 public:
  Tents(int size, int new_size, bool mirrored) {
    const double radius = 1.0 * size / new_size;
    taps_ = (static_cast<int>(std::ceil(2 * radius)) + 3) / 4 * 4;
    weights_.resize(static_cast<size_t>(taps_) * new_size);
    for (int i = 0; i < new_size; ++i) {
      const double centre = ((mirrored ? new_size - 1 - i : i) + 0.5) * radius - 0.5;
      const int first =
          firsts_.emplace_back(std::max(0, static_cast<int>(std::floor(centre - radius)) + 1));
      const auto height = [&](int k) {
        return first + k < size ? std::max(0.0, radius - std::abs(first + k - centre)) : 0;
      };
      double total = 0;
      for (int k = 0; k < taps_; ++k) total += height(k);
      for (int k = 0; k < taps_; ++k)
        weights_[i * taps_ + k] = static_cast<float>(height(k) / total);
    }
  }

  int taps() const { return taps_; }  // A multiple of 4. Those past the image weigh nothing.
  const std::vector<int>& firsts() const { return firsts_; }
  const float* weights(int i) const { return &weights_[i * taps_]; }

 private:
  int taps_;
  std::vector<int> firsts_;
  std::vector<float> weights_;
};

void SumDown(const Raster<float>& raster, const Tents& tents, int y, float* sums) {
  std::fill_n(sums, raster.width(), 0.F);
  const float* weights = tents.weights(y);
  const auto row = [&](int k) {
    return raster.row(std::min(tents.firsts()[y] + k, raster.height() - 1));
  };
  for (int k = 0; k < tents.taps() && weights[k] + weights[k + 1] > 0; k += 2) {
    VectorFor(0, raster.width(),
              [sums, s = weights[k], t = weights[k + 1], a = row(k), b = row(k + 1)](int x) {
                sums[x] += s * a[x] + t * b[x];
              });
  }
}

// A pixel's taps lie side by side, so they make vectors. A second loop adds up the lanes.
void SumAcross(const float* values, const Tents& tents, int width, float* lanes, float* out) {
  const int taps = tents.taps();
  const float* weights = tents.weights(0);
  float* next = lanes;
  for (const int first : tents.firsts()) {
    Quad sum = {};
    for (int k = 0; k < taps; k += 4, weights += 4)
      sum += LoadQuad(weights) * LoadQuad(values + first + k);
    std::memcpy(next, &sum, sizeof(Quad));
    next += 4;
  }
  VectorFor(0, width, [=](int x) {
    out[x] = (lanes[4 * x] + lanes[4 * x + 1]) + (lanes[4 * x + 2] + lanes[4 * x + 3]);
  });
}

}  // namespace

Image Shrink(const Image& image, int width, int height, bool mirrored, Context& context) {
  const Tents across(image.width(), width, mirrored);
  const Tents down(image.height(), height, /*mirrored=*/false);
  Image small = {.bit_depth = image.bit_depth};
  for (size_t c = 0; c < image.channels.size(); ++c) small.channels.emplace_back(width, height);
  context.ForRanges(height, 8, [&](int top, int bottom) {
    std::vector<float> sums(image.width() + across.taps());
    std::vector<float> lanes(4 * width);
    for (size_t c = 0; c < image.channels.size(); ++c) {
      for (int y = top; y < bottom; ++y) {
        SumDown(image.channels[c], down, y, sums.data());
        SumAcross(sums.data(), across, width, lanes.data(), small.channels[c].row(y));
      }
    }
  });
  return small;
}

}  // namespace facet
