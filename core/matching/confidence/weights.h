// When a value counts as right, the cues to whether it is, and how much each of them says.

#ifndef FACET_CORE_MATCHING_CONFIDENCE_WEIGHTS_H_
#define FACET_CORE_MATCHING_CONFIDENCE_WEIGHTS_H_

#include <array>
#include <cstddef>

#include "core/base/simd.h"

namespace facet {

// A pixel agrees as far as its match lies within the tolerance of its value, and else dissents.
// Trust makes support of agreement, and conflict of dissent. "Near" is within about 6 pixels,
// "around" within 20, and "far" within 60.
enum class Cue {
  // Of the pixel.
  kTrust,
  kDissent,
  kConflict,
  kRating,  // See RateSupport.
  kHidden,
  kOddest,  // See Looks.
  // Of the field there.
  kLength,
  kTolerance,
  kScale,
  kBendNear,  // Away from one plane, as at a jump.
  kBendFar,
  // Of the surroundings.
  kSupportNear,
  kSupportAround,
  kSupportFar,
  kConflictNear,
  kConflictFar,
  kDissentFar,
  kHiddenFar,
  // Of the first image there.
  kTextureAround,
  kBrightness,
  kGlare,
  kVoid,  // In a wide blank that reaches the border, such as a sky.
  // Of the region.
  kRegionArea,
  kRegionSupport,
  kRegionConflict,
  kRegionDissent,
  // Of all the regions that share its model.
  kModelArea,
  kModelSupport,
  kOne
};

inline constexpr size_t kCueCount = static_cast<size_t>(Cue::kOne) + 1;

using CueValues = std::array<float, kCueCount>;

// Whether the matches' trust says how likely they are, or only that the caller gave them.
enum class MatchSource { kRated, kUnrated };
inline constexpr size_t kMatchSourceCount = 2;

// By Problem and MatchSource. `scripts/bench.sh confidence` fits them, and writes weights.cc.
extern const CueValues kCueWeights[2][kMatchSourceCount];

// The square of the error that is allowed: one of the result's pixels, which is `pixel` long, or 5%
// of the value's length if that is more.
constexpr float SquaredTolerance(float squared_length, float pixel = 1) {
  return Max(pixel * pixel, 0.05F * 0.05F * squared_length);
}

}  // namespace facet

#endif  // FACET_CORE_MATCHING_CONFIDENCE_WEIGHTS_H_
