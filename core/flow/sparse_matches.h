// The seeds that can be believed.

#ifndef FACET_CORE_FLOW_SPARSE_MATCHES_H_
#define FACET_CORE_FLOW_SPARSE_MATCHES_H_

#include <vector>

#include "core/base/context.h"
#include "core/flow/features.h"
#include "core/flow/seeds.h"

namespace facet {

struct SparseMatch {
  float x = 0;  // A whole pixel.
  float y = 0;
  float u = 0;
  float v = 0;
  float weight = 0;  // Up to 1, for a sharp minimum of the cost.
};

// Keeps the seeds that the reverse direction confirms, that lie in a distinct minimum, and that
// enough neighbours share, and gives them sub-pixel motions. They come in scan order.
std::vector<SparseMatch> SelectMatches(const SeedGrid& seeds, const SeedGrid& reverse,
                                       const Features& from, const Features& to, Context& context);

}  // namespace facet

#endif  // FACET_CORE_FLOW_SPARSE_MATCHES_H_
