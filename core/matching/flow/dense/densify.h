// From sparse matches to a dense field, without crossing the image's edges.

#ifndef FACET_CORE_MATCHING_FLOW_DENSE_DENSIFY_H_
#define FACET_CORE_MATCHING_FLOW_DENSE_DENSIFY_H_

#include <span>

#include "core/base/context.h"
#include "core/matching/flow/sparse/sparse_matches.h"
#include "core/matching/flow/tuning.h"
#include "facet/raster.h"

namespace facet {

// Each cell of the image moves by a robust fit to the matches that
// are geodesically nearest. With no matches the field is zero.
Field Densify(const Image& image, std::span<const SparseMatch> matches, const FlowTuning& tuning,
              Context& context);

}  // namespace facet

#endif  // FACET_CORE_MATCHING_FLOW_DENSE_DENSIFY_H_
