// Which matched cell each of the others depends on.

#ifndef FACET_CORE_MATCHING_FLOW_DENSE_TERRITORIES_H_
#define FACET_CORE_MATCHING_FLOW_DENSE_TERRITORIES_H_

#include <cstdint>
#include <span>
#include <vector>

#include "core/base/context.h"
#include "core/matching/flow/dense/graph.h"

namespace facet {

// Each empty cell belongs to the nearest matched one.
struct Territories {
  std::vector<int32_t> owners;
  std::vector<int32_t> empty_cells;  // For each owner: how many it has, and how far they reach.
  std::vector<float> depths;
  Graph graph;  // Joins owners whose territories touch, so that a search steps over holes.
};

Territories Divide(const Graph& graph, std::span<const int32_t> matched, Context& context);

}  // namespace facet

#endif  // FACET_CORE_MATCHING_FLOW_DENSE_TERRITORIES_H_
