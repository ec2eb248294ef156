#include "core/regions/depth_order.h"

#include <algorithm>
#include <cmath>
#include <functional>

namespace facet {
namespace {

// In pixels. Planes that meet at a crease, or patches of one curved surface, miss by less.
constexpr double kLeastStep = 0.5;

// Calls visit(middle, label) for each pixel edge of the ring that has a pixel on its other side.
template <typename Visit>
void ForEdges(const Ring& ring, const Raster<int32_t>& labels, Visit visit) {
  Point from = ring.back();
  for (const Point to : ring) {
    const int length = static_cast<int>(std::abs(to.x - from.x) + std::abs(to.y - from.y));
    const Point step = {(to.x - from.x) / length, (to.y - from.y) / length};
    for (int i = 0; i < length; ++i) {
      const Point middle = {from.x + (i + 0.5) * step.x, from.y + (i + 0.5) * step.y};
      const int x = static_cast<int>(middle.x + step.y / 2);
      const int y = static_cast<int>(middle.y - step.x / 2);
      if (labels.contains(x, y)) visit(middle, labels(x, y));
    }
    from = to;
  }
}

auto Find(std::vector<Neighbor>& neighbors, int id) {
  return std::ranges::lower_bound(neighbors, id, std::less(), &Neighbor::id);
}

// Decides for the neighbours of higher id, and for both sides, so that the two cannot disagree.
void OrderPairs(Region& region, const Raster<int32_t>& labels, std::vector<Region>& regions) {
  std::vector<double> lead(region.neighbors.size());
  for (const Ring& ring : region.outline) {
    ForEdges(ring, labels, [&](Point p, int32_t other) {
      if (other < region.id) return;
      lead[Find(region.neighbors, other) - region.neighbors.begin()] +=
          region.model[0].At(p.x, p.y) - regions[other].model[0].At(p.x, p.y);
    });
  }
  for (size_t i = 0; i < lead.size(); ++i) {
    Neighbor& neighbor = region.neighbors[i];
    if (std::abs(lead[i]) < kLeastStep * static_cast<double>(neighbor.shared_length)) continue;
    neighbor.front_id = lead[i] > 0 ? region.id : neighbor.id;
    Find(regions[neighbor.id].neighbors, region.id)->front_id = neighbor.front_id;
  }
}

}  // namespace

void OrderByDepth(const Raster<int32_t>& labels, std::vector<Region>& regions, Context& context) {
  context.ForRanges(static_cast<int>(regions.size()), 4, [&](int begin, int end) {
    for (int id = begin; id < end; ++id) OrderPairs(regions[id], labels, regions);
  });
}

}  // namespace facet
