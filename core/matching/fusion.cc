#include "core/matching/fusion.h"

#include <cmath>

#include "core/base/math.h"
#include "core/base/simd.h"
#include "core/image/displacement.h"

namespace facet {
namespace {

// The trust of an earlier plane: a little if it has any confidence, and more as that grows.
constexpr float kLeastTrust = 16;
constexpr float kSureTrust = 90;

// For each pixel of a row: the votes that agree with one of them.
enum Sum : uint8_t { kWeight, kPull, kU, kV, kSums };

void AddAgreeing(const Vote& own, const Vote& other, int y, const float* weight,
                 const VoteTuning& tuning, Raster<float>& sums) {
  const int last = own.field.component_count() - 1;
  VectorFor(
      0, sums.width(),
      [=, u = own.field[0].row(y), v = own.field[last].row(y), other_u = other.field[0].row(y),
       other_v = other.field[last].row(y), sharpness = Square(Square(Square(other.size))),
       sum = sums.data(), width = sums.width()](int x) {
        const float gap = Square(u[x] - other_u[x]) + last * Square(v[x] - other_v[x]);
        const float allowed = Square(tuning.tolerance) + Square(tuning.relative_tolerance) *
                                                             (u[x] * u[x] + last * v[x] * v[x]);
        const float share = 1 / (1 + Square(gap / allowed));
        const float pull = weight[x] * Square(share) * sharpness;
        sum[kWeight * width + x] += weight[x] * share;
        sum[kPull * width + x] += pull;
        sum[kU * width + x] += pull * other_u[x];
        sum[kV * width + x] += pull * other_v[x];
      });
}

}  // namespace

Matches Decide(std::span<const Vote> votes, const VoteTuning& tuning, Context& context) {
  Matches agreed = votes.front();
  const int width = agreed.trust.width();
  const int count = std::ssize(votes);
  context.ForRows(agreed.trust, [&](int y) {
    Raster<float> weights(width, count + 2, 0);
    float* total = weights.row(count);
    float* most = weights.row(count + 1);
    for (int i = 0; i < count; ++i) {
      VectorFor(0, width,
                [=, lead = 1 - tuning.size_lead * (1 - votes[i].size),
                 confidence = votes[i].trust.row(y), out = weights.row(i)](int x) {
                  out[x] = lead * (tuning.least_weight +
                                   confidence[x] / (255 * (1 + tuning.doubt) - confidence[x]));
                  total[x] += out[x];
                });
    }
    for (const Vote& vote : votes) {
      Raster<float> sums(width, kSums, 0);
      for (int i = 0; i < count; ++i) AddAgreeing(vote, votes[i], y, weights.row(i), tuning, sums);
      for (int x = 0; x < width; ++x) {
        if (sums(x, kWeight) <= most[x]) continue;
        most[x] = sums(x, kWeight);
        for (int c = 0; c < agreed.field.component_count(); ++c)
          agreed.field[c](x, y) = sums(x, kU + c) / sums(x, kPull);
      }
    }
    VectorFor(0, width, [=, trust = agreed.trust.row(y)](int x) {
      const float lead = Max(0.F, most[x] - tuning.dissent * (total[x] - most[x]));
      trust[x] = static_cast<uint8_t>(255 * lead / (lead + tuning.half_trust));
    });
  });
  return agreed;
}

Matches Recall(const Past& past, Matches matches, Context& context) {
  const Field earlier = FieldOf(past.regions, context);
  context.ForRows(earlier, [&](int y) {
    VectorFor(0, earlier.width(),
              [=, old = earlier[0].row(y), confidence = past.confidence.row(y),
               value = matches.field[0].row(y), trust = matches.trust.row(y)](int x) {
                const float sure = confidence[x] / 255.F;
                const float gap = old[x] - value[x];
                const float weight =
                    Select(std::abs(gap) < kMaxRange,
                           kLeastTrust * Min(1.F, 8 * sure) + kSureTrust * sure * sure, 0.F);
                const float own = trust[x];
                const bool agrees = std::abs(gap) < kSameSurface;
                const float share =
                    Select(agrees, weight / (weight + own + 1e-3F), Select(weight > own, 1.F, 0.F));
                value[x] += Select(weight > 0, share * gap, 0.F);
                trust[x] = static_cast<uint8_t>(
                    Select(agrees, Min(255.F, own + weight), std::abs(own - weight)));
              });
  });
  return matches;
}

}  // namespace facet
