#include "core/matching/stereo/alignment.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <numeric>
#include <span>

#include "core/base/simd.h"
#include "core/fitting/loss.h"
#include "core/fitting/normal_equations.h"
#include "core/image/displacement.h"
#include "core/image/sampling.h"

namespace facet {
namespace {

constexpr int kPatch = 8;
constexpr double kMaxPatches = 1000;
constexpr double kLeastVariance = 0.002;  // Of a patch's vote, in square pixels.
constexpr double kPullToNoChange = 150;   // Less than the weight of one good vote.
constexpr double kFaintCorner = 0.07;  // Halves a vote. A perfect corner has 0.25, and an edge 0.
constexpr double kGainCells = 280;
constexpr double kPullToMeanGain = 0.05;
// No gain brightens a black view, so without a bound the updates would compound to infinity.
constexpr float kMaxGain = 1000;

using Terms = Unknowns<10>;

// Of the cubic, at a pixel.
Terms TermsAt(double column, double row, const Raster<float>& view) {
  const double x = (2 * column + 1) / view.width() - 1;
  const double y = (2 * row + 1) / view.height() - 1;
  return Terms{{1, x, y, x * x, x * y, y * y, x * x * x, x * x * y, x * y * y, y * y * y}};
}

// A patch's own estimate of the vertical offset, in pixels.
struct Vote {
  Terms position;
  double offset = 0;
  double weight = 0;
};

// Regresses the left view on the right one and its gradients, so that a gain, a bias and an error
// in the disparity all leave the vertical term alone.
Vote MeasurePatch(const Raster<float>& left, const Raster<float>& right, const Matches& backward,
                  int x0, int y0) {
  // Each row has its own disparity, so that level ground, which is steep in the image, votes too.
  std::array<float, kPatch> sources;
  for (int j = 0; j < kPatch; ++j) {
    const std::span disparities(&backward.field[0](x0, y0 + j), kPatch);
    const auto [low, high] = std::ranges::minmax(disparities);
    sources[j] = x0 - std::accumulate(disparities.begin(), disparities.end(), 0.F) / kPatch;
    if (high - low > 2 * kSameSurface || sources[j] < 0 || sources[j] >= left.width() - kPatch ||
        (j > 0 && std::abs(sources[j] - sources[j - 1]) > kSameSurface) ||
        std::count(&backward.trust(x0, y0 + j), &backward.trust(x0, y0 + j) + kPatch, 0) >
            kPatch / 2) {
      return {};
    }
  }
  // A line through them, since their noise would pass for texture.
  constexpr float kMiddle = (kPatch - 1) / 2.F;
  float mean = 0;
  float shear = 0;
  for (int j = 0; j < kPatch; ++j) {
    mean += sources[j] / kPatch;
    shear += sources[j] * (j - kMiddle) * 12 / (kPatch * (kPatch * kPatch - 1));
  }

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
    const float source = Clamp(mean + shear * (j - kMiddle), 0.F, left.width() - kPatch - 1.F);
    const int column = static_cast<int>(source);
    term(4) = row(left, column) - left(static_cast<int>(sources[0]), y0) +
              (source - column) * (row(left, column + 1) - row(left, column));
  }
  Eigen::Matrix<double, 5, 5> sums = terms.transpose().lazyProduct(terms).cast<double>();
  // Eliminating the first three terms leaves the regression on the fourth.
  const auto eliminate = [&](int i) {
    sums -= (sums.col(i) * sums.row(i) / (sums(i, i) + 1e-9)).eval();
  };
  eliminate(0);
  // Along a straight edge a wrong disparity makes up for any offset, so only corners tell.
  const double trace = sums(2, 2) + sums(3, 3);
  const double corner =
      (sums(2, 2) * sums(3, 3) - sums(2, 3) * sums(2, 3)) / (trace * trace + 1e-18);
  eliminate(1);
  eliminate(2);
  const double offset = sums(3, 4) / (sums(3, 3) + 1e-9);
  const double noise = std::max(0.0, sums(4, 4) - offset * sums(3, 4)) / (kPatch * kPatch) + 1e-6;
  return {.position = TermsAt(x0 + kMiddle, y0 + kMiddle, right),
          .offset = offset,
          .weight = corner * corner / (corner * corner + kFaintCorner * kFaintCorner) /
                    (kLeastVariance + noise / (sums(3, 3) + 1e-9))};
}

Terms FitOffset(const std::vector<Vote>& votes) {
  Terms model = Terms::Zero();
  for (const double scale : {1.0, 0.5, 0.25, 0.15}) {
    const RobustLoss<double> loss = {scale * scale};
    NormalEquations<10> equations;
    equations.Damp(kPullToNoChange);
    for (const Vote& vote : votes) {
      if (vote.weight == 0) continue;
      const double miss = vote.offset - model.dot(vote.position);
      equations.Add(vote.weight * loss.Agreement(miss * miss), vote.position, vote.offset);
    }
    model = equations.Solve();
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
    : offset_{offset.At((right.width() - 1) / 2.0, (right.height() - 1) / 2.0) / right.height(),
              offset.dx * right.width() / right.height() / 2, offset.dy / 2},
      gains_(right.channels.size(), Raster<float>(1, 1, 1.F)) {}

float Alignment::RowsAt(double x, double y, const Raster<float>& right) const {
  return static_cast<float>(right.height() * Terms::Map(offset_.data()).dot(TermsAt(x, y, right)));
}

Image Alignment::Apply(const Image& right, Context& context) const {
  if (gains_.empty() && offset_ == Alignment().offset_) return right;
  const Raster<float> even(1, 1, 1.F);
  const int width = right.width();
  const int height = right.height();
  Image aligned = {.bit_depth = right.bit_depth, .mask = right.mask};
  for (size_t c = 0; c < right.channels.size(); ++c) {
    const Raster<float>& grid = gains_.empty() ? even : gains_[c];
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
      // The offset changes slowly, so along a short stretch it is linear and stays within four
      // rows.
      for (int begin = 0; begin < width; begin += 64) {
        const float first = RowsAt(begin, y, source);
        const float slope = (RowsAt(begin + 64, y, source) - first) / 64;
        const int whole = static_cast<int>(std::floor(first + slope * 32));
        const auto row = [&](int i) { return source.row(Clamp(y + whole + i, 0, height - 1)); };
        VectorFor(begin, std::min(width, begin + 64),
                  [=, a = row(-1), b = row(0), c = row(1), d = row(2), to = out.row(y)](int x) {
                    const float value =
                        Cubic(a[x], b[x], c[x], d[x]).At(first + slope * (x - begin) - whole);
                    to[x] = value * (upper[x] + share * (lower[x] - upper[x]));
                  });
      }
    });
  }
  return aligned;
}

double Alignment::Update(const WorkingFrame& left, const WorkingFrame& aligned,
                         const Matches& backward, Context& context) {
  const int width = left.width();
  const int height = left.height();
  const Raster<float>& left_grey = left.grey(context);
  const Raster<float>& right_grey = aligned.grey(context);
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
  const double cell = std::sqrt(static_cast<double>(width) * height / kGainCells);
  if (gains_.empty()) {
    gains_.assign(left.image().channels.size(),
                  Raster<float>(1 + static_cast<int>(width / cell),
                                1 + static_cast<int>(height / cell), 1.F));
  }
  Terms change;
  context.SideBySide([&] { change = FitOffset(votes); },
                     [&] {
                       context.ParallelFor(static_cast<int>(gains_.size()), [&](int c) {
                         UpdateGain(left.image().channels[c], aligned.image().channels[c], backward,
                                    gains_[c]);
                       });
                     });
  Terms::Map(offset_.data()) += change / height;
  double most = 0;
  for (const Vote& vote : votes)
    most = vote.weight > 0 ? std::max(most, std::abs(change.dot(vote.position))) : most;
  return most;
}

}  // namespace facet
