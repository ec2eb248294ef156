// What any matcher returns, and the matchers.

#ifndef FACET_CORE_MATCHING_EVIDENCE_H_
#define FACET_CORE_MATCHING_EVIDENCE_H_

#include "core/base/context.h"
#include "core/matching/flow/tuning.h"
#include "core/matching/image_pair.h"
#include "core/matching/matches.h"
#include "core/matching/stereo/stereo_match.h"

namespace facet {

struct Evidence {
  TwoWayMatches matches;
  Range range;          // The one that was given, or else found.
  WorkingFrame second;  // As it was matched: on the first image's rows, and lit like it.
  Noise noise;
  Raster<uint8_t> repeats;  // Empty, unless the matcher has looked. See FindRepeats.
  Alignment rows;           // For the next step of a clip to start from.
};

Evidence MatchViews(const ImagePair& pair, const StereoTuning& tuning, Context& context);
Evidence MatchFrames(const ImagePair& pair, const FlowTuning& tuning, Context& context);

// The pair's initial field.
Evidence TakeGivenField(const ImagePair& pair, Context& context);

}  // namespace facet

#endif  // FACET_CORE_MATCHING_EVIDENCE_H_
