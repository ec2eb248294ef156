// What a method returns.

#ifndef FACET_CORE_PARTITION_ESTIMATE_H_
#define FACET_CORE_PARTITION_ESTIMATE_H_

#include "core/image/displacement.h"
#include "core/matching/matches.h"
#include "core/regions/partition.h"

namespace facet {

struct Estimate {
  Partition partition;
  Matches matches;  // What the partition was fitted to.
  double energy = 0;
  Range range;              // The one that it was given, or else found.
  double lambda = 0;        // The same.
  Raster<uint8_t> repeats;  // Empty, unless the matcher has looked. See FindRepeats.
};

}  // namespace facet

#endif  // FACET_CORE_PARTITION_ESTIMATE_H_
