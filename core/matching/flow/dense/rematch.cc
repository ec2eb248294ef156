#include "core/matching/flow/dense/rematch.h"

#include "core/image/displacement.h"
#include "core/image/sampling.h"
#include "core/matching/flow/dense/warp.h"

namespace facet {
namespace {

void WarpBack(const Field& flow, Image& image, Context& context) {
  const WarpSource source(image, context);
  context.ForRows(flow, [&](int y) {
    std::vector<float*> rows;
    rows.reserve(image.channels.size());
    for (Raster<float>& channel : image.channels) rows.push_back(channel.row(y));
    source.WarpRow(0, y, flow.width(), flow[0].row(y), flow[1].row(y), rows);
  });
}

}  // namespace

std::vector<SparseMatch> MatchAlong(const Image& first, Image second, const Field& flow,
                                    const FlowTuning& tuning, Context& context) {
  constexpr int kMaxCorrection = 32;
  WarpBack(flow, second, context);
  FlowTuning nearby = tuning;
  nearby.max_lookup_pixels = 0;  // Random steps reach as far as a correction may go.
  std::vector<SparseMatch> matches =
      MatchSparsely(first, second, {kMaxCorrection}, nearby, context);
  for (SparseMatch& match : matches) {
    const Position via = {match.x + match.u, match.y + match.v};
    match.u += Bilinear(flow[0], via.x, via.y);
    match.v += Bilinear(flow[1], via.x, via.y);
  }
  std::erase_if(matches, [&](const SparseMatch& match) {
    return !Covers(flow, {match.x + match.u, match.y + match.v});
  });
  return matches;
}

}  // namespace facet
