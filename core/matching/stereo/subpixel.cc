#include "core/matching/stereo/subpixel.h"

#include <algorithm>
#include <cmath>
#include <vector>

#include "core/base/math.h"
#include "core/base/simd.h"
#include "core/image/filters.h"
#include "core/image/sampling.h"

namespace facet {
namespace {

constexpr int kPoolRadius = 2;
// A textured pixel's vote weighs about 1. Each also votes for its present value, with this weight.
constexpr float kPrior = 0.05F;

// The image less its local mean, which lighting changes little. The finest detail along the rows
// goes too: interpolation shifts it by the wrong amount.
Raster<float> DetailOf(const Raster<float>& grey, Context& context) {
  Raster<float> detail = BoxFilter(grey, 1, context);
  const int last = grey.width() - 1;
  ForLines(last + 1, grey.height(), 1, context, [&](int y, float* sharp) {
    float* row = detail.row(y);
    VectorFor(0, last + 1, [=, in = grey.row(y)](int x) { sharp[x] = in[x] - row[x]; });
    sharp[-1] = sharp[0];
    sharp[last + 1] = sharp[last];
    VectorFor(0, last + 1, [=](int x) { row[x] = sharp[x] + (sharp[x - 1] + sharp[x + 1]) / 3; });
  });
  return detail;
}

// The sensor's noise, from the detail in the blankest parts of the view.
float NoiseIn(const Raster<float>& detail) {
  constexpr int kRun = 32;
  std::vector<float> means;
  for (int y = 0; y < detail.height(); y += 1 + detail.height() / 64) {
    for (int x = 0; x + kRun <= detail.width(); x += kRun) {
      float sum = 0;
      for (int i = 0; i < kRun; ++i) sum += std::abs(detail(x + i, y));
      means.push_back(sum / kRun);
    }
  }
  return means.empty() ? 0 : Ranked(means, means.size() / 10);
}

// Votes for a pixel's disparity: their total weight, and the weighted sum of their values.
struct Votes {
  Raster<float> weight;
  Raster<float> sum;
};

Votes Measure(const Raster<float>& left, const Raster<float>& right, const Matches& matches,
              const StereoTuning& tuning, Context& context) {
  const int width = left.width();
  const float noise = std::max(tuning.sensor_noise, tuning.noise_for_detail * NoiseIn(left));
  Votes votes = {{width, left.height()}, {width, left.height()}};
  context.ForRows(left, [&](int y) {
    for (const int x : {0, width - 1}) votes.weight(x, y) = votes.sum(x, y) = 0;
    VectorFor(1, width - 1,
              [=, mine = left.row(y), theirs = right.row(y), disparity = matches.field[0].row(y),
               trust = matches.trust.row(y), weight = votes.weight.row(y), sum = votes.sum.row(y),
               above = NearestRow(left, y - 1), below = NearestRow(left, y + 1)](int x) {
                const float by_rows = tuning.row_noise * (below[x] - above[x]) / 2;
                const float target = Clamp(x - disparity[x], 1.F, width - 2.F);
                const int i = Min(static_cast<int>(target), width - 3);
                const float t = target - i;
                const Cubic curve(theirs[i - 1], theirs[i], theirs[i + 1], theirs[i + 2]);
                const float residual = curve.At(t) - mine[x];
                const float slope = 0.5F * curve.SlopeAt(t) + 0.25F * (mine[x + 1] - mine[x - 1]);
                const float robust =
                    Select(trust[x] > 0, 1.F, 0.F) /
                    (noise * noise + residual * residual + by_rows * by_rows + slope * slope / 2);
                weight[x] = robust * slope * slope + Select(trust[x] > 0, kPrior, 0.F);
                sum[x] = weight[x] * disparity[x] + robust * slope * residual;
              });
  });
  return votes;
}

// Adds to each pixel's votes those of its neighbours along one axis that lie on its surface.
Votes Pool(const Votes& votes, const Raster<float>& disparity, bool along_rows,
           const StereoTuning& tuning, Context& context) {
  const int width = disparity.width();
  Votes pooled = {{width, disparity.height()}, {width, disparity.height()}};
  context.ForRows(disparity, [&](int y) {
    std::copy_n(votes.weight.row(y), width, pooled.weight.row(y));
    std::copy_n(votes.sum.row(y), width, pooled.sum.row(y));
    for (int i = 1; i <= kPoolRadius; ++i) {
      if (!along_rows && (y < i || y + i >= disparity.height())) break;
      const int margin = along_rows ? i : 0;
      const ptrdiff_t step = along_rows ? i : static_cast<ptrdiff_t>(i) * width;
      VectorFor(margin, width - margin,
                [=, d = disparity.row(y), weight = votes.weight.row(y), sum = votes.sum.row(y),
                 to_weight = pooled.weight.row(y), to_sum = pooled.sum.row(y)](int x) {
                  const float before =
                      Select(std::abs(d[x - step] - d[x]) < tuning.pool_tolerance, 1.F, 0.F);
                  const float after =
                      Select(std::abs(d[x + step] - d[x]) < tuning.pool_tolerance, 1.F, 0.F);
                  to_weight[x] += before * weight[x - step] + after * weight[x + step];
                  to_sum[x] += before * sum[x - step] + after * sum[x + step];
                });
    }
  });
  return pooled;
}

}  // namespace

Raster<float> RefineSubpixel(const Raster<float>& left, const Raster<float>& right,
                             Matches& matches, const StereoTuning& tuning, Context& context) {
  if (left.width() < 4) return {left.width(), left.height(), 0};
  Raster<float>& disparity = matches.field[0];
  Votes votes =
      Measure(DetailOf(left, context), DetailOf(right, context), matches, tuning, context);
  for (const bool along_rows : {true, false})
    votes = Pool(votes, disparity, along_rows, tuning, context);
  const auto step = [](float d, float weight, float sum) {
    return d + Clamp((sum - weight * d) / (weight + 1e-3F), -1.F, 1.F);
  };
  Update(context, step, disparity, votes.weight, votes.sum);
  return std::move(votes.weight);
}

}  // namespace facet
