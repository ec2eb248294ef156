// The likeliest disparity of each pixel in a block, and how clearly it wins.

#ifndef FACET_CORE_MATCHING_STEREO_WINNERS_H_
#define FACET_CORE_MATCHING_STEREO_WINNERS_H_

#include <array>
#include <cstdint>

#include "core/regions/labelling/cost_volume.h"

namespace facet {

struct alignas(64) Winners {
  using Plane = std::array<uint8_t, BlockGrid::kArea>;

  Plane index;  // Among the block's candidates; the first of equals.
  Plane cost;
  Plane lead;  // Over the lowest belief that is not next to it, or over 255.
  // By how much the beliefs on both sides are higher. Both are 0 if either does not exist.
  Plane rise_before;
  Plane rise_after;
};

// For the first `rows` rows. Beliefs and costs are `count` planes, laid out as in a CostVolume.
void FindWinners(const uint8_t* beliefs, const uint8_t* costs, int count, int rows,
                 Winners& winners);

}  // namespace facet

#endif  // FACET_CORE_MATCHING_STEREO_WINNERS_H_
