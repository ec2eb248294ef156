#include "core/image/gaps.h"

#include <algorithm>
#include <limits>
#include <utility>
#include <vector>

#include "core/base/simd.h"
#include "core/image/displacement.h"
#include "core/image/fill_holes.h"

namespace facet {
namespace {

// A border is darker than this even after lossy coding, in a 16-bit image too.
float BlackLevel(const Image& image) { return image.bit_depth <= 8 ? 2.5F / 255 : 1e-6F; }

// The picture is this many times brighter than that, a few pixels further in. A shadow is not.
constexpr float kPictureLevel = 5;
constexpr int kFringe = 3;
// Shares of the perimeter that must be black, and of the shorter side that a border can reach in.
constexpr double kLeastPerimeter = 0.1;
constexpr double kMostDepth = 0.2;

float Brightest(const Image& image, int x, int y) {
  float brightest = 0;
  for (const Raster<float>& channel : image.channels) brightest = Max(brightest, channel(x, y));
  return brightest;
}

// A row or a column, from one of its ends.
struct Inlet {
  int x;
  int y;
  int dx;
  int dy;
  int black = 0;  // How many of its first pixels are.
};

std::vector<Inlet> BlackInlets(const Image& image) {
  std::vector<Inlet> inlets;
  const auto measure = [&](Inlet inlet) {
    for (int x = inlet.x, y = inlet.y;
         image.channels[0].contains(x, y) && Brightest(image, x, y) < BlackLevel(image);
         x += inlet.dx, y += inlet.dy) {
      ++inlet.black;
    }
    if (inlet.black > 0) inlets.push_back(inlet);
  };
  for (int y = 0; y < image.height(); ++y) {
    measure({0, y, 1, 0});
    measure({image.width() - 1, y, -1, 0});
  }
  for (int x = 0; x < image.width(); ++x) {
    measure({x, 0, 0, 1});
    measure({x, image.height() - 1, 0, -1});
  }
  return inlets;
}

}  // namespace

Raster<uint8_t> FindBlackBorder(const Image& image) {
  const int width = image.width();
  const int height = image.height();
  std::vector<Inlet> inlets = BlackInlets(image);
  const size_t black = inlets.size();
  // The longer ones run along a border, or into a black backdrop.
  std::erase_if(inlets, [&](const Inlet& inlet) {
    return inlet.black + kFringe > kMostDepth * std::min(width, height);
  });
  const auto abrupt = std::ranges::count_if(inlets, [&](const Inlet& inlet) {
    const int depth = inlet.black + kFringe;
    return Brightest(image, inlet.x + depth * inlet.dx, inlet.y + depth * inlet.dy) >
           kPictureLevel * BlackLevel(image);
  });
  if (abrupt < kLeastPerimeter * 2 * (width + height) || 2 * abrupt < std::ssize(inlets) ||
      2 * inlets.size() < black) {
    return {};
  }
  Raster<uint8_t> mask(width, height, 255);
  for (const Inlet& inlet : BlackInlets(image)) {
    // Resampling has mixed black into the next pixel too.
    for (int i = 0, x = inlet.x, y = inlet.y; i <= inlet.black && mask.contains(x, y);
         ++i, x += inlet.dx, y += inlet.dy) {
      mask(x, y) = 0;
    }
  }
  return mask;
}

Raster<uint8_t> Intersect(Raster<uint8_t> mask, const Raster<uint8_t>& other, Context& context) {
  if (mask.empty()) return other;
  if (other.empty()) return mask;
  context.ForRows(mask, [&](int y) {
    VectorFor(0, mask.width(),
              [out = mask.row(y), in = other.row(y)](int x) { out[x] = Min(out[x], in[x]); });
  });
  return mask;
}

Raster<uint8_t> Erode(const Raster<uint8_t>& mask, int radius, Context& context) {
  Raster<uint8_t> eroded = mask;
  context.ForRows(mask, [&](int y) {
    for (int row = std::max(0, y - radius); row <= std::min(mask.height() - 1, y + radius); ++row) {
      for (int dx = -radius; dx <= radius; ++dx) {
        VectorFor(std::max(0, -dx), mask.width() - std::max(0, dx),
                  [dx, out = eroded.row(y), in = mask.row(row)](int x) {
                    out[x] = Min(out[x], in[x + dx]);
                  });
      }
    }
  });
  return eroded;
}

void PaintOverMask(Image& image, Context& context) {
  if (image.mask.empty()) return;
  Field sources = MakeField(2, image.width(), image.height());
  context.ForRows(image, [&](int y) {
    for (int x = 0; x < image.width(); ++x) {
      sources[0](x, y) = static_cast<float>(x);
      sources[1](x, y) = static_cast<float>(y);
    }
  });
  Forget(image.mask, sources, context);
  sources = FillHoles(std::move(sources), context);
  context.ForRows(image, [&](int y) {
    for (int x = 0; x < image.width(); ++x) {
      if (image.mask(x, y) != 0) continue;
      const int from_x = static_cast<int>(sources[0](x, y));
      const int from_y = static_cast<int>(sources[1](x, y));
      for (Raster<float>& channel : image.channels)
        channel(x, y) = image.mask(from_x, from_y) != 0 ? channel(from_x, from_y) : 0;
    }
  });
}

void Forget(const Raster<uint8_t>& mask, Field& field, Context& context) {
  for (Raster<float>& component : field.components) {
    context.ForRows(mask, [&](int y) {
      VectorFor(0, mask.width(), [keep = mask.row(y), row = component.row(y)](int x) {
        row[x] = Select(keep[x] != 0, row[x], std::numeric_limits<float>::quiet_NaN());
      });
    });
  }
}

}  // namespace facet
