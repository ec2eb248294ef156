// The stereo evidence of `best`: a vote among partitions of both views.

#ifndef FACET_CORE_PIPELINE_BOTH_VIEWS_H_
#define FACET_CORE_PIPELINE_BOTH_VIEWS_H_

#include "core/base/context.h"
#include "core/matching/image_pair.h"
#include "core/matching/stereo/stereo_match.h"
#include "core/pipeline/affine_method.h"

namespace facet {

// Matches the views StereoTuning::attempts times, from weak smoothing to strong, and partitions the
// left and the right view of each attempt. The forward matches are what those planes agree on. The
// two views hide different things, so they seldom make the same mistake. `right` stands for the
// pair's second image.
StereoMatches MatchByVote(const ImagePair& pair, const WorkingFrame& right, Range range,
                          const AffineMethod& method, int64_t min_area, Context& context);

}  // namespace facet

#endif  // FACET_CORE_PIPELINE_BOTH_VIEWS_H_
