#include "core/matching/stereo/consensus.h"

#include <cmath>

namespace facet {
namespace {

constexpr float kAgreement = 1;  // Pixels.

// The attempts that agree with one of them at one pixel.
struct Party {
  int members = 0;
  int trusted = 0;
  int trust = 0;
  float weighted_sum = 0;

  int strength() const { return trust + members; }
};

Party PartyOf(float disparity, std::span<const Matches> attempts, int x, int y) {
  Party party;
  for (const Matches& attempt : attempts) {
    if (std::abs(attempt.field[0](x, y) - disparity) > kAgreement) continue;
    const int trust = attempt.trust(x, y);
    ++party.members;
    party.trusted += trust > 0 ? 1 : 0;
    party.trust += trust;
    party.weighted_sum += trust * attempt.field[0](x, y);
  }
  return party;
}

}  // namespace

Matches Consensus(std::span<const Matches> attempts, Context& context) {
  const int count = static_cast<int>(attempts.size());
  Matches agreed = attempts.front();
  context.ForRows(agreed.trust, [&](int y) {
    for (int x = 0; x < agreed.trust.width(); ++x) {
      Party strongest;
      for (const Matches& attempt : attempts) {
        const float disparity = attempt.field[0](x, y);
        const Party party = PartyOf(disparity, attempts, x, y);
        if (party.strength() <= strongest.strength()) continue;
        strongest = party;
        agreed.field[0](x, y) = party.trust > 0 ? party.weighted_sum / party.trust : disparity;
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
