// The range of values that matches cover.

#ifndef FACET_CORE_MATCHING_EXTENT_H_
#define FACET_CORE_MATCHING_EXTENT_H_

#include "core/base/context.h"
#include "core/image/displacement.h"
#include "core/matching/matches.h"

namespace facet {

// Bounds on all components of the matches with at least `min_trust`, leaving out the `strays`
// lowest and highest values. Zero if there are too few.
Range ExtentOf(const Matches& matches, int min_trust, int strays, Context& context);

}  // namespace facet

#endif  // FACET_CORE_MATCHING_EXTENT_H_
