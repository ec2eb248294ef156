#include "core/regions/outline.h"

#include <array>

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

}  // namespace facet
