#include "core/output/preview.h"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <vector>

#include "core/output/color_maps.h"

namespace facet {
namespace {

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
  for (size_t i = 0; i < picture.size(); ++i) {
    const float position = (disparity[i] - scale.low) / (scale.high - scale.low);
    picture[i] = std::isfinite(position) ? DisparityColor(position) : kUnknown;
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
    for (int x = 0; x < labels.width(); ++x) {
      const int right = std::min(x + 1, labels.width() - 1);
      if (labels(x, y) == labels(right, y) && labels(x, y) == labels(x, below)) continue;
      picture(x, y) = Shaded(picture(x, y));
    }
  }
}

}  // namespace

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

Rgb Shaded(Rgb color) {
  const auto half = [](uint8_t value) { return static_cast<uint8_t>(value / 2); };
  return {half(color.red), half(color.green), half(color.blue)};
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
