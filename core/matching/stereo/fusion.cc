#include "core/matching/stereo/fusion.h"

#include <algorithm>
#include <cmath>
#include <span>

#include "core/base/simd.h"
#include "core/image/filters.h"

namespace facet {
namespace {

constexpr float kLargest = 32767;

// The attempts that agree with one of them at one pixel.
struct Party {
  int members = 0;
  int trusted = 0;
  int trust = 0;
  float weighted_sum = 0;

  int strength() const { return trust + members; }
};

Party PartyOf(int disparity, float tolerance, std::span<const Consensus::Vote> votes, int x,
              int y) {
  Party party;
  for (const Consensus::Vote& vote : votes) {
    if (std::abs(vote.disparity(x, y) - disparity) > tolerance) continue;
    const int trust = vote.trust(x, y);
    ++party.members;
    party.trusted += trust > 0 ? 1 : 0;
    party.trust += trust;
    party.weighted_sum += trust * vote.disparity(x, y);
  }
  return party;
}

// The trust of an earlier plane: a little if it has any confidence, and more as that grows.
constexpr float kLeastTrust = 16;
constexpr float kSureTrust = 90;

}  // namespace

// Planes may run on past the range.
Consensus::Consensus(Range range) : unit_((8.F + 2 * std::max(-range.min, range.max)) / kLargest) {}

void Consensus::Add(const Matches& attempt, Context& context) {
  const auto in_units = [unit = unit_](float disparity) {
    return static_cast<int16_t>(Round(Clamp(disparity / unit, -kLargest, kLargest)));
  };
  votes_.push_back({Map(context, in_units, attempt.field[0]), attempt.trust});
}

Matches Consensus::Decide(Context& context) const {
  const int count = static_cast<int>(votes_.size());
  Matches agreed = {MakeField(1, votes_[0].trust.width(), votes_[0].trust.height()),
                    votes_[0].trust};
  context.ForRows(agreed.trust, [&](int y) {
    for (int x = 0; x < agreed.trust.width(); ++x) {
      Party strongest;
      for (const Vote& vote : votes_) {
        const float disparity = vote.disparity(x, y);
        const Party party = PartyOf(vote.disparity(x, y), kSameSurface / unit_, votes_, x, y);
        if (party.strength() <= strongest.strength()) continue;
        strongest = party;
        agreed.field[0](x, y) =
            unit_ * (party.trust > 0 ? party.weighted_sum / party.trust : disparity);
        if (party.members == count) break;
      }
      // The mean trust, times the square of the share of attempts that have any.
      agreed.trust(x, y) =
          static_cast<uint8_t>(strongest.trust * strongest.trusted / (count * count));
    }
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
