// One set of matches from several: from other sizes, or from the frame before.

#ifndef FACET_CORE_MATCHING_FUSION_H_
#define FACET_CORE_MATCHING_FUSION_H_

#include <span>

#include "core/base/context.h"
#include "core/matching/matches.h"

namespace facet {

// A solve's result, in the pixels of the full size. Its trust is its confidence.
struct Vote : Matches {
  float size;  // At which it was found.
};

struct VoteTuning {
  float tolerance =
      1;  // Votes agree by half at this many pixels, or at this share of their length.
  float relative_tolerance = 0.02F;
  float doubt = 0.15F;  // A vote weighs its odds, with this much added to the chance of an error.
  float least_weight = 0.02F;
  float size_lead = 0.7F;  // At no size at all, it would weigh this share less.
  float dissent = 1;       // What the votes against take from the trust.
  float half_trust = 10;
  float match_size = 1.3F;    // The matches themselves vote as if they were of this size.
  float lambda_share = 1.1F;  // A solve that votes pays this much more for boundaries.
};

// Each pixel takes the value that most weight agrees on. Its trust falls with every vote that found
// something else: right answers repeat, and wrong ones seldom do.
Matches Decide(std::span<const Vote> votes, const VoteTuning& tuning, Context& context);

// The earlier planes count as a second, weaker match: they steady one that agrees, and replace one
// that has less trust, as in what the right view does not show.
Matches Recall(const Past& past, Matches matches, Context& context);

}  // namespace facet

#endif  // FACET_CORE_MATCHING_FUSION_H_
