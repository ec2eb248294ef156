// Matches at points where the images leave little doubt.

#ifndef FACET_CORE_MATCHING_FLOW_SPARSE_SPARSE_MATCHES_H_
#define FACET_CORE_MATCHING_FLOW_SPARSE_SPARSE_MATCHES_H_

#include <vector>

#include "core/base/context.h"
#include "core/matching/flow/tuning.h"
#include "core/matching/matches.h"
#include "core/matching/working_frame.h"

namespace facet {

struct Motion {
  float u = 0;
  float v = 0;
};

struct SparseMatch {
  float x = 0;  // A whole pixel.
  float y = 0;
  float u = 0;
  float v = 0;
  float weight = 0;  // The area that it stands for, times its distinctness from 0 to 1.
};

struct SeedSearchOptions {
  int max_motion = 0;          // For each component.
  const Past* past = nullptr;  // Its motions are tried first.
};

// Searches both ways and keeps the seeds that the reverse direction confirms and that enough
// distinct neighbours share. Where the full size yields none, as in blur, smaller sizes step in.
std::vector<SparseMatch> MatchSparsely(const WorkingFrame& first, const WorkingFrame& second,
                                       const SeedSearchOptions& options, const FlowTuning& tuning,
                                       Context& context);

}  // namespace facet

#endif  // FACET_CORE_MATCHING_FLOW_SPARSE_SPARSE_MATCHES_H_
