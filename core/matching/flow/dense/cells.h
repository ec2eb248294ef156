// Small cells that keep to an image's edges, and the geodesic distances between them.

#ifndef FACET_CORE_MATCHING_FLOW_DENSE_CELLS_H_
#define FACET_CORE_MATCHING_FLOW_DENSE_CELLS_H_

#include <cstdint>
#include <vector>

#include "core/base/context.h"
#include "core/image/displacement.h"
#include "core/matching/flow/dense/graph.h"
#include "core/matching/flow/tuning.h"
#include "facet/raster.h"

namespace facet {

// The geodesic Voronoi cells of one site in each square of a grid, numbered in scan order. A step
// is one pixel long in a flat area, and longer the more the colour changes.
struct Cells {
  Raster<int32_t> labels;
  std::vector<Position> sites;
  Graph graph;      // Joins the cells that touch, by the shortest path between their sites.
  int columns = 0;  // Cells are numbered along the rows of the grid that they grew from.
};

Cells GrowCells(const Image& image, int spacing, const FlowTuning& tuning, Context& context);

}  // namespace facet

#endif  // FACET_CORE_MATCHING_FLOW_DENSE_CELLS_H_
