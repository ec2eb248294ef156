#include "core/image/gaps.h"

#include <algorithm>
#include <cmath>
#include <functional>
#include <limits>
#include <optional>
#include <utility>
#include <vector>

#include "core/base/scan.h"
#include "core/base/simd.h"
#include "core/image/filters.h"
#include "core/image/stretch.h"

namespace facet {
namespace {

constexpr float kLeastHighFill = 9999;

bool IsSample(float value) { return std::abs(value) <= kMaxMagnitude; }

bool Within(Band band, float value) { return value >= band.low && value <= band.high; }

// Unlike a search, this loop vectorises.
bool AllWithin(Band band, const Image& image) {
  return std::ranges::all_of(image.channels, [band](const Raster<float>& channel) {
    return Vectorized([band, values = channel.values()] {
      int outside = 0;
      for (const float value : values)
        outside += Clamp(value, band.low, band.high) == value ? 0 : 1;
      return outside == 0;
    });
  });
}

// The least and the greatest of the samples that `counts` holds for, and how many have each.
struct Extremes {
  Extremes(const Image& image, auto counts) {
    for (const Raster<float>& channel : image.channels) {
      for (size_t i = 0; i < channel.size(); ++i) {
        const float value = channel[i];
        if (!counts(value) || (!image.mask.empty() && image.mask[i] == 0)) continue;
        if (value <= band.low) at_low = value < band.low ? 1 : at_low + 1;
        if (value >= band.high) at_high = value > band.high ? 1 : at_high + 1;
        band = {std::min(band.low, value), std::max(band.high, value)};
      }
    }
  }

  Band band = {kMaxMagnitude, -kMaxMagnitude};
  int64_t at_low = 0;
  int64_t at_high = 0;
};

// The band that holds the data, unless that is all samples. A fill value is an extreme that
// repeats, and that a wide gap parts from all the rest. Clipped light repeats too, but has no gap.
std::optional<Band> BandOfData(const Image& image) {
  if (AllWithin({-0.5F, 2}, image)) return std::nullopt;
  const Extremes all(image, IsSample);
  const auto [low, high] = all.band;
  const Band rest =
      Extremes(image, [&](float v) { return v > all.band.low && v < all.band.high; }).band;
  const auto is_apart = [spread = rest.high - rest.low](float gap, float share) {
    return spread > 0 && gap >= std::max(1.F, share * spread);
  };
  // Zero may be honest black, so it needs a far wider gap.
  const bool low_fill = low <= 0 && all.at_low > 1 && is_apart(rest.low - low, low < 0 ? 0.1F : 4);
  const bool high_fill =
      high >= kLeastHighFill && all.at_high > 1 && is_apart(high - rest.high, 0.5F);
  if (!low_fill && !high_fill && AllWithin({-kMaxMagnitude, kMaxMagnitude}, image))
    return std::nullopt;
  if (low > high) return Band{0, 0};
  return Band{low_fill ? rest.low : low, high_fill ? rest.high : high};
}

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

// Calls copy(from, to) for each unknown item. Returns false if none is known.
template <typename Known, typename PreferBefore, typename Copy>
bool FillLine(int count, Known known, PreferBefore prefer_before, Copy copy) {
  bool any = true;
  int end = 0;
  ForWhere(count, std::not_fn(known), [&](int begin) {
    if (begin < end) return;
    end = begin + 1;
    while (end < count && !known(end)) ++end;
    any = begin > 0 || end < count;
    for (int i = begin; any && i < end; ++i) {
      const bool before = end == count || (begin > 0 && prefer_before(begin - 1, i, end));
      copy(before ? begin - 1 : end, i);
    }
  });
  return any;
}

bool BeforeIsNearer(int before, int i, int after) { return i - before <= after - i; }

}  // namespace

bool HasData(const Image& image) {
  return std::ranges::any_of(image.channels, [](const Raster<float>& channel) {
    return std::ranges::any_of(channel.values(), IsSample);
  });
}

bool HasNoDataSamples(const Image& image) { return BandOfData(image).has_value(); }

void MaskNoData(Image& image) {
  const std::optional<Band> data = BandOfData(image);
  if (!data) return;
  if (image.mask.empty()) image.mask = Raster<uint8_t>(image.width(), image.height(), 255);
  for (Raster<float>& channel : image.channels) {
    for (size_t i = 0; i < channel.size(); ++i) {
      if (Within(*data, channel[i])) continue;
      channel[i] = data->low;
      image.mask[i] = 0;
    }
  }
}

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
  Update(context, [](uint8_t a, uint8_t b) { return Min(a, b); }, mask, other);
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
  Field sources;
  sources.components.push_back(Tabulate(context, image, [](int x, int) { return 1.F * x; }));
  sources.components.push_back(Tabulate(context, image, [](int, int y) { return 1.F * y; }));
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
  if (mask.empty()) return;
  const auto forget = [](float value, uint8_t keep) {
    return Select(keep != 0, value, std::numeric_limits<float>::quiet_NaN());
  };
  for (Raster<float>& component : field.components) Update(context, forget, component, mask);
}

Field FillHoles(Field field, Context& context) {
  const int width = field.width();
  std::vector<uint8_t> filled(field.height());
  context.ForRows(field, [&](int y) {
    float* u = field[0].row(y);
    float* v = field.components.back().row(y);
    filled[y] = Vectorized([=] {
      return FillLine(
          width, [=](int x) { return 0 * u[x] + 0 * v[x] == 0; },  // Both are finite.
          [=](int before, int x, int after) {
            return u != v ? BeforeIsNearer(before, x, after) : u[before] <= u[after];
          },
          [=](int from, int to) {
            u[to] = u[from];
            v[to] = v[from];
          });
    });
  });
  const bool any = FillLine(
      field.height(), [&](int y) { return filled[y] != 0; }, BeforeIsNearer,
      [&](int from, int to) {
        for (Raster<float>& c : field.components) std::copy_n(c.row(from), width, c.row(to));
      });
  if (!any) {
    for (Raster<float>& c : field.components) std::ranges::fill(c.values(), 0.F);
  }
  return field;
}

}  // namespace facet
