// What the pipeline gives to a method, and what it gets back.

#ifndef FACET_CORE_MATCHING_IMAGE_PAIR_H_
#define FACET_CORE_MATCHING_IMAGE_PAIR_H_

#include <limits>
#include <optional>

#include "core/image/displacement.h"
#include "core/matching/matches.h"
#include "core/matching/past.h"
#include "core/regions/merge.h"
#include "core/regions/partition.h"
#include "facet/options.h"
#include "facet/raster.h"

namespace facet {

// Two images of one size, with the same channels.
struct ImagePair {
  Problem problem;
  const Image& first;
  const Image& second;
  const Field& initial;  // May be empty.
  const Past& past;      // In a sequence, the step before: see CarryForward. May be empty.
  std::optional<AffineModel> vertical_offset;  // See Inspection.
};

struct Estimate {
  Partition partition;
  Matches matches;  // What the partition was fitted to.
  double energy = 0;
};

inline bool HasRange(const Options& options) { return options.max_disparity || options.max_motion; }

// The options must have their range.
inline Range RangeOf(const Options& options) {
  if (options.max_motion) return {-*options.max_motion, *options.max_motion};
  return {options.min_disparity.value(), options.max_disparity.value()};
}

inline RegionLimits LimitsOf(const Options& options) {
  return {.min_area = options.min_region_size.value_or(1),
          .max_count = options.regions.value_or(std::numeric_limits<int>::max())};
}

}  // namespace facet

#endif  // FACET_CORE_MATCHING_IMAGE_PAIR_H_
