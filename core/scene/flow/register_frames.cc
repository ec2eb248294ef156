#include "core/scene/flow/register_frames.h"

#include <algorithm>
#include <cmath>
#include <optional>

#include "core/base/simd.h"
#include "core/fitting/loss.h"
#include "core/image/sampling.h"

namespace facet {
namespace {

constexpr int kSteps = 4;
constexpr float kLeastSlope = 0.01F;  // Flatter samples say nothing.
// Of differences in grey, which are not squared, so that edges a pixel apart still pull.
constexpr RobustLoss<double> kLoss = {0.02};
constexpr size_t kMostMarks = 4000;
constexpr double kDamping = 1e-3;  // As much as a few marks, for frames that have hardly any.

struct Mark {
  Point at;
  float grey;
  Unknowns<10> slopes;
};

}  // namespace

Unknowns<10> SlopesOfGrey(Point at, Point gradient, double grey) {
  const auto [u, v] = at;
  const auto [gx, gy] = gradient;
  const double out = -(gx * u + gy * v);
  return {gx * u, gx * v, gx, gy * u, gy * v, gy, out * u, out * v, grey, 1};
}

BackgroundMotion::Matrix RegisterFrames(const Image& first, const Image& second,
                                        const std::vector<Point>& still,
                                        const BackgroundMotion::Matrix& homography) {
  const Raster<float>& from = first.channels[first.channels.size() / 2];
  const Raster<float>& to = second.channels[second.channels.size() / 2];
  const double unit = std::max(from.width(), from.height());
  const Matrix3 to_pixels{{unit, 0, from.width() / 2.0}, {0, unit, from.height() / 2.0}, {0, 0, 1}};

  const auto slope_at = [&](Point sample) {
    const int x = static_cast<int>(sample.x);
    const int y = static_cast<int>(sample.y);
    return Point{(from(x + 1, y) - from(x - 1, y)) / 2, (from(x, y + 1) - from(x, y - 1)) / 2};
  };
  std::vector<Point> usable;
  for (const Point sample : still) {
    if (sample.x < 1 || sample.y < 1 || sample.x >= from.width() - 1 ||
        sample.y >= from.height() - 1)
      continue;
    const auto [gx, gy] = slope_at(sample);
    if (std::abs(gx) + std::abs(gy) >= kLeastSlope) usable.push_back(sample);
  }
  std::vector<Mark> marks;
  marks.reserve(kMostMarks);
  for (size_t i = 0; i < usable.size(); i += 1 + usable.size() / kMostMarks) {
    const Point sample = usable[i];
    const float grey = from(static_cast<int>(sample.x), static_cast<int>(sample.y));
    const double u = (sample.x - to_pixels(0, 2)) / unit;
    const double v = (sample.y - to_pixels(1, 2)) / unit;
    marks.push_back({sample, grey, SlopesOfGrey({u, v}, slope_at(sample), grey)});
  }

  // Inverse compositional steps, in which the slopes stay those of the first image.
  BackgroundMotion motion = {homography};
  Eigen::Vector2d exposure = Eigen::Vector2d::Zero();
  std::vector<std::optional<float>> found(marks.size());
  for (int step = 0; step < kSteps; ++step) {
    NormalEquations<10> equations;
    equations.Damp(kDamping);
    // The reads come first, so that they wait for the memory together.
    std::ranges::transform(marks, found.begin(), [&](const Mark& mark) {
      const auto [x, y] = motion.Carry(mark.at);
      return x >= 0 && y >= 0 && x <= to.width() - 1 && y <= to.height() - 1
                 ? std::optional(Bilinear(to, static_cast<float>(x), static_cast<float>(y)))
                 : std::nullopt;
    });
    Vectorized([&] {
      for (size_t i = 0; i < marks.size(); ++i) {
        const std::optional<float> target = found[i];
        if (!target) continue;
        const auto& [at, grey, slopes] = marks[i];
        const double residual = *target - grey - exposure[0] * grey - exposure[1];
        equations.Add(kLoss.Agreement(std::abs(residual)), slopes, residual);
      }
    });
    const Unknowns<10> change = equations.Solve();
    exposure += change.tail<2>();
    Matrix3 warp = Matrix3::Identity();
    Eigen::Matrix<double, 8, 1>::Map(warp.data()) += change.head<8>() / unit;
    auto matrix = Matrix3::Map(motion.homography.data());
    matrix = matrix * to_pixels * warp.inverse() * to_pixels.inverse();
    matrix /= matrix(2, 2);
  }
  return motion.homography;
}

}  // namespace facet
