// What one level of the pyramid takes from the coarser one: the disparities to search, or all.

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
Candidates NearCoarseMatches(BlockGrid grid, Range range, const Matches& coarse, int slack,
                             Context& context);

// The matches for the image, `width` by `height`, that Halve made theirs from. Disparities are
// doubled, and interpolated within a surface but never across a jump.
Matches Enlarge(const Matches& half, int width, int height, Context& context);

}  // namespace facet

#endif  // FACET_CORE_MATCHING_STEREO_CANDIDATES_H_
