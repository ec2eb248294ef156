// The search range, where the caller gave none.

#ifndef FACET_CORE_MATCHING_SEARCH_RANGE_H_
#define FACET_CORE_MATCHING_SEARCH_RANGE_H_

#include "core/base/context.h"
#include "core/matching/image_pair.h"
#include "core/matching/stereo/tuning.h"

namespace facet {

// The pair's range. Missing ends come from its initial field if it has one, or from a quick match.
Range RangeOf(const ImagePair& pair, const StereoTuning& tuning, Context& context);

// The pair's range, with its missing ends taken from one that was found.
Range Complete(const ImagePair& pair, Range found);

}  // namespace facet

#endif  // FACET_CORE_MATCHING_SEARCH_RANGE_H_
