// Finds the matches that are wrong.

#ifndef FACET_CORE_MATCHING_STEREO_CROSS_CHECK_H_
#define FACET_CORE_MATCHING_STEREO_CROSS_CHECK_H_

#include "core/base/context.h"
#include "core/matching/matches.h"

namespace facet {

// Takes the trust from disparities that the other view contradicts and from islands of under
// `min_island` pixels, and replaces their values by the background's. Larger islands lose some
// trust.
void CrossCheck(TwoWayMatches& matches, float min_island, Context& context);

}  // namespace facet

#endif  // FACET_CORE_MATCHING_STEREO_CROSS_CHECK_H_
