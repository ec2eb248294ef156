// How far a field can be believed.

#ifndef FACET_CORE_MATCHING_FLOW_DENSE_TRUST_H_
#define FACET_CORE_MATCHING_FLOW_DENSE_TRUST_H_

#include <cstdint>
#include <span>

#include "core/base/context.h"
#include "core/matching/flow/sparse/sparse_matches.h"
#include "core/matching/flow/tuning.h"
#include "core/matching/matches.h"
#include "facet/raster.h"

namespace facet {

// `fit`, lowered where few matches nearby agree with the field, since a blank area fits any motion.
// It is 0 next to an occlusion too.
Raster<uint8_t> Trust(const Field& flow, const Raster<uint8_t>& fit,
                      std::span<const SparseMatch> matches, const FlowTuning& tuning,
                      Context& context);

}  // namespace facet

#endif  // FACET_CORE_MATCHING_FLOW_DENSE_TRUST_H_
