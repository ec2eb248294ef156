#include "core/matching/flow/dense/refinement.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <optional>
#include <vector>

#include "core/base/scan.h"
#include "core/base/simd.h"
#include "core/image/displacement.h"
#include "core/matching/flow/sparse/sparse_matches.h"

namespace facet {
namespace {

using Pixel = WarpSource::Pixel;

constexpr int kTapRadius = 2;
constexpr int kTapCount = (2 * kTapRadius + 1) * (2 * kTapRadius + 1);
static_assert(kTapRadius < WarpSource::kMargin);

// Colour distances are sums over three channels.
constexpr float kColourScale = 0.1F;  // At which a tap's weight has fallen to 1/4.
constexpr float kMaxDistance = 0.15F;
constexpr float kNoise = 0.005F;  // A gain in cost that means nothing.

float Length(Pixel difference) {
  const Pixel size = difference < 0 ? -difference : difference;
  return size[0] + size[1] + size[2];
}

// Some rows of the first image. All at once would set the peak of the matcher's memory.
struct Band {
  static constexpr int kRows = 16;

  Pixel operator()(int x, int y) const { return pixels(x, y - top); }

  WarpSource pixels;
  int top;
};

// The pixels around one of the first image, weighted by their likeness to it.
class Window {
 public:
  Window(const Band& first, int x, int y) : first_(first), x_(x), y_(y) {
    for (int dy = -kTapRadius, tap = 0; dy <= kTapRadius; ++dy) {
#pragma GCC unroll 5
      for (int dx = -kTapRadius; dx <= kTapRadius; ++dx) {
        const float distance = Length(first(x + dx, y + dy) - first(x, y)) * (1 / kColourScale);
        const float spread = 1 + distance * distance;
        total_ += weights_[tap++] = 1 / (spread * spread);
      }
    }
  }

  // The mean colour distance under a motion, unless that leaves the frame or costs over `limit`.
  std::optional<float> Cost(const WarpSource& second, Motion motion, float limit) const {
    const float x = x_ + motion.u;
    const float y = y_ + motion.v;
    if (x < 0 || y < 0 || x > second.width() - 1 || y > second.height() - 1) return std::nullopt;
    const int left = static_cast<int>(x);
    const int top = static_cast<int>(y);
    float cost = 0;
    for (int dy = -kTapRadius, tap = 0; dy <= kTapRadius; ++dy) {
      const auto column = [&](int i) {
        const Pixel upper = second(i, top + dy);
        return upper + (y - top) * (second(i, top + dy + 1) - upper);
      };
#pragma GCC unroll 5
      for (int dx = -kTapRadius; dx <= kTapRadius; ++dx) {
        const Pixel near = column(left + dx);
        const Pixel target = near + (x - left) * (column(left + dx + 1) - near);
        cost += weights_[tap++] * Min(Length(target - first_(x_ + dx, y_ + dy)), kMaxDistance);
      }
      if (cost > limit * total_) return std::nullopt;
    }
    return cost / total_;
  }

 private:
  const Band& first_;
  int x_;
  int y_;
  std::array<float, kTapCount> weights_;
  float total_ = 0;
};

bool Differ(Motion a, Motion b) { return std::abs(a.u - b.u) + std::abs(a.v - b.v) > kSameSurface; }

Motion BestMotion(const Band& first, const WarpSource& second, const Field& flow, int x, int y,
                  int distance, const FlowTuning& tuning) {
  const auto motion_at = [&](int dx, int dy) {
    const int column = std::clamp(x + dx, 0, flow.width() - 1);
    const int row = std::clamp(y + dy, 0, flow.height() - 1);
    return Motion{flow[0](column, row), flow[1](column, row)};
  };
  const Motion own = motion_at(0, 0);
  const std::array others = {motion_at(-distance, 0), motion_at(distance, 0),
                             motion_at(0, -distance), motion_at(0, distance)};
  if (std::ranges::none_of(others, [&](Motion other) { return Differ(own, other); })) return own;
  const Window window(first, x, y);
  const std::optional<float> own_cost = window.Cost(second, own, 2 * kMaxDistance);
  if (!own_cost) return own;
  Motion best = own;
  float least = std::min(tuning.max_adopted_cost, tuning.adoption_margin * *own_cost - kNoise);
  for (size_t i = 0; i < others.size() && least > 0; ++i) {
    const Motion other = others[i];
    const auto differs = [&](Motion tried) { return Differ(tried, other); };
    if (!differs(own) || !std::all_of(others.begin(), others.begin() + i, differs)) continue;
    const float cost = window.Cost(second, other, least).value_or(least);
    if (cost >= least) continue;
    best = other;
    least = cost;
  }
  return best;
}

}  // namespace

Field AdoptBetterMotions(const Image& first, const WarpSource& second, const Field& flow,
                         int distance, const FlowTuning& tuning, Context& context) {
  const int width = flow.width();
  Field better = MakeField(2, width, flow.height());
  const auto adopt_row = [&](const Band& band, int y) {
    for (const int c : {0, 1}) std::copy_n(flow[c].row(y), width, better[c].row(y));
    const auto adopt = [&](int x) {
      const Motion motion = BestMotion(band, second, flow, x, y, distance, tuning);
      better[0](x, y) = motion.u;
      better[1](x, y) = motion.v;
    };
    // Most pixels have no other motion near them. This finds the rest, but for the outer columns.
    const int margin = std::min(distance, width / 2);
    const auto torn = [distance, u = flow[0].row(y) + margin, v = flow[1].row(y) + margin,
                       up = -std::min(distance, y) * width,
                       down = std::min(distance, flow.height() - 1 - y) * width](int i) {
      const auto jump = [&](int step) {
        return std::abs(u[i] - u[i + step]) + std::abs(v[i] - v[i + step]);
      };
      return Max(Max(jump(-distance), jump(distance)), Max(jump(up), jump(down))) > kSameSurface;
    };
    const int inner = margin < distance ? 0 : width - 2 * margin;
    Vectorized([&] {
      std::vector<int> columns;
      ForWhere(inner, torn, [&](int i) { columns.push_back(margin + i); });
      for (int x = 0; x < width - inner; ++x) columns.push_back(x < margin ? x : x + inner);
      std::ranges::for_each(columns, adopt);
    });
  };
  context.ForRanges(flow.height(), Band::kRows, [&](int top, int bottom) {
    const Band band = {WarpSource(first, top, bottom, context), top};
    for (int y = top; y < bottom; ++y) adopt_row(band, y);
  });
  return better;
}

}  // namespace facet
