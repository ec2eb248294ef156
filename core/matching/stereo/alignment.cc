#include "core/matching/stereo/alignment.h"

#include <Eigen/Core>
#include <Eigen/LU>
#include <algorithm>
#include <array>
#include <cmath>
#include <limits>

#include "core/base/simd.h"
#include "core/image/cubic.h"
#include "core/image/displacement.h"
#include "core/image/grey.h"
#include "core/image/sampling.h"

namespace facet {
namespace {

constexpr int kPatch = 8;
constexpr double kMaxPatches = 1000;
constexpr float kMaxDisparitySpan = 1.5F;  // Within a patch that is taken for one surface.
constexpr double kLeastVariance = 0.002;   // Of a patch's vote, in square pixels.
constexpr double kPullToNoChange = 300;    // About the weight of one good vote.
constexpr double kGainCells = 280;
constexpr double kPullToMeanGain = 0.05;
// No gain brightens a black view, so without a bound the updates would compound to infinity.
constexpr float kMaxGain = 1000;

// A patch's own estimate of the vertical offset, in pixels.
struct Vote {
  Eigen::Vector3d position;  // 1, x and y, as shares of the size.
  double offset = 0;
  double weight = 0;
};

// Regresses the left view on the right one and its gradients, so that a gain, a bias and an error
// in the disparity all leave the vertical term alone.
Vote MeasurePatch(const Raster<float>& left, const Raster<float>& right, const Matches& backward,
                  int x0, int y0) {
  float disparity = 0;
  float low = std::numeric_limits<float>::infinity();
  float high = -low;
  for (int y = y0; y < y0 + kPatch; ++y) {
    for (int x = x0; x < x0 + kPatch; ++x) {
      if (backward.trust(x, y) == 0) return {};
      disparity += backward.field[0](x, y) / (kPatch * kPatch);
      low = std::min(low, backward.field[0](x, y));
      high = std::max(high, backward.field[0](x, y));
    }
  }
  if (high - low > kMaxDisparitySpan) return {};
  const float source = x0 - disparity;
  if (source < 0 || source >= left.width() - kPatch) return {};
  const int column = static_cast<int>(source);
  // Grey values are taken about one of them, which leaves a float digits enough.
  Eigen::Matrix<float, kPatch * kPatch, 5> terms;
  terms.col(0).setOnes();
  for (int j = 0; j < kPatch; ++j) {
    const auto row = [y = y0 + j](const Raster<float>& image, int x, int dy = 0) {
      return Eigen::Array<float, kPatch, 1>::Map(&image(x, y + dy));
    };
    const auto term = [&](int index) { return terms.col(index).segment<kPatch>(j * kPatch); };
    term(1) = row(right, x0) - right(x0, y0);
    term(2) = (row(right, x0 + 1) - row(right, x0 - 1)) / 2;
    term(3) = (row(right, x0, 1) - row(right, x0, -1)) / 2;
    term(4) = row(left, column) - left(column, y0) +
              (source - column) * (row(left, column + 1) - row(left, column));
  }
  Eigen::Matrix<double, 5, 5> sums = terms.transpose().lazyProduct(terms).cast<double>();
  // Eliminating the first three terms leaves the regression on the fourth.
  for (int i = 0; i < 3; ++i) sums -= (sums.col(i) * sums.row(i) / (sums(i, i) + 1e-9)).eval();
  const double offset = sums(3, 4) / (sums(3, 3) + 1e-9);
  const double noise = std::max(0.0, sums(4, 4) - offset * sums(3, 4)) / (kPatch * kPatch) + 1e-6;
  return {
      .position = {1, (x0 + kPatch / 2.0) / right.width(), (y0 + kPatch / 2.0) / right.height()},
      .offset = offset,
      .weight = 1 / (kLeastVariance + noise / (sums(3, 3) + 1e-9))};
}

Eigen::Vector3d FitOffset(const std::vector<Vote>& votes) {
  Eigen::Vector3d model = Eigen::Vector3d::Zero();
  for (const double scale : {1.0, 0.5, 0.25, 0.15}) {
    Eigen::Matrix3d normal = kPullToNoChange * Eigen::Matrix3d::Identity();
    Eigen::Vector3d pull = Eigen::Vector3d::Zero();
    for (const Vote& vote : votes) {
      if (vote.weight == 0) continue;
      const double residual = (vote.offset - model.dot(vote.position)) / scale;
      const double weight = vote.weight / (1 + residual * residual);
      normal += weight * vote.position * vote.position.transpose();
      pull += weight * vote.offset * vote.position;
    }
    model = normal.inverse() * pull;
  }
  return model;
}

void Blur(Raster<float>& grid) {
  for (const bool along_x : {true, false}) {
    const Raster<float> source = grid;
    for (int y = 0; y < grid.height(); ++y) {
      for (int x = 0; x < grid.width(); ++x) {
        const auto at = [&](int step) {
          return along_x ? source(Reflect(x + step, grid.width()), y)
                         : source(x, Reflect(y + step, grid.height()));
        };
        grid(x, y) = (at(-1) + 2 * at(0) + at(1)) / 4;
      }
    }
  }
}

// Multiplies each cell by the ratio of the two views' brightness around it.
void UpdateGain(const Raster<float>& left, const Raster<float>& right, const Matches& backward,
                Raster<float>& gain) {
  Raster<float> wanted(gain.width(), gain.height(), 0.F);
  Raster<float> found = wanted;
  double wanted_sum = 1e-3;
  double found_sum = 1e-3;
  const int step = 1 + right.width() / (6 * gain.width());
  for (int y = 0; y < right.height(); y += step) {
    const int row = y * gain.height() / right.height();
    for (int x = 0; x < right.width(); x += step) {
      if (backward.trust(x, y) == 0) continue;
      const int source = Clamp(Round(x - backward.field[0](x, y)), 0, left.width() - 1);
      // Float samples may be negative, and must not cancel in a divisor.
      const float target = std::abs(left(source, y));
      const float present = std::abs(right(x, y));
      const int column = x * gain.width() / right.width();
      wanted(column, row) += target;
      found(column, row) += present;
      wanted_sum += target;
      found_sum += present;
    }
  }
  for (int i = 0; i < 2; ++i) {
    Blur(wanted);
    Blur(found);
  }
  // Cells with few matches lean on the ratio of the whole image.
  const double lean = kPullToMeanGain / static_cast<double>(gain.size());
  for (size_t i = 0; i < gain.size(); ++i) {
    const auto ratio =
        static_cast<float>((wanted[i] + lean * wanted_sum) / (found[i] + lean * found_sum));
    gain[i] = Clamp(gain[i] * ratio, 1 / kMaxGain, kMaxGain);
  }
}

}  // namespace

Alignment::Alignment(const AffineModel& offset, const Image& right)
    : offset_{offset.offset / right.height(), offset.dx * right.width() / right.height(),
              offset.dy},
      gains_(right.channels.size(), Raster<float>(1, 1, 1.F)) {}

Image Alignment::Apply(const Image& right, Context& context) const {
  if (gains_.empty()) return right;
  const int width = right.width();
  const int height = right.height();
  Image aligned = {.bit_depth = right.bit_depth};
  for (size_t c = 0; c < right.channels.size(); ++c) {
    const Raster<float>& grid = gains_[c];
    Raster<float> across(width, grid.height());
    context.ParallelFor(grid.height(), [&](int j) {
      VectorFor(0, width,
                [=, cells = grid.width(), gains = grid.row(j), out = across.row(j)](int x) {
                  const float at = Clamp((x + 0.5F) * cells / width - 0.5F, 0.F, cells - 1.F);
                  const int i = static_cast<int>(at);
                  out[x] = gains[i] + (at - i) * (gains[Min(i + 1, cells - 1)] - gains[i]);
                });
    });
    const Raster<float>& source = right.channels[c];
    Raster<float>& out = aligned.channels.emplace_back(width, height);
    context.ForRows(out, [&](int y) {
      const float at = Clamp((y + 0.5F) * grid.height() / height - 0.5F, 0.F, grid.height() - 1.F);
      const float* upper = across.row(static_cast<int>(at));
      const float* lower = across.row(std::min(static_cast<int>(at) + 1, grid.height() - 1));
      const float share = at - std::floor(at);
      const auto first = static_cast<float>(height * offset_.At(0.5 / width, (y + 0.5) / height));
      const auto slope = static_cast<float>(height * offset_.dx / width);
      // The offset changes slowly, so a short stretch can take all its samples from four rows.
      for (int begin = 0; begin < width; begin += 64) {
        const int whole = static_cast<int>(std::floor(first + slope * (begin + 32)));
        const auto row = [&](int i) { return source.row(Clamp(y + whole + i, 0, height - 1)); };
        VectorFor(begin, std::min(width, begin + 64),
                  [=, a = row(-1), b = row(0), c = row(1), d = row(2), to = out.row(y)](int x) {
                    const float value = Cubic(a[x], b[x], c[x], d[x]).At(first + slope * x - whole);
                    to[x] = value * (upper[x] + share * (lower[x] - upper[x]));
                  });
      }
    });
  }
  return aligned;
}

void Alignment::Update(const Image& left, const Image& aligned, const Matches& backward,
                       Context& context) {
  const int width = left.width();
  const int height = left.height();
  const Raster<float> left_grey = ToGrey(left, context);
  const Raster<float> right_grey = ToGrey(aligned, context);
  const int spacing = std::max<int>(kPatch, std::sqrt(width * height / kMaxPatches));
  const int columns = std::max(0, width - 2) / spacing;
  const int rows = std::max(0, height - 2) / spacing;
  std::vector<Vote> votes(columns * rows);
  context.ParallelFor(rows, [&](int j) {
    for (int i = 0; i < columns; ++i) {
      votes[j * columns + i] =
          MeasurePatch(left_grey, right_grey, backward, 1 + i * spacing, 1 + j * spacing);
    }
  });
  const Eigen::Vector3d change = FitOffset(votes) / height;
  offset_ = {offset_.offset + change[0], offset_.dx + change[1], offset_.dy + change[2]};

  const double cell = std::sqrt(static_cast<double>(width) * height / kGainCells);
  if (gains_.empty()) {
    gains_.assign(left.channels.size(), Raster<float>(1 + static_cast<int>(width / cell),
                                                      1 + static_cast<int>(height / cell), 1.F));
  }
  context.ParallelFor(static_cast<int>(gains_.size()), [&](int c) {
    UpdateGain(left.channels[c], aligned.channels[c], backward, gains_[c]);
  });
}

}  // namespace facet
