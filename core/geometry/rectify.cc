#include "core/geometry/rectify.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <cstdint>
#include <cstring>
#include <limits>
#include <numbers>
#include <optional>
#include <span>

#include "core/base/eigen.h"
#include "core/base/scan.h"
#include "core/base/simd.h"
#include "core/image/sampling.h"

namespace facet {
namespace {

// atan(r) / r, from the square of r. The last bit of std::atan depends on the CPU.
double ArcOverTangent(double square) {
  // Three halvings of the angle bring its tangent under 0.2, where the series is quick.
  double ratio = 1;
  for (int i = 0; i < 3; ++i) {
    const double shrink = 1 / (1 + std::sqrt(1 + square));
    square *= shrink * shrink;
    ratio *= 2 * shrink;
  }
  double series = 0;
  for (int n = 15; n > 0; n -= 2) series = 1.0 / n - square * series;
  return ratio * series;
}

// The four samples around a position on one axis, which repeats its ends.
struct Taps {
  Taps(double position, int size) {
    const double floor = std::floor(position);
    fraction = static_cast<float>(position - floor);
    for (int i = 0; i < 4; ++i) at[i] = std::clamp(static_cast<int>(floor) - 1 + i, 0, size - 1);
  }

  int nearest() const { return at[fraction < 0.5F ? 1 : 2]; }

  std::array<int, 4> at = {};
  float fraction = 0;
};

// Of differences, since the weights' rounding would otherwise put a pattern on a blank wall.
template <int kCount, typename Value>
auto Blend(const CubicWeights<kCount>& weights, int i, Value value) {
  const auto base = value(0);
  return base +
         (weights.weights[0][i] * (value(-1) - base) + weights.weights[2][i] * (value(1) - base) +
          weights.weights[3][i] * (value(2) - base));
}

float Bicubic(const Raster<float>& raster, const Taps& x, const Taps& y) {
  CubicWeights<2> weights;
  weights.Set(0, x.fraction);
  weights.Set(1, y.fraction);
  return Blend(weights, 0, [&](int dx) {
    return Blend(weights, 1, [&](int dy) { return raster(x.at[dx + 1], y.at[dy + 1]); });
  });
}

bool TouchesMasked(const Raster<uint8_t>& mask, const Taps& x, const Taps& y) {
  return !mask.empty() && std::ranges::any_of(y.at, [&](int row) {
    return std::ranges::any_of(x.at, [&](int column) { return mask(column, row) == 0; });
  });
}

// Gives the pixel (x, y) what the raw view shows at `source`, unless that is masked.
void Resample(const Image& raw, RawPosition source, int x, int y, Image& rectified) {
  const Taps columns(source.x, raw.width());
  const Taps rows(source.y, raw.height());
  // Masked pixels must influence nothing, so beside them the nearest pixel stands alone.
  const bool alone = TouchesMasked(raw.mask, columns, rows);
  if (alone && raw.mask(columns.nearest(), rows.nearest()) == 0) return;
  rectified.mask(x, y) = 1;
  for (size_t c = 0; c < raw.channels.size(); ++c) {
    const Raster<float>& channel = raw.channels[c];
    const float value =
        alone ? channel(columns.nearest(), rows.nearest()) : Bicubic(channel, columns, rows);
    // A cubic overshoots, and only float samples may leave the unit range.
    rectified.channels[c](x, y) = raw.bit_depth == 32 ? value : std::clamp(value, 0.F, 1.F);
  }
}

// Whether the 4x4 samples around a position are all in the image, and none is masked.
bool IsClear(const Image& raw, RawPosition source) {
  const auto x = static_cast<int>(source.x);
  const auto y = static_cast<int>(source.y);
  return x >= 1 && y >= 1 && x < raw.width() - 2 && y < raw.height() - 2 &&
         (raw.mask.empty() ||
          !TouchesMasked(raw.mask, Taps(source.x, raw.width()), Taps(source.y, raw.height())));
}

constexpr int kBlock = 64;

// Does what Resample does, for up to kBlock clear positions. The four columns of a pixel lie side
// by side, so they make one vector; the step across them then takes many pixels at once.
void ResampleClear(const Image& raw, const RawPosition* at, int count, ptrdiff_t first,
                   Image& rectified) {
  const int stride = raw.width();
  const float high = raw.bit_depth != 32 ? 1 : std::numeric_limits<float>::infinity();
  const float low = raw.bit_depth != 32 ? 0 : -high;
  int32_t corners[kBlock];
  CubicWeights<kBlock> across;
  CubicWeights<kBlock> down;
#pragma omp simd
  for (int i = 0; i < count; ++i) {
    const auto x = static_cast<int32_t>(at[i].x);
    const auto y = static_cast<int32_t>(at[i].y);
    corners[i] = y * stride + x - 1;
    across.Set(i, at[i].x - static_cast<float>(x));
    down.Set(i, at[i].y - static_cast<float>(y));
  }
  for (size_t c = 0; c < raw.channels.size(); ++c) {
    const float* in = raw.channels[c].data();
    float columns[4 * kBlock];
    for (int i = 0; i < count; ++i) {
      const Quad blend =
          Blend(down, i, [&](int dy) { return LoadQuad(in + corners[i] + dy * stride); });
      std::memcpy(columns + 4 * i, &blend, sizeof(Quad));
    }
    float* out = rectified.channels[c].data() + first;
#pragma omp simd
    for (int i = 0; i < count; ++i)
      out[i] = Clamp(Blend(across, i, [&](int dx) { return columns[4 * i + 1 + dx]; }), low, high);
  }
}

void RemapRow(const Image& raw, const RawPosition* sources, int y, Image& rectified) {
  int begin = 0;
  const auto resample_until = [&](int end) {
    std::fill_n(rectified.mask.row(y) + begin, end - begin, 1);
    Vectorized([&] {
      for (int x = begin; x < end; x += kBlock)
        ResampleClear(raw, sources + x, Min(kBlock, end - x), ptrdiff_t{y} * raw.width() + x,
                      rectified);
    });
    begin = end + 1;
  };
  const auto in_doubt = [sources, right = raw.width() - 2.F, bottom = raw.height() - 2.F,
                         margin =
                             raw.mask.empty() ? 0 : std::numeric_limits<float>::infinity()](int x) {
    const float column = sources[x].x;
    const float row = sources[x].y;
    return Min(Min(column, row) - 1, Min(right - column, bottom - row)) <= margin;
  };
  ForWhere(raw.width(), in_doubt, [&](int x) {
    if (IsClear(raw, sources[x])) return;
    resample_until(x);
    rectified.mask(x, y) = 0;
    for (Raster<float>& channel : rectified.channels) channel(x, y) = 0;
    if (sources[x].shown()) Resample(raw, sources[x], x, y, rectified);
  });
  resample_until(raw.width());
}

// A lens bends a row so gently that a parabola through three of its pixels has the others to a
// thousandth of a pixel.
void MapRow(const RawLocator& locator, int y, std::span<RawPosition> row) {
  constexpr int kHalf = 8;
  RawPosition last = locator.At(0, y);
  for (int left = 0; left < std::ssize(row); left += 2 * kHalf) {
    const RawPosition first = last;
    const RawPosition middle = locator.At(left + kHalf, y);
    last = locator.At(left + 2 * kHalf, y);
    const int count = std::min<int>(2 * kHalf, std::ssize(row) - left);
    const float bend =
        std::abs(first.x + last.x - 2 * middle.x) + std::abs(first.y + last.y - 2 * middle.y);
    if (!first.shown() || !middle.shown() || !last.shown() || bend > 0.25F) {
      for (int i = 0; i < count; ++i) row[left + i] = locator.At(left + i, y);
      continue;
    }
    for (int i = 0; i < count; ++i) {
      const float t = static_cast<float>(i - kHalf) / kHalf;
      const auto curve = [t](float a, float b, float c) {
        return b + t / 2 * (c - a + t * (a - b + (c - b)));
      };
      row[left + i] = {curve(first.x, middle.x, last.x), curve(first.y, middle.y, last.y)};
    }
  }
}

}  // namespace

double Tangent(double angle) {
  double fraction = 25;  // Lambert's continued fraction, from its tail.
  for (int n = 23; n > 0; n -= 2) fraction = n - angle * angle / fraction;
  return angle / fraction;
}

Lens::Lens(const RawCamera& camera)
    : matrix_(camera.matrix), rotation_(camera.rotation), fisheye_(camera.fisheye) {
  std::copy_n(camera.distortion.begin(), std::min(camera.distortion.size(), k_.size()), k_.begin());
  const double tan_x = Tangent(k_[12]);
  const double tan_y = Tangent(k_[13]);
  const double secant_x = std::sqrt(1 + tan_x * tan_x);
  tilt_ = {std::sqrt(1 + tan_y * tan_y), -tan_x * tan_y, secant_x, tan_y * secant_x, -tan_x};
  // The model ends where the distorted radius falls, or races towards a pole. Fitted rational
  // models often have a pole and a zero almost at one radius, so that must last for some steps.
  constexpr double kStep = 1.005;
  constexpr int kSteps = 2450;  // To within a hundredth of a degree of the image plane.
  double radius = 0.05;
  double reached = 0;
  int wild_steps = 0;
  for (int i = 0; i < kSteps && wild_steps < 3; ++i, radius *= kStep) {
    const double distorted = radius * RadialGain(radius * radius);
    const bool steady = distorted > reached && distorted < reached * kStep * kStep * kStep;
    wild_steps = steady ? 0 : wild_steps + 1;
    if (steady) largest_square_ = radius * radius;
    reached = distorted;
  }
}

double Lens::RadialGain(double square) const {
  if (fisheye_) {
    const double ratio = ArcOverTangent(square);
    const double t = ratio * ratio * square;
    return ratio * (1 + t * (k_[0] + t * (k_[1] + t * (k_[2] + t * k_[3]))));
  }
  return (1 + square * (k_[0] + square * (k_[1] + square * k_[4]))) /
         (1 + square * (k_[5] + square * (k_[6] + square * k_[7])));
}

std::optional<Point> Lens::Project(double x, double y, double z) const {
  const Eigen::Vector3d ray = Matrix3::Map(rotation_.data()).transpose() * Eigen::Vector3d(x, y, z);
  const double a = ray.x() / ray.z();
  const double b = ray.y() / ray.z();
  const double square = a * a + b * b;
  if (!(ray.z() > 0 && square <= largest_square_)) return std::nullopt;

  const double gain = RadialGain(square);
  double u = a * gain;
  double v = b * gain;
  if (!fisheye_) {
    u += 2 * k_[2] * a * b + k_[3] * (square + 2 * a * a) + square * (k_[8] + square * k_[9]);
    v += 2 * k_[3] * a * b + k_[2] * (square + 2 * b * b) + square * (k_[10] + square * k_[11]);
  }
  const double w = tilt_[3] * u + tilt_[4] * v + 1;
  if (!(w > 0)) return std::nullopt;
  v = (tilt_[1] * u + tilt_[2] * v) / w;
  u = tilt_[0] * u / w;
  return Point{matrix_[0] * u + matrix_[1] * v + matrix_[2], matrix_[4] * v + matrix_[5]};
}

RawLocator::RawLocator(const Calibration& calibration, View view, int width, int height)
    : camera_(calibration.rectified),
      center_column_(CenterColumnOf(camera_, view)),
      lens_(calibration.raw.value()[view == View::kLeft ? 0 : 1]),
      width_(width),
      height_(height) {}

RawPosition RawLocator::At(double x, double y) const {
  const std::optional<Point> p =
      lens_.Project((x - center_column_) / camera_.fx, (y - camera_.cy) / camera_.fy, 1);
  const bool inside =
      p && p->x >= -0.5 && p->y >= -0.5 && p->x <= width_ - 0.5 && p->y <= height_ - 0.5;
  return inside ? RawPosition{static_cast<float>(p->x), static_cast<float>(p->y)} : RawPosition();
}

Calibration WithFieldOfView(Calibration calibration, double degrees, int width, int height) {
  StereoCamera& camera = calibration.rectified;
  const double zoom = width / (2 * Tangent(degrees * std::numbers::pi / 360) * camera.fx);
  // The middle of the view stays where it is.
  camera.cx = std::lerp((width - 1) / 2.0, camera.cx, zoom);
  camera.cy = std::lerp((height - 1) / 2.0, camera.cy, zoom);
  camera.fx *= zoom;
  camera.fy *= zoom;
  camera.disparity_offset *= zoom;
  calibration.derived = true;
  return calibration;
}

Raster<RawPosition> RectificationMap(const Calibration& calibration, View view, int width,
                                     int height, Context& context) {
  const RawLocator locator(calibration, view, width, height);
  Raster<RawPosition> map(width, height);
  context.ForRows(map, [&](int y) { MapRow(locator, y, {map.row(y), map.row(y + 1)}); });
  return map;
}

Image Remap(const Image& raw, const Raster<RawPosition>& map, Context& context) {
  Image rectified;
  rectified.bit_depth = raw.bit_depth;
  for (size_t c = 0; c < raw.channels.size(); ++c)
    rectified.channels.emplace_back(raw.width(), raw.height());
  rectified.mask = {raw.width(), raw.height()};
  context.ForRows(raw, [&](int y) { RemapRow(raw, map.row(y), y, rectified); });
  if (std::memchr(rectified.mask.data(), 0, rectified.mask.size()) == nullptr) rectified.mask = {};
  return rectified;
}

}  // namespace facet
