// Greedy merging of neighbouring regions: to lower the energy, and to meet the caller's limits.

#ifndef FACET_CORE_REGIONS_MERGE_H_
#define FACET_CORE_REGIONS_MERGE_H_

#include <cmath>
#include <cstdint>
#include <limits>
#include <vector>

#include "core/base/context.h"
#include "core/base/simd.h"
#include "core/image/edge_weights.h"
#include "core/regions/moments.h"
#include "core/regions/partition.h"
#include "facet/raster.h"

namespace facet {

// The price of a value that misses its measurement by r pixels: quadratic up to `knee`, then
// linear, and constant from `cap` on, so that outliers have no pull.
struct RobustPenalty {
  float knee = 1;
  float cap = std::numeric_limits<float>::infinity();

  float operator()(float r_squared) const {
    return Min(std::sqrt(r_squared + knee * knee) - knee, cap);
  }
};

struct RegionLimits {
  int64_t min_area = 1;
  int max_count = std::numeric_limits<int>::max();
};

// Which boundaries go first under a limit on the count.
enum class Sacrifice {
  kLeastEnergy,
  // Those that lose least fit relative to the misfit that is there already, with no cap on it. That
  // keeps fast and rigid things apart at the expense of water and leaves.
  kLeastLikelihood,
};

struct MergeRule {
  RobustPenalty penalty;
  double stiffness = std::numeric_limits<double>::infinity();  // See Moments::Fit.
  double lambda = 0;
  const EdgeWeights* edges = nullptr;  // Without them, each edge has the unit weight.
  RegionLimits limits;
  Sacrifice sacrifice = Sacrifice::kLeastEnergy;
  // In a sequence, the regions of the step before. Their boundaries are harder to give up.
  const Raster<int32_t>* past = nullptr;
  // Each pixel's object, from 1 for the one that matters most, or 0. Under a limit on the count,
  // up to half of the regions are kept for them.
  const Raster<int32_t>* things = nullptr;
};

// Refits every region. Then merges while the saved boundary is worth more than the lost fit, joins
// each region that is too small to a neighbour, and gives up the regions that matter least until
// few enough are left. Connected regions stay connected.
void MergeRegions(Partition& partition, const std::vector<Moments>& moments, const MergeRule& rule,
                  Context& context);

// For a partition that was made without the limits: merges the regions that matter least to
// `field`, and fits all models to it.
void ApplyLimits(const Field& field, RegionLimits limits, bool constant, Partition& partition,
                 Context& context);

// Gives the masked pixels kMaskedLabel. That can cut regions apart, and a change of scale can leave
// one too small, so the limits are then applied again.
void Conform(const Raster<uint8_t>& mask, RegionLimits limits, bool constant, Partition& partition,
             Context& context);

}  // namespace facet

#endif  // FACET_CORE_REGIONS_MERGE_H_
