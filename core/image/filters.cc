#include "core/image/filters.h"

#include <algorithm>
#include <cmath>
#include <cstring>
#include <vector>

#include "core/image/sampling.h"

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
  const auto row = [&](int k) { return NearestRow(raster, tents.firsts()[y] + k); };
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

Field CopyOf(const Field& field, Context& context) {
  Field copy;
  for (const Raster<float>& component : field.components)
    copy.components.push_back(Map(context, [](float value) { return value; }, component));
  return copy;
}

Raster<float> ToGrey(const Image& image, Context& context) {
  if (image.channels.size() == 1) return image.channels[0];
  const auto luma = [](float red, float green, float blue) {
    return green + 0.299F * (red - green) + 0.114F * (blue - green);
  };
  return Map(context, luma, image.channels[0], image.channels[1], image.channels[2]);
}

Raster<float> Smooth(const Raster<float>& raster, float side, Context& context) {
  const int width = raster.width();
  const float middle = 1 - 2 * side;
  Raster<float> smooth(width, raster.height());
  ForLines(width, raster.height(), 1, context, [&](int y, float* sums) {
    const float* above = NearestRow(raster, y - 1);
    const float* row = raster.row(y);
    const float* below = NearestRow(raster, y + 1);
    VectorFor(0, width, [=](int x) { sums[x] = side * (above[x] + below[x]) + middle * row[x]; });
    sums[-1] = sums[0];
    sums[width] = sums[width - 1];
    VectorFor(0, width, [=, out = smooth.row(y)](int x) {
      out[x] = side * (sums[x - 1] + sums[x + 1]) + middle * sums[x];
    });
  });
  return smooth;
}

Image Smooth(const Image& image, float side, Context& context) {
  Image smooth = {.bit_depth = image.bit_depth};
  for (const Raster<float>& channel : image.channels)
    smooth.channels.push_back(Smooth(channel, side, context));
  return smooth;
}

Raster<float> BoxFilter(const Raster<float>& raster, int radius, Context& context) {
  const int width = raster.width();
  const float share = 1.F / static_cast<float>((2 * radius + 1) * (2 * radius + 1));
  Raster<float> filtered(width, raster.height());
  ForLines(width, raster.height(), radius, context, [&](int y, float* columns) {
    const auto row = [&](int offset) { return raster.row(Reflect(y + offset, raster.height())); };
    std::copy_n(row(0), width, columns);
    for (int i = 1; i <= radius; ++i) {
      VectorFor(0, width, [columns, a = row(-i), b = row(i)](int x) { columns[x] += a[x] + b[x]; });
    }
    for (int i = 1; i <= radius; ++i) {
      columns[-i] = columns[Reflect(-i, width)];
      columns[width - 1 + i] = columns[Reflect(width - 1 + i, width)];
    }
    float* out = filtered.row(y);
    VectorFor(0, width, [=](int x) { out[x] = share * columns[x]; });
    for (int i = 1; i <= radius; ++i) {
      VectorFor(0, width, [=](int x) { out[x] += share * (columns[x - i] + columns[x + i]); });
    }
  });
  return filtered;
}

Raster<float> Halve(const Raster<float>& raster, Context& context) {
  const int width = raster.width();
  Raster<float> half((width + 1) / 2, (raster.height() + 1) / 2);
  ForLines(width, half.height(), 2, context, [&](int y, float* sums) {
    const auto row = [&](int offset) {
      return raster.row(Reflect(2 * y + offset, raster.height()));
    };
    VectorFor(0, width, [sums, a = row(-1), b = row(0), c = row(1), d = row(2)](int x) {
      sums[x] = a[x] + d[x] + 3 * (b[x] + c[x]);
    });
    for (const int x : {-1, width, width + 1}) sums[x] = sums[Reflect(x, width)];
    VectorFor(0, half.width(), [sums, out = half.row(y)](int x) {
      out[x] = (sums[2 * x - 1] + sums[2 * x + 2] + 3 * (sums[2 * x] + sums[2 * x + 1])) / 64;
    });
  });
  return half;
}

Image Halve(const Image& image, Context& context) {
  Image half = {.bit_depth = image.bit_depth};
  for (const Raster<float>& channel : image.channels)
    half.channels.push_back(Halve(channel, context));
  return half;
}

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
        Vectorized(
            [&] { SumAcross(sums.data(), across, width, lanes.data(), small.channels[c].row(y)); });
      }
    }
  });
  return small;
}

}  // namespace facet
