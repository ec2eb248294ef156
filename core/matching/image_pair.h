// What a method is given.

#ifndef FACET_CORE_MATCHING_IMAGE_PAIR_H_
#define FACET_CORE_MATCHING_IMAGE_PAIR_H_

#include <array>
#include <memory>
#include <optional>

#include "core/image/displacement.h"
#include "core/matching/past.h"
#include "core/matching/stereo/alignment.h"
#include "facet/options.h"
#include "facet/raster.h"

namespace facet {

struct RawPosition;

// The ends of the range that the caller has set. A maximum always comes with a minimum.
struct GivenRange {
  std::optional<int> min;
  std::optional<int> max;

  std::optional<Range> whole() const {
    return max ? std::optional(Range{min.value(), *max}) : std::nullopt;
  }
};

using RectificationMaps = std::array<Raster<RawPosition>, 2>;

// What a stereo clip's steps find about their rig.
struct RigMemory {
  std::shared_ptr<const RectificationMaps> maps;
  // These two are in the pixels that the method works in.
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
  RigMemory* rig = nullptr;                    // In a stereo clip. The method reads and updates it.
};

}  // namespace facet

#endif  // FACET_CORE_MATCHING_IMAGE_PAIR_H_
