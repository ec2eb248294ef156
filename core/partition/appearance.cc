#include "core/partition/data_terms.h"

#include <algorithm>
#include <cmath>
#include <cstring>

#include "core/base/simd.h"
#include "core/image/displacement.h"
#include "core/image/sampling.h"

namespace facet {
namespace {

constexpr float kConflictFloor = 0.03F;  // The share of a conflict's price that needs no trust.
// A backward match with little trust, as on a repeating pattern, hardly shows that a pixel is
// hidden.
constexpr float kLeastBelief = 0.25F;
constexpr float kBeliefForTrust = 0.02F;
constexpr float kFlat = 127.5F;  // A gradient of zero, as a byte.
constexpr float kLevelSlope =
    3;  // An edge is level if its gradient is this much steeper down than across.
constexpr float kLargestHalf = 32767;

// A function of x. `grey` has a margin of one pixel.
auto LooksInRow(const Image& image, const Raster<float>& grey, int y) {
  return [red = image.channels.front().row(y), blue = image.channels.back().row(y),
          above = &grey(1, y), here = &grey(1, y + 1), below = &grey(1, y + 2)](int x) {
    const auto byte = [](float value) -> uint32_t { return Round(255 * Clamp(value, 0.F, 1.F)); };
    return byte(0.5F + here[x + 1] - here[x - 1]) | byte(0.5F + below[x] - above[x]) << 8 |
           byte(red[x]) << 16 | byte((blue[x] + here[x]) / 2) << 24;
  };
}

Raster<uint32_t> LooksOf(const WorkingFrame& frame, Context& context) {
  const Image& image = frame.image();
  const Raster<float> grey = PadByReflection(frame.grey(context), 1, context);
  Raster<uint32_t> looks(image.width(), image.height());
  context.ForRows(looks, [&](int y) {
    VectorFor(0, image.width(), [looks_at = LooksInRow(image, grey, y), out = looks.row(y)](int x) {
      out[x] = looks_at(x);
    });
  });
  return looks;
}

Raster<Appearance::Target> PackTargets(const WorkingFrame& frame, const Matches& backward,
                                       float unit, Context& context) {
  const Image& image = frame.image();
  const Raster<float> grey = PadByReflection(frame.grey(context), 1, context);
  const int width = image.width();
  Raster<Appearance::Target> targets(width + 1, image.height() + 1);
  context.ForRows(targets, [&](int row) {
    const int y = std::min(row, image.height() - 1);
    Appearance::Target* out = targets.row(row);
    VectorFor(0, width,
              [out, scale = 1 / unit, looks_at = LooksInRow(image, grey, y),
               flow = backward.field.component_count() - 1, u = backward.field[0].row(y),
               v = backward.field.components.back().row(y), trust = backward.trust.row(y)](int x) {
                const auto half = [scale](float value) -> uint32_t {
                  return Round(Clamp(value * scale, -kLargestHalf, kLargestHalf));
                };
                out[x].looks = looks_at(x);
                out[x].backward =
                    (half(u[x]) & 0xffff) | (flow * half(v[x]) + (1 - flow) * trust[x]) << 16;
              });
    out[width] = out[width - 1];
  });
  return targets;
}

float Channel(uint32_t looks, int index) {
  return static_cast<float>(static_cast<int>(looks >> 8 * index & 255));
}

// What the second image holds where a block's pixels land. Finding, fetching and judging are three
// loops, since the fetches would keep the arithmetic from being vectorised.
template <int kComponents>
class Targets {
 public:
  void Find(const Claims& claims, int width, int height) {
    VectorFor(0, claims.count, [=, this, &claims](int i) {
      const float x = claims.x[i] + SignOf(kComponents) * claims.values[0][i];
      const float y = claims.y[i] + (kFlow ? claims.values[1][i] : 0);
      const float inside_x = Clamp(x, 0.F, width - 1.F);
      const float inside_y = Clamp(y, 0.F, height - 1.F);
      const int left = static_cast<int>(inside_x);
      const int top = static_cast<int>(inside_y);
      corner_[i] = top * (width + 1) + left;
      share_x_[i] = inside_x - left;
      share_y_[i] = inside_y - top;
      outside_[i] = Max(std::abs(x - inside_x), std::abs(y - inside_y));
    });
  }

  // One load takes two neighbouring targets, and four such loads are transposed into the planes.
  void Fetch(int count, const Raster<Appearance::Target>& targets) {
    using Words [[gnu::vector_size(16)]] = uint32_t;
    Vectorized([this, count, origin = targets.data(), stride = targets.width()] {
      for (int row = 0; row < kComponents; ++row) {
        for (int i = 0; i < count; i += 4) {
          Words q[4];
          for (int k = 0; k < 4; ++k)
            std::memcpy(&q[k], origin + row * stride + corner_[i + k], sizeof(Words));
          const auto spread = [&](int tap, Words a, Words b) {
            const Words looks = __builtin_shufflevector(a, b, 0, 1, 4, 5);
            const Words backward = __builtin_shufflevector(a, b, 2, 3, 6, 7);
            std::memcpy(&looks_[tap][i], &looks, sizeof(Words));
            std::memcpy(&backward_[tap][i], &backward, sizeof(Words));
          };
          spread(2 * row, __builtin_shufflevector(q[0], q[1], 0, 4, 1, 5),
                 __builtin_shufflevector(q[2], q[3], 0, 4, 1, 5));
          spread(2 * row + 1, __builtin_shufflevector(q[0], q[1], 2, 6, 3, 7),
                 __builtin_shufflevector(q[2], q[3], 2, 6, 3, 7));
        }
      }
    });
  }

  void Compare(const Claims& claims, const PartitionTuning& tuning,
               BlockPlane<float>& unlikeness) const {
    VectorFor(
        0, claims.count,
        [this, tuning, looks = claims.looks.data(), out = unlikeness.data()](int i) {
          const auto distance = [&](int channel) { return Distance(i, looks[i], channel); };
          const float across = std::abs(Channel(looks[i], 0) - kFlat);
          const float down = std::abs(Channel(looks[i], 1) - kFlat);
          const float gradient =
              (1 - tuning.vertical_share) * distance(0) + tuning.vertical_share * distance(1);
          const float cost =
              Min(tuning.gradient_price * gradient / (1 + tuning.contrast_leeway * (across + down)),
                  tuning.max_gradient_cost) +
              Min(tuning.color_price * (distance(2) + distance(3)), tuning.max_color_cost);
          out[i] = kFlow ? cost
                         : cost / (1 + tuning.level_leeway * Max(0.F, down - kLevelSlope * across));
        });
  }

  // Adds the price of that unlikeness, or of being hidden.
  void Judge(const Claims& claims, const BlockPlane<float>& unlikeness,
             const PartitionTuning& tuning, float unit, BlockPlane<float>& costs) const {
    VectorFor(
        0, claims.count,
        [=, this, unlike = unlikeness.data(), noise = claims.noise.data(),
         u = claims.values[0].data(), v = claims.values[1].data(), cost = costs.data()](int i) {
          const int32_t backward = NearestBackward(i);
          const float du = u[i] + unit * (backward << 16 >> 16);
          bool hidden = du < -kSameSurface;
          float conflict = 0;
          float belief = 1;  // In the backward match.
          if constexpr (kFlow) {
            const float dv = v[i] + unit * (backward >> 16);
            hidden = du * du + dv * dv > kSameSurface * kSameSurface;
          } else {
            belief = Min(1.F, kLeastBelief + (backward >> 16) * kBeliefForTrust);
            conflict = Select(du > kSameSurface,
                              kConflictFloor + (1 - kConflictFloor) / 255 * (backward >> 16), 0.F);
          }
          const float seen = Select(
              hidden,
              Min(tuning.hidden_cost + noise[i], unlike[i] + tuning.hidden_surcharge * belief),
              unlike[i]);
          cost[i] +=
              Select(outside_[i] > 0.5F, tuning.unlikeness * (tuning.outside_cost + noise[i]),
                     tuning.unlikeness * seen + tuning.conflict * conflict);
        });
  }

 private:
  static constexpr bool kFlow = kComponents == 2;

  uint32_t NearestBackward(int i) const {
    const auto across = [&](int first) {
      return Select(share_x_[i] > 0.5F, backward_[first + 1][i], backward_[first][i]);
    };
    if constexpr (kFlow) return Select(share_y_[i] > 0.5F, across(2), across(0));
    return across(0);
  }

  float Distance(int i, uint32_t own, int channel) const {
    const auto across = [&](int first) {
      const float left = Channel(looks_[first][i], channel);
      return left + share_x_[i] * (Channel(looks_[first + 1][i], channel) - left);
    };
    float sample = across(0);
    if constexpr (kFlow) sample += share_y_[i] * (across(2) - sample);
    return std::abs(sample - Channel(own, channel));
  }

  BlockPlane<int32_t> corner_;  // The index of the pixel above and left of the target.
  BlockPlane<float> share_x_;
  BlockPlane<float> share_y_;
  BlockPlane<float> outside_;  // How far the target lies past the outermost pixels' centres.
  std::array<BlockPlane<uint32_t>, size_t{2} * kComponents> looks_;
  std::array<BlockPlane<uint32_t>, size_t{2} * kComponents> backward_;
};

}  // namespace

Appearance::Appearance(const WorkingFrame& first, const WorkingFrame& second,
                       const Matches& backward, const PartitionTuning& tuning, Context& context)
    : tuning_(tuning),
      flow_(backward.field.component_count() == 2),
      unit_(static_cast<float>(std::max(first.width(), first.height())) / kLargestHalf),
      first_looks_(LooksOf(first, context)),
      targets_(PackTargets(second, backward, unit_, context)) {}

float Appearance::MaxCost() const {
  return tuning_.unlikeness * (1 + tuning_.noise_share) *
             (tuning_.max_gradient_cost + tuning_.max_color_cost) +
         tuning_.conflict;
}

template <typename Use>
void Appearance::WithTargets(const Claims& claims, Use use) const {
  const auto run = [&](auto& targets) {
    targets.Find(claims, first_looks_.width(), first_looks_.height());
    targets.Fetch(claims.count, targets_);
    use(targets);
  };
  if (flow_) {
    Targets<2> targets;
    run(targets);
  } else {
    Targets<1> targets;
    run(targets);
  }
}

void Appearance::Compare(const Claims& claims, BlockPlane<float>& unlikeness) const {
  WithTargets(claims, [&](const auto& targets) { targets.Compare(claims, tuning_, unlikeness); });
}

void Appearance::AddCosts(const Claims& claims, BlockPlane<float>& cost) const {
  WithTargets(claims, [&](const auto& targets) {
    BlockPlane<float> unlikeness;
    targets.Compare(claims, tuning_, unlikeness);
    targets.Judge(claims, unlikeness, tuning_, unit_, cost);
  });
}

}  // namespace facet
