// What a matcher hands to the partition, and what both know from the step before.

#ifndef FACET_CORE_MATCHING_MATCHES_H_
#define FACET_CORE_MATCHING_MATCHES_H_

#include <cstdint>

#include "core/base/context.h"
#include "core/image/displacement.h"
#include "core/regions/partition.h"
#include "facet/raster.h"

namespace facet {

// A dense field from one image to the other.
struct Matches {
  Field field;  // Finite everywhere: where nothing matched, it holds the matcher's best guess.
  // How far each value rests on the images: 255 for a distinct match that the other direction
  // confirms, and 0 for a guess, as in an occlusion or where the point leaves the frame.
  Raster<uint8_t> trust;
};

// Lowers a trust by a factor from 0 to 1, but never from some to none.
constexpr uint8_t ScaleTrust(uint8_t trust, float factor) {
  return static_cast<uint8_t>(static_cast<int>(trust * factor) +
                              (trust > 0 && trust * factor < 1 ? 1 : 0));
}

struct TwoWayMatches {
  Matches forward;
  // From the second image to the first, in the same convention, so that forward and backward values
  // of one point add up to zero.
  Matches backward;
};

// Bounds on all components of the matches with at least `min_trust`, leaving out the `strays`
// lowest and highest values. Zero if there are too few.
Range ExtentOf(const Matches& matches, int min_trust, int strays, Context& context);

// What a step of a clip knows from the one before, in the pixels of the frame that they share.
struct Past {
  // The earlier regions, each with the motion that brought it here, or with its plane as seen from
  // here. What the earlier frame did not show has kMaskedLabel.
  Partition regions;
  Raster<uint8_t> confidence;

  bool empty() const { return confidence.empty(); }
};

}  // namespace facet

#endif  // FACET_CORE_MATCHING_MATCHES_H_
