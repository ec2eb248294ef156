// How far a field can be believed, and what the step before leads one to expect where it cannot.

#ifndef FACET_CORE_MATCHING_FLOW_DENSE_TRUST_H_
#define FACET_CORE_MATCHING_FLOW_DENSE_TRUST_H_

#include <cstdint>
#include <span>

#include "core/base/context.h"
#include "core/matching/flow/dense/warp.h"
#include "core/matching/flow/sparse/sparse_matches.h"
#include "core/matching/flow/tuning.h"
#include "core/matching/matches.h"
#include "facet/raster.h"

namespace facet {

// Which pixels the second image shows where a field says it does.
struct Visibility {
  // For each pixel of the second image, the best-fitting pixel that lands on it: see SourcesOf.
  Raster<int32_t> sources;
  // For each pixel of the first: 255 where the colours around it agree with those at its target,
  // and 0 if it leaves the frame or if another surface takes its target.
  Raster<uint8_t> fit;
};

Visibility CheckVisibility(const Image& first, const WarpSource& second, const Field& flow,
                           const FlowTuning& tuning, Context& context);

// `fit`, lowered where few matches nearby agree with the field, since a blank area fits any motion.
// It is 0 next to an occlusion too.
Raster<uint8_t> Trust(const Field& flow, const Raster<uint8_t>& fit,
                      std::span<const SparseMatch> matches, const FlowTuning& tuning,
                      Context& context);

// Replaces the dense matches that have no trust, where the past knows the pixel. The earlier frame
// says which surface a pixel belongs to, even where the next one hides it. The sparse matches that
// remain on that surface say how its motion has changed.
void PredictUntrusted(const Past& past, std::span<const SparseMatch> sparse, Matches& dense,
                      Context& context);

}  // namespace facet

#endif  // FACET_CORE_MATCHING_FLOW_DENSE_TRUST_H_
