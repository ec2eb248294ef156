// Carrying matches from one level of a pyramid to the next larger one.

#ifndef FACET_CORE_MATCHING_STEREO_ENLARGE_H_
#define FACET_CORE_MATCHING_STEREO_ENLARGE_H_

#include "core/base/context.h"
#include "core/matching/matches.h"

namespace facet {

// The matches for the image, `width` by `height`, that Halve made theirs from. Disparities are
// doubled, and interpolated within a surface but never across a jump.
Matches Enlarge(const Matches& half, int width, int height, Context& context);

}  // namespace facet

#endif  // FACET_CORE_MATCHING_STEREO_ENLARGE_H_
