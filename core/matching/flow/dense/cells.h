// Small cells that keep to an image's edges, and the shortest paths between them.

#ifndef FACET_CORE_MATCHING_FLOW_DENSE_CELLS_H_
#define FACET_CORE_MATCHING_FLOW_DENSE_CELLS_H_

#include <cstdint>
#include <span>
#include <vector>

#include "core/base/context.h"
#include "core/image/displacement.h"
#include "core/matching/flow/tuning.h"
#include "facet/raster.h"

namespace facet {

// An undirected graph with lengths.
class Graph {
 public:
  struct Edge {
    int32_t from;
    int32_t to;
    float length;
  };
  struct Link {
    int32_t node;
    float length;
  };

  Graph() = default;
  // Of several edges between two nodes the shortest stays.
  Graph(int nodes, std::span<const std::vector<Edge>> batches, Context& context);

  int size() const { return static_cast<int>(ends_.size()); }
  std::span<const Link> links(int node) const {
    return {links_.data() + starts_[node], links_.data() + ends_[node]};
  }

 private:
  std::vector<int32_t> starts_;
  std::vector<int32_t> ends_;
  std::vector<Link> links_;
};

// Dijkstra's algorithm. A search costs time only for the nodes that it reaches.
class PathSearch {
 public:
  struct Visit {
    float distance;
    int32_t node;
    int32_t source;
  };

  // The `count` nodes nearest to any of the sources, nearest first. Valid until the next search.
  std::span<const Visit> Nearest(const Graph& graph, std::span<const int32_t> sources, int count,
                                 Context& context);

 private:
  std::vector<float> distances_;  // Infinite between searches.
  std::vector<Visit> heap_;
  std::vector<Visit> visits_;
};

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
