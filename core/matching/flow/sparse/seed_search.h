// Coarse-to-fine PatchMatch on a grid of seeds, in both directions.

#ifndef FACET_CORE_MATCHING_FLOW_SPARSE_SEED_SEARCH_H_
#define FACET_CORE_MATCHING_FLOW_SPARSE_SEED_SEARCH_H_

#include <vector>

#include "core/base/context.h"
#include "core/matching/flow/sparse/seeds.h"
#include "core/matching/flow/tuning.h"
#include "core/matching/past.h"
#include "core/matching/working_frame.h"

namespace facet {

struct SeedSearchOptions {
  int max_motion = 0;          // For each component.
  const Past* past = nullptr;  // Its motions are tried first.
};

// For each level, the best motions found from the first image and from the second.
std::vector<SeedPair> SearchSeeds(const FeaturePyramid& from, const FeaturePyramid& to,
                                  const SeedSearchOptions& options, const FlowTuning& tuning,
                                  Context& context);

}  // namespace facet

#endif  // FACET_CORE_MATCHING_FLOW_SPARSE_SEED_SEARCH_H_
