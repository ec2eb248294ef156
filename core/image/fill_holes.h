// A first value for the pixels where a field is unknown.

#ifndef FACET_CORE_IMAGE_FILL_HOLES_H_
#define FACET_CORE_IMAGE_FILL_HOLES_H_

#include "core/base/context.h"
#include "facet/raster.h"

namespace facet {

// An unknown pixel copies a known one in its row: for disparity the lower of the nearest on each
// side, since holes are mostly background, and for flow the nearer. Empty rows copy another row,
// and a field with no known pixel becomes zero.
Field FillHoles(Field field, Context& context);

}  // namespace facet

#endif  // FACET_CORE_IMAGE_FILL_HOLES_H_
