// Which disparities each block searches.

#ifndef FACET_CORE_MATCHING_STEREO_CANDIDATES_H_
#define FACET_CORE_MATCHING_STEREO_CANDIDATES_H_

#include "core/base/context.h"
#include "core/image/displacement.h"
#include "core/matching/matches.h"
#include "core/regions/labelling/cost_volume.h"

namespace facet {

Candidates WholeRange(BlockGrid grid, Range range);

// The disparities that a match at half the size found in and around each block, and a few beside
// them. Their number is bounded, whatever the range.
Candidates NearCoarseMatches(BlockGrid grid, Range range, const Matches& coarse, Context& context);

}  // namespace facet

#endif  // FACET_CORE_MATCHING_STEREO_CANDIDATES_H_
