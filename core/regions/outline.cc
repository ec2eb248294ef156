#include "core/regions/outline.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <functional>

#include "core/regions/partition.h"

namespace facet {
namespace {

struct Offset {
  int x;
  int y;
};

// For a walk from a pixel's top-left corner to the east, south, west and north: its step, and the
// pixel on its right hand.
constexpr std::array<Offset, 4> kStep = {{{1, 0}, {0, 1}, {-1, 0}, {0, -1}}};
constexpr std::array<Offset, 4> kOnRight = {{{0, 0}, {-1, 0}, {-1, -1}, {0, -1}}};

// Walks with the region on its right from the top edge of a pixel, and marks the top edges passed.
Ring TraceRing(const Raster<int32_t>& labels, Offset start, Raster<uint8_t>& passed,
               Context& context) {
  const int32_t label = labels(start.x, start.y);
  Offset at = start;
  const auto has_region_on_right = [&](int heading) {
    const int x = at.x + kOnRight[heading].x;
    const int y = at.y + kOnRight[heading].y;
    return labels.contains(x, y) && labels(x, y) == label;
  };
  Ring ring;
  int heading = 0;
  do {
    if (heading == 0) passed(at.x, at.y) = 1;
    at = {at.x + kStep[heading].x, at.y + kStep[heading].y};
    // Left comes first, which parts two holes that meet at a corner.
    int next = (heading + 3) % 4;
    while (!has_region_on_right(next)) next = (next + 1) % 4;
    if (next == heading) continue;
    heading = next;
    ring.push_back({at.x - 0.5, at.y - 0.5});
    if (ring.size() % 4096 == 0) context.Poll();
  } while (at.x != start.x || at.y != start.y || heading != 0);
  ring.shrink_to_fit();  // Ragged outlines can outweigh the rasters.
  return ring;
}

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

std::vector<std::vector<Ring>> TraceOutlines(const Raster<int32_t>& labels, int count,
                                             Context& context) {
  std::vector<std::vector<Ring>> outlines(count);
  Raster<uint8_t> passed(labels.width(), labels.height(), 0);
  // Every ring has a top edge of its region, and the outer one has the first.
  for (int y = 0; y < labels.height(); ++y) {
    context.Poll();
    ForRuns(labels, y, [&](int32_t label, int begin, int end) {
      if (label == kMaskedLabel) return;
      const auto trace_from = [&](int x) {
        if (passed(x, y) == 0)
          outlines[label].push_back(TraceRing(labels, {x, y}, passed, context));
      };
      if (y == 0) return trace_from(begin);
      ForRuns(std::span(&labels(begin, y - 1), end - begin), [&](int32_t above, int from, int) {
        if (above != label) trace_from(begin + from);
      });
    });
  }
  return outlines;
}

void AddOutlines(const Raster<int32_t>& labels, std::vector<Region>& regions, Context& context) {
  std::vector<std::vector<Ring>> outlines =
      TraceOutlines(labels, static_cast<int>(regions.size()), context);
  for (Region& region : regions) region.outline = std::move(outlines[region.id]);
  if (regions.empty() || regions.front().model.size() != 1) return;
  context.ForRanges(static_cast<int>(regions.size()), 4, [&](int begin, int end) {
    for (int id = begin; id < end; ++id) OrderPairs(regions[id], labels, regions);
  });
}

}  // namespace facet
