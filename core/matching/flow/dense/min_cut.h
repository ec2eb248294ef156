// The best answer to a question of yes or no at every node of a graph.

#ifndef FACET_CORE_MATCHING_FLOW_DENSE_MIN_CUT_H_
#define FACET_CORE_MATCHING_FLOW_DENSE_MIN_CUT_H_

#include <cstdint>
#include <span>
#include <vector>

#include "core/base/context.h"

namespace facet {

struct Toll {
  int32_t from;
  int32_t to;
  int32_t price;         // Paid if `from` is chosen and `to` is not. Not negative.
  int32_t return_price;  // The same, the other way round.
};

// Marks the smallest set of nodes for which the sum of their gains, less the tolls, is greatest.
std::vector<uint8_t> ChooseByMinCut(std::vector<int32_t> gains, std::span<const Toll> tolls,
                                    Context& context);

}  // namespace facet

#endif  // FACET_CORE_MATCHING_FLOW_DENSE_MIN_CUT_H_
