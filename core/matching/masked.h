// What masks mean for matches.

#ifndef FACET_CORE_MATCHING_MASKED_H_
#define FACET_CORE_MATCHING_MASKED_H_

#include <cstdint>

#include "core/base/context.h"
#include "core/matching/matches.h"
#include "facet/raster.h"

namespace facet {

// Turns the matches that start or end in or next to a masked area into guesses from their rows.
void DropMasked(const Raster<uint8_t>& first_mask, const Raster<uint8_t>& second_mask,
                TwoWayMatches& matches, Context& context);

// Makes the field unknown where it starts or ends on a masked pixel.
void ForgetMasked(const Raster<uint8_t>& first_mask, const Raster<uint8_t>& second_mask,
                  Field& field, Context& context);

}  // namespace facet

#endif  // FACET_CORE_MATCHING_MASKED_H_
