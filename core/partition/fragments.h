// Small smooth pieces of a dense field, from which regions and their models grow.

#ifndef FACET_CORE_PARTITION_FRAGMENTS_H_
#define FACET_CORE_PARTITION_FRAGMENTS_H_

#include <cstdint>

#include "core/base/context.h"
#include "core/regions/partition.h"
#include "facet/raster.h"

namespace facet {

struct FragmentOptions {
  int cell = 16;       // No fragment crosses a grid of this spacing.
  int phase = 0;       // Shifts that grid up and left. Below `cell`.
  float max_step = 1;  // Neighbours whose values differ by more are not joined.
};

// The connected pieces, with zero models. None holds pixels of two `kinds`, except that where the
// field is mostly noise, a cell's specks make one fragment.
Partition Fragment(const Field& field, const Raster<uint8_t>& kinds, const FragmentOptions& options,
                   Context& context);

}  // namespace facet

#endif  // FACET_CORE_PARTITION_FRAGMENTS_H_
