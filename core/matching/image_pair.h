// What a method is given, and the search range where the caller gave none.

#ifndef FACET_CORE_MATCHING_IMAGE_PAIR_H_
#define FACET_CORE_MATCHING_IMAGE_PAIR_H_

#include <optional>

#include "core/base/context.h"
#include "core/image/displacement.h"
#include "core/matching/matches.h"
#include "core/matching/stereo/alignment.h"
#include "core/matching/stereo/tuning.h"
#include "facet/options.h"
#include "facet/raster.h"

namespace facet {

// The ends of the range that the caller has set. A maximum always comes with a minimum.
struct GivenRange {
  std::optional<int> min;
  std::optional<int> max;

  std::optional<Range> whole() const {
    return max ? std::optional(Range{min.value(), *max}) : std::nullopt;
  }
};

// What a stereo clip's steps find about their rig, in the pixels that the method works in.
struct RigMemory {
  std::optional<Range> range;
  Alignment alignment;
};

// Two images of one size, with the same channels.
struct ImagePair {
  Problem problem;
  WorkingFrame first;
  WorkingFrame second;
  const Field& initial;  // May be empty.
  const Past& past;      // In a sequence, the step before: see CarryForward. May be empty.
  GivenRange range;
  std::optional<AffineModel> vertical_offset;  // See Inspection.
  Raster<uint8_t> initial_confidence;          // May be empty.
  RigMemory rig;                               // From the steps before, if any.
};

// The pair's range. Missing ends come from its initial field if it has one, or from a quick match.
Range RangeOf(const ImagePair& pair, const StereoTuning& tuning, Context& context);

// The pair's range, with its missing ends taken from one that was found.
Range Complete(const ImagePair& pair, Range found);

}  // namespace facet

#endif  // FACET_CORE_MATCHING_IMAGE_PAIR_H_
