// Red-black successive over-relaxation of a flow field on one tile.

#ifndef FACET_CORE_MATCHING_FLOW_DENSE_RELAXATION_H_
#define FACET_CORE_MATCHING_FLOW_DENSE_RELAXATION_H_

#include <array>

#include "core/matching/flow/dense/tile.h"

namespace facet {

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

#endif  // FACET_CORE_MATCHING_FLOW_DENSE_RELAXATION_H_
