#include "core/affine/appearance.h"

#include <algorithm>
#include <cmath>

#include "core/base/simd.h"
#include "core/image/displacement.h"
#include "core/image/grey.h"
#include "core/image/sampling.h"

namespace facet {
namespace {

constexpr int kSide = BlockGrid::kSide;
constexpr int kArea = BlockGrid::kArea;

// Unlikeness is a capped price for each grey level of difference, in gradient plus in colour.
constexpr float kGradientPrice = 0.26F;
constexpr float kMaxGradientCost = 0.5F;
constexpr float kColorPrice = 0.02F;
constexpr float kMaxColorCost = 0.7F;
// A pixel whose target shows another surface cannot be judged by its looks, and pays about what a
// poor match does. It pays less if it looks right all the same: the backward match may be wrong.
constexpr float kHiddenCost = 0.57F;
constexpr float kHiddenSurcharge = 0.35F;
constexpr float kOutsideCost = 0.4F;
constexpr float kSameSurface = 1;       // Pixels between the forward and the backward value.
constexpr float kConflictFloor = 0.1F;  // The share of a conflict's price that needs no trust.

// One more row and column let bilinear samples read past the last pixel.
Raster<uint32_t> LooksOf(const Image& image, Context& context) {
  const Raster<float> grey = PadByReflection(ToGrey(image, context), 1);
  const int width = image.width();
  Raster<uint32_t> looks(width + 1, image.height() + 1);
  context.ForRows(looks, [&](int row) {
    const int y = std::min(row, image.height() - 1);
    uint32_t* out = looks.row(row);
    VectorFor(0, width,
              [out, red = image.channels.front().row(y), blue = image.channels.back().row(y),
               above = &grey(1, y), here = &grey(1, y + 1), below = &grey(1, y + 2)](int x) {
                const auto byte = [](float value) -> uint32_t {
                  return Round(255 * Clamp(value, 0.F, 1.F));
                };
                out[x] = byte(0.5F + here[x + 1] - here[x - 1]) |
                         byte(0.5F + below[x] - above[x]) << 8 | byte(red[x]) << 16 |
                         byte((blue[x] + here[x]) / 2) << 24;
              });
    out[width] = out[width - 1];
  });
  return looks;
}

float Channel(uint32_t looks, int index) {
  return static_cast<float>(static_cast<int>(looks >> 8 * index & 255));
}

// What the second image holds where a block's pixels land. Finding, fetching and judging are three
// loops, since the fetches would keep the arithmetic from being vectorised.
template <int kComponents>
class Targets {
 public:
  void Find(Box box, const std::array<BlockPlane<float>, 2>& values, int width, int height) {
    VectorFor(0, kArea, [=, this, u = values[0].data(), v = values[1].data()](int i) {
      const int row = i / kSide;
      const float x = box.x + i % kSide + SignOf(kComponents) * u[i];
      const float y = box.y + row + (kFlow ? v[i] : 0);
      const float inside_x = Clamp(x, 0.F, width - 1.F);
      const float inside_y = Clamp(y, 0.F, height - 1.F);
      const int left = static_cast<int>(inside_x);
      const int top = static_cast<int>(inside_y);
      corner_[i] = top * (width + 1) + left;
      nearest_[i] = Round(inside_y) * width + Round(inside_x);
      share_x_[i] = inside_x - left;
      share_y_[i] = inside_y - top;
      outside_[i] = Max(std::abs(x - inside_x), std::abs(y - inside_y));
    });
  }

  void Fetch(const Raster<uint32_t>& looks, const Matches& backward) {
    const uint32_t* upper = looks.row(0);
    const uint32_t* lower = looks.row(1);
    const float* back_u = backward.field[0].data();
    const float* back_v = backward.field[kComponents - 1].data();
    const uint8_t* trust = backward.trust.data();
    for (int i = 0; i < kArea; ++i) {
      const int32_t corner = corner_[i];
      const int32_t nearest = nearest_[i];
      looks_[0][i] = upper[corner];
      looks_[1][i] = upper[corner + 1];
      backward_[0][i] = back_u[nearest];
      if constexpr (kFlow) {
        looks_[2][i] = lower[corner];
        looks_[3][i] = lower[corner + 1];
        backward_[1][i] = back_v[nearest];
      } else {
        trust_[i] = trust[nearest];
      }
    }
  }

  void Judge(const BlockPlane<uint32_t>& looks, const std::array<BlockPlane<float>, 2>& values,
             AppearanceWeights weights, BlockPlane<float>& costs) const {
    VectorFor(0, kArea,
              [=, this, own = looks.data(), u = values[0].data(), v = values[1].data(),
               cost = costs.data()](int i) {
                const float unlike = Unlikeness(i, own[i]);
                const float du = u[i] + backward_[0][i];
                bool hidden = du < -kSameSurface;
                float conflict = 0;
                if constexpr (kFlow) {
                  const float dv = v[i] + backward_[1][i];
                  hidden = du * du + dv * dv > kSameSurface * kSameSurface;
                } else {
                  conflict = Select(du > kSameSurface,
                                    kConflictFloor + (1 - kConflictFloor) / 255 * trust_[i], 0.F);
                }
                const float seen =
                    Select(hidden, Min(kHiddenCost, unlike + kHiddenSurcharge), unlike);
                cost[i] += Select(outside_[i] > 0.5F, weights.unlikeness * kOutsideCost,
                                  weights.unlikeness * seen + weights.conflict * conflict);
              });
  }

 private:
  static constexpr bool kFlow = kComponents == 2;

  float Unlikeness(int i, uint32_t own) const {
    const auto distance = [&](int channel) {
      const auto across = [&](int first) {
        const float left = Channel(looks_[first][i], channel);
        return left + share_x_[i] * (Channel(looks_[first + 1][i], channel) - left);
      };
      float sample = across(0);
      if constexpr (kFlow) sample += share_y_[i] * (across(2) - sample);
      return std::abs(sample - Channel(own, channel));
    };
    // The vertical gradient says little about a horizontal shift.
    constexpr float kVertical = kFlow ? 0.5F : 0.15F;
    return Min(kGradientPrice * ((1 - kVertical) * distance(0) + kVertical * distance(1)),
               kMaxGradientCost) +
           Min(kColorPrice * (distance(2) + distance(3)), kMaxColorCost);
  }

  BlockPlane<int32_t> corner_;   // Into the looks: the pixel above and left of the target.
  BlockPlane<int32_t> nearest_;  // Into the backward matches.
  BlockPlane<float> share_x_;
  BlockPlane<float> share_y_;
  BlockPlane<float> outside_;  // How far the target lies past the outermost pixels' centres.
  std::array<BlockPlane<uint32_t>, size_t{2} * kComponents> looks_;
  std::array<BlockPlane<float>, kComponents> backward_;
  BlockPlane<int32_t> trust_;
};

}  // namespace

Appearance::Appearance(const Image& first, const Image& second, const Matches& backward,
                       AppearanceWeights weights, Context& context)
    : backward_(backward),
      weights_(weights),
      first_looks_(LooksOf(first, context)),
      second_looks_(LooksOf(second, context)) {}

float Appearance::MaxCost() const {
  return weights_.unlikeness * (kMaxGradientCost + kMaxColorCost) + weights_.conflict;
}

void Appearance::AddCosts(Box box, const BlockPlane<uint32_t>& looks,
                          const std::array<BlockPlane<float>, 2>& values,
                          BlockPlane<float>& cost) const {
  const auto add = [&](auto& targets) {
    targets.Find(box, values, backward_.trust.width(), backward_.trust.height());
    targets.Fetch(second_looks_, backward_);
    targets.Judge(looks, values, weights_, cost);
  };
  if (backward_.field.component_count() == 2) {
    Targets<2> targets;
    add(targets);
  } else {
    Targets<1> targets;
    add(targets);
  }
}

}  // namespace facet
