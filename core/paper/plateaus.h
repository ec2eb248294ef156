// Reads an exact partition from a field that is only nearly piecewise constant.

#ifndef FACET_CORE_PAPER_PLATEAUS_H_
#define FACET_CORE_PAPER_PLATEAUS_H_

#include "core/base/context.h"
#include "core/regions/partition.h"
#include "facet/raster.h"

namespace facet {

// Each region is a connected plateau of the field and takes its mean. Specks join the neighbour
// nearest in value, but no more than 1% of the pixels may move by over a quarter of a pixel.
// MostRegions overrides that.
Partition FindPlateaus(const Field& field, Context& context);

}  // namespace facet

#endif  // FACET_CORE_PAPER_PLATEAUS_H_
