#include "core/output/preview.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <limits>
#include <numbers>
#include <numeric>
#include <vector>

#include "core/base/context.h"
#include "core/base/scan.h"
#include "core/base/simd.h"
#include "core/image/stretch.h"

namespace facet {
namespace {

using Color = std::array<float, 3>;  // Red, green and blue, from 0 to 1.

Rgb ToBytes(const Color& color) {
  const auto byte = [](float value) { return static_cast<uint8_t>(std::lrint(255 * value)); };
  return {byte(color[0]), byte(color[1]), byte(color[2])};
}

float EncodeSrgb(double light) {
  light = std::clamp(light, 0.0, 1.0);
  return static_cast<float>(light <= 0.0031308 ? 12.92 * light
                                               : 1.055 * std::pow(light, 1 / 2.4) - 0.055);
}

// From polar coordinates in Ottosson's Oklab, a space where distance follows perceived difference.
Color FromOklch(double lightness, double chroma, double hue_degrees) {
  const double a = chroma * std::cos(hue_degrees * std::numbers::pi / 180);
  const double b = chroma * std::sin(hue_degrees * std::numbers::pi / 180);
  const double l = std::pow(lightness + 0.3963377774 * a + 0.2158037573 * b, 3);
  const double m = std::pow(lightness - 0.1055613458 * a - 0.0638541728 * b, 3);
  const double s = std::pow(lightness - 0.0894841775 * a - 1.2914855480 * b, 3);
  return {EncodeSrgb(+4.0767416621 * l - 3.3077115913 * m + 0.2309699292 * s),
          EncodeSrgb(-1.2684380046 * l + 2.6097574011 * m - 0.3413193965 * s),
          EncodeSrgb(-0.0041960863 * l - 0.7034186147 * m + 1.7076147010 * s)};
}

constexpr int kRampSteps = 512;

// From indigo (far) through magenta and orange to yellow (near), in equal steps of perceived
// lightness. It starts light enough for dark outlines to show, and runs along the edge of sRGB.
std::vector<Rgb> MakeRamp() {
  std::vector<Rgb> ramp;
  for (int step = 0; step <= kRampSteps; ++step) {
    const double t = static_cast<double>(step) / kRampSteps;
    const double chroma = 0.14 + 0.04 * std::sin(std::numbers::pi * t);
    ramp.push_back(ToBytes(FromOklch(0.38 + 0.57 * t, chroma, 262 + 206 * t)));
  }
  return ramp;
}

// The wheel's 55 hues, and the first again to close it. Middlebury's own code leaves it open, which
// draws a seam through anything that moves to the right.
std::vector<Color> MakeWheel() {
  constexpr std::array<Color, 7> kCorners = {
      {{1, 0, 0}, {1, 1, 0}, {0, 1, 0}, {0, 1, 1}, {0, 0, 1}, {1, 0, 1}, {1, 0, 0}}};
  constexpr std::array<int, 6> kSteps = {15, 6, 4, 11, 13, 6};
  std::vector<Color> wheel;
  for (size_t arc = 0; arc < kSteps.size(); ++arc) {
    for (int step = 0; step < kSteps[arc]; ++step) {
      const float t = static_cast<float>(step) / static_cast<float>(kSteps[arc]);
      Color& hue = wheel.emplace_back();
      for (int c = 0; c < 3; ++c) hue[c] = std::lerp(kCorners[arc][c], kCorners[arc + 1][c], t);
    }
  }
  wheel.push_back(kCorners.back());
  return wheel;
}

// The direction of a vector, from 0 to 1. It is within 3e-4 of a turn, and far quicker than atan2.
float TurnsOf(float u, float v) {
  const float longer = std::max({std::abs(u), std::abs(v), std::numeric_limits<float>::min()});
  const float t = std::min(std::abs(u), std::abs(v)) / longer;
  float turns = t / 8 + t * (1 - t) * (0.03895F + 0.01055F * t);
  if (std::abs(v) > std::abs(u)) turns = 0.25F - turns;
  if (u < 0) turns = 0.5F - turns;
  return v < 0 ? 1 - turns : turns;
}

// Middlebury's wheel (Baker et al. 2011): hue is direction, from white at rest to full colour at
// length 1. Longer vectors are dimmed. Both components must be finite.
Rgb FlowColor(float u, float v) {
  static const std::vector<Color> wheel = MakeWheel();
  constexpr float kDimmed = 0.75F;
  const float length = std::sqrt(u * u + v * v);
  const float position = TurnsOf(u, v) * static_cast<float>(wheel.size() - 1);
  const size_t before = std::min(static_cast<size_t>(position), wheel.size() - 2);
  const float t = position - static_cast<float>(before);
  Color color;
  for (int c = 0; c < 3; ++c) {
    const float hue = wheel[before][c] + t * (wheel[before + 1][c] - wheel[before][c]);
    color[c] = length <= 1 ? 1 - length * (1 - hue) : kDimmed * hue;
  }
  return ToBytes(color);
}

constexpr Rgb kUnknown = {0, 0, 0};

// Known disparities or flow lengths, from enough pixels to place their quantiles.
std::vector<float> SampleValues(const Field& field) {
  constexpr size_t kEnoughPixels = 1 << 14;
  size_t step = field[0].size() / kEnoughPixels + 1;
  while (std::gcd(step, field.width()) > 1) ++step;  // Otherwise some columns are never seen.
  std::vector<float> values;
  for (size_t i = 0; i < field[0].size(); i += step) {
    const float value =
        field.component_count() == 1 ? field[0][i] : std::hypot(field[0][i], field[1][i]);
    if (std::isfinite(value)) values.push_back(value);
  }
  return values;
}

// Reorders `values`.
float Quantile(std::vector<float>& values, double fraction) {
  const auto nth = values.begin() + std::lround(fraction * static_cast<double>(values.size() - 1));
  std::nth_element(values.begin(), nth, values.end());
  return *nth;
}

void PaintDisparity(const Raster<float>& disparity, ColorScale scale, Raster<Rgb>& picture) {
  std::vector<Rgb> colors = MakeRamp();
  colors.push_back(kUnknown);
  std::vector<int> steps(picture.width());
  for (int y = 0; y < picture.height(); ++y) {
    VectorFor(0, picture.width(), [scale, in = disparity.row(y), out = steps.data()](int x) {
      const float position = (in[x] - scale.low) / (scale.high - scale.low);
      out[x] = Select(0 * position == 0, Round(kRampSteps * Min(Max(0.F, position), 1.F)),
                      kRampSteps + 1);
    });
    std::ranges::transform(steps, picture.row(y), [&](int step) { return colors[step]; });
  }
}

void PaintFlow(const Field& flow, ColorScale scale, Raster<Rgb>& picture) {
  for (size_t i = 0; i < picture.size(); ++i) {
    const float u = flow[0][i] / scale.high;
    const float v = flow[1][i] / scale.high;
    picture[i] = std::isfinite(u + v) ? FlowColor(u, v) : kUnknown;
  }
}

// Marks only one side of each boundary, and shades it rather than painting over it, so that even
// a region of one pixel keeps its hue.
void DrawOutlines(const Raster<int32_t>& labels, Raster<Rgb>& picture) {
  for (int y = 0; y < labels.height(); ++y) {
    const int below = std::min(y + 1, labels.height() - 1);
    const auto shade = [&](int x) {
      Rgb& pixel = picture(x, y);
      for (uint8_t* value : {&pixel.red, &pixel.green, &pixel.blue}) *value /= 2;
    };
    const int last = labels.width() - 1;
    const auto differs = [row = labels.row(y), next = labels.row(below)](int x) {
      return ((row[x] ^ row[x + 1]) | (row[x] ^ next[x])) != 0;
    };
    ForWhere(last, differs, shade);
    if (labels(last, y) != labels(last, below)) shade(last);
  }
}

}  // namespace

Rgb ObjectColor(const Object& object) {
  if (object.wall == true) return {226, 208, 176};
  // Steps of the golden ratio never repeat, and spread evenly however few are taken.
  const auto number = static_cast<double>(object.track_id.value_or(object.id));
  const double position = std::fmod(number / std::numbers::phi, 1.0);
  // From cyan through blue, magenta and red to yellow, which is only itself when light.
  const double yellowness = std::max(0.0, position - 0.7) / 0.3;
  return ToBytes(FromOklch(0.74 + 0.17 * yellowness, 0.18, 210 + 260 * position));
}

Raster<Rgb> TrueColors(const Image& picture) {
  Context context({.threads = 1});
  const Band band = BandToStretch(picture, picture, context).value_or(Band{0, 1});
  const auto byte = [low = band.low, gain = 255 / (band.high - band.low)](float sample) {
    // NaN becomes 0.
    return static_cast<uint8_t>(
        static_cast<int>(Min(Max(0.0F, (sample - low) * gain + 0.5F), 255.0F)));
  };
  const float* red = picture.channels.front().data();
  const float* green = picture.channels[picture.channels.size() / 2].data();
  const float* blue = picture.channels.back().data();
  Raster<Rgb> colors(picture.width(), picture.height());
  VectorFor(0, static_cast<int>(colors.size()), [=, out = colors.data()](int i) {
    out[i].red = byte(red[i]);
    out[i].green = byte(green[i]);
    out[i].blue = byte(blue[i]);
  });
  return colors;
}

ColorScale AutomaticScale(const Field& field) {
  constexpr double kTail = 0.01;
  constexpr float kMargin = 0.1F;  // Lets the scale follow a slope into the tails, but no outlier.
  constexpr float kLeastSpan = 1;

  std::vector<float> values = SampleValues(field);
  if (values.empty()) return {};
  const auto [least, most] = std::ranges::minmax(values);
  const bool flow = field.component_count() == 2;
  const float low = flow ? 0 : Quantile(values, kTail);
  const float high = Quantile(values, 1 - kTail);
  const float margin = kMargin * (high - low);
  if (flow) return {0, std::max(std::min(high + margin, most), kLeastSpan)};

  const ColorScale scale = {std::max(low - margin, least), std::min(high + margin, most)};
  const float padding = std::max(kLeastSpan - (scale.high - scale.low), 0.0F) / 2;
  return {scale.low - padding, scale.high + padding};
}

ColorScale Cover(ColorScale a, ColorScale b) {
  return {std::min(a.low, b.low), std::max(a.high, b.high)};
}

Raster<Rgb> RenderPreview(const Field& field, const Raster<int32_t>& labels,
                          std::optional<ColorScale> scale) {
  const ColorScale used = scale ? *scale : AutomaticScale(field);
  Raster<Rgb> picture(field.width(), field.height());
  if (field.component_count() == 1) {
    PaintDisparity(field[0], used, picture);
  } else {
    PaintFlow(field, used, picture);
  }
  DrawOutlines(labels, picture);
  return picture;
}

}  // namespace facet
