#include "core/matching/stereo/consensus.h"

#include <algorithm>
#include <cmath>
#include <span>

#include "core/base/simd.h"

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

}  // namespace

// Planes may run on past the range.
Consensus::Consensus(Range range) : unit_((8.F + 2 * std::max(-range.min, range.max)) / kLargest) {}

void Consensus::Add(const Matches& attempt, Context& context) {
  Vote& vote =
      votes_.emplace_back(Vote{{attempt.trust.width(), attempt.trust.height()}, attempt.trust});
  context.ForRows(vote.trust, [&](int y) {
    VectorFor(0, vote.trust.width(),
              [unit = unit_, in = attempt.field[0].row(y), out = vote.disparity.row(y)](int x) {
                out[x] = static_cast<int16_t>(Round(Clamp(in[x] / unit, -kLargest, kLargest)));
              });
  });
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

}  // namespace facet
