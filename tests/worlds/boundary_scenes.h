// Two flat layers with a boundary that follows neither axis: a test of a prior's isotropy.

#ifndef FACET_TESTS_WORLDS_BOUNDARY_SCENES_H_
#define FACET_TESTS_WORLDS_BOUNDARY_SCENES_H_

#include <cstdint>

#include "core/eval/synthetic/scene.h"
#include "facet/raster.h"

namespace facet {

enum class BoundaryKind { kDisc, kDiagonal };

// A still wall, and before it a layer whose disparity and motion along each axis are 2 pixels.
Scene BoundaryScene(BoundaryKind kind, uint64_t seed);

// The pixels of such a scene whose value is nearer to the other layer's than to their own.
int CountMisplaced(const Field& estimate, const Field& truth);

}  // namespace facet

#endif  // FACET_TESTS_WORLDS_BOUNDARY_SCENES_H_
