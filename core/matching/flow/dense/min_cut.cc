// Push and relabel, in waves: each finds every node's distance from a gain, and then passes the
// losses downhill. The gains that no loss can reach any more mark the chosen side.

#include "core/matching/flow/dense/min_cut.h"

#include <algorithm>
#include <numeric>

namespace facet {
namespace {

struct Arc {
  int32_t node;
  int32_t twin;  // The arc that leads back.
  int32_t room;  // For losses that come from `node`.
};

}  // namespace

std::vector<uint8_t> ChooseByMinCut(std::vector<int32_t> gains, std::span<const Toll> tolls,
                                    Context& context) {
  const int count = static_cast<int>(gains.size());
  std::vector<int32_t> starts(count + 1);
  for (const Toll& toll : tolls) {
    ++starts[toll.from];
    ++starts[toll.to];
  }
  std::partial_sum(starts.begin(), starts.end(), starts.begin());
  std::vector<Arc> arcs(starts.back());
  int32_t widest = 0;
  for (const Toll& toll : tolls) {
    widest = std::max(widest, toll.price / 4);
    const int32_t out = --starts[toll.from];
    const int32_t back = --starts[toll.to];
    arcs[out] = {toll.to, back, toll.price};
    arcs[back] = {toll.from, out, toll.return_price};
  }
  const auto arcs_of = [&](int node) {
    return std::span(arcs.data() + starts[node], arcs.data() + starts[node + 1]);
  };

  std::vector<int32_t> heights(count);  // 0 where no gain is in reach.
  std::vector<int32_t> order(count);
  std::iota(order.begin(), order.end(), 0);
  for (bool moved = true; moved;) {
    context.Poll();
    for (const int32_t node : order) heights[node] = gains[node] > 0 ? 1 : 0;
    std::erase_if(order, [&](int32_t node) { return gains[node] <= 0; });
    for (size_t i = 0; i < order.size(); ++i) {
      if (gains[order[i]] < -widest) continue;  // Its own loss fills the way.
      for (const Arc& arc : arcs_of(order[i])) {
        if (arc.room == 0 || heights[arc.node] != 0) continue;
        heights[arc.node] = heights[order[i]] + 1;
        order.push_back(arc.node);
      }
    }
    moved = false;
    for (int i = static_cast<int>(order.size()) - 1; i >= 0; --i) {
      const int32_t node = order[i];
      for (Arc& arc : arcs_of(node)) {
        if (gains[node] >= 0) break;
        if (heights[arc.node] != heights[node] - 1) continue;
        const int32_t loss = std::min(-gains[node], arcs[arc.twin].room);
        gains[node] += loss;
        gains[arc.node] -= loss;
        arcs[arc.twin].room -= loss;
        arc.room += loss;
        moved = true;
      }
    }
  }
  std::vector<uint8_t> chosen(count);
  for (const int32_t node : order) chosen[node] = 1;
  return chosen;
}

}  // namespace facet
