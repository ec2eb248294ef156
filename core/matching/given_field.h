// Another method's field, dressed as matches.

#ifndef FACET_CORE_MATCHING_GIVEN_FIELD_H_
#define FACET_CORE_MATCHING_GIVEN_FIELD_H_

#include "core/base/context.h"
#include "core/matching/matches.h"
#include "facet/raster.h"

namespace facet {

// Known values get full trust. Holes get none, and the value of a neighbour.
Matches MatchesOf(const Field& field, Context& context);

// The backward matches that the trusted forward ones imply.
Matches Invert(const Matches& forward, Context& context);

// A caller's field as Options::reverse wants it. What only the second image shows is unknown.
Field Reversed(const Field& field, Context& context);

}  // namespace facet

#endif  // FACET_CORE_MATCHING_GIVEN_FIELD_H_
