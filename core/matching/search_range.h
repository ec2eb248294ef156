// The search range, where the caller gave none.

#ifndef FACET_CORE_MATCHING_SEARCH_RANGE_H_
#define FACET_CORE_MATCHING_SEARCH_RANGE_H_

#include "core/base/context.h"
#include "core/matching/image_pair.h"

namespace facet {

// Sets the range's missing ends from the initial field if there is one, or else from a quick match.
void CompleteRange(const ImagePair& pair, Options& options, Context& context);

// The same from matches that are at hand.
void CompleteRange(const Matches& matches, Options& options, Context& context);

}  // namespace facet

#endif  // FACET_CORE_MATCHING_SEARCH_RANGE_H_
