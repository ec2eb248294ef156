// The steps that refine a field which is already close.

#ifndef FACET_CORE_MATCHING_FLOW_DENSE_REFINEMENT_H_
#define FACET_CORE_MATCHING_FLOW_DENSE_REFINEMENT_H_

#include <array>
#include <cstdint>

#include "core/base/context.h"
#include "core/matching/flow/dense/tile.h"
#include "core/matching/flow/dense/warp.h"
#include "core/matching/flow/tuning.h"
#include "facet/raster.h"

namespace facet {

// One warp of a variational method: robust, normalised constancy of colour and of its gradient,
// plus total variation that is cheaper along the first image's edges. `visibility`, from 0 to 255,
// weighs each pixel's data term.
Field RefineFlow(const Image& first, const WarpSource& second, const Field& flow,
                 const Raster<uint8_t>& visibility, const FlowTuning& tuning, Context& context);

// Moves motion boundaries by more pixels than a linearised method can.
// Each pixel tries the motions found `distance` pixels to its left, right, top and bottom, and
// takes one under which the like-coloured pixels around it match clearly better.
Field AdoptBetterMotions(const Image& first, const WarpSource& second, const Field& flow,
                         int distance, const FlowTuning& tuning, Context& context);

// Removes a field's outliers and moves its edges onto the image's.
// Each component becomes its weighted median over 5 x 5 pixels that lie `spacing` apart. A pixel
// weighs more the closer its colour is to the centre's, and the higher its reliability.
Field WeightedMedian(const Field& flow, const Image& image, const Raster<uint8_t>& reliability,
                     int spacing, const FlowTuning& tuning, Context& context);

// The planes of a quadratic energy in w = (u, v): the sum over pixels of w'Aw / 2 - b'w, and over
// neighbours of half their link's weight times their squared difference. A is positive definite.
struct FlowSystem {
  float* uu;  // A.
  float* uv;
  float* vv;
  float* bu;
  float* bv;
  float* right;  // The weights of the links to the next column and the next row.
  float* down;
};

// Red-black successive over-relaxation of a flow field on one tile.
class Relaxation {
 public:
  // Moves u and v towards the minimum. The first and last rows of the tile stay as they are.
  void Run(const Tile& tile, const FlowSystem& system, int sweeps, float* u, float* v);

 private:
  static constexpr int kPlanes = 9;
  // For the even pixels, and the odd ones.
  std::array<std::array<TileBuffer<float>, kPlanes>, 2> planes_;
};

}  // namespace facet

#endif  // FACET_CORE_MATCHING_FLOW_DENSE_REFINEMENT_H_
