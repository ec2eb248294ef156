#include "core/matching/flow/dense/territories.h"

#include <algorithm>

namespace facet {

Territories Divide(const Graph& graph, std::span<const int32_t> matched, Context& context) {
  const int count = graph.size();
  Territories territories = {std::vector<int32_t>(count), std::vector<int32_t>(count),
                             std::vector<float>(count)};
  std::vector<float> distances(count);
  PathSearch search;
  for (const PathSearch::Visit& visit : search.Nearest(graph, matched, count, context)) {
    territories.owners[visit.node] = visit.source;
    territories.depths[visit.source] = distances[visit.node] = visit.distance;
    if (visit.node != visit.source) ++territories.empty_cells[visit.source];
  }
  constexpr int kBatch = 1024;
  std::vector<std::vector<Graph::Edge>> edges((count + kBatch - 1) / kBatch);
  context.ForRanges(count, kBatch, [&](int begin, int end) {
    for (int cell = begin; cell < end; ++cell) {
      for (const Graph::Link& link : graph.links(cell)) {
        const int32_t from = territories.owners[cell];
        const int32_t to = territories.owners[link.node];
        if (from >= to) continue;
        edges[begin / kBatch].push_back(
            {from, to, distances[cell] + link.length + distances[link.node]});
      }
    }
  });
  territories.graph = Graph(count, edges, context);
  return territories;
}

}  // namespace facet
