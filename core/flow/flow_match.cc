#include "core/flow/flow_match.h"

#include <algorithm>
#include <array>
#include <utility>
#include <vector>

#include "core/base/simd.h"
#include "core/flow/densify.h"
#include "core/flow/seed_search.h"
#include "core/flow/smooth.h"
#include "core/flow/sparse_matches.h"
#include "core/flow/trust.h"
#include "core/flow/variational.h"
#include "core/flow/warp.h"
#include "core/flow/weighted_median.h"

namespace facet {
namespace {

constexpr int kCellSize = 8;
constexpr int kBackwardCellSize = 12;
constexpr float kBlur = 0.1F;
constexpr int kMedianSpacing = 2;

std::array<std::vector<SparseMatch>, 2> MatchSparsely(const Image& first, const Image& second,
                                                      const SeedSearchOptions& options,
                                                      Context& context) {
  const std::array pyramids = {BuildFeaturePyramid(first, context),
                               BuildFeaturePyramid(second, context)};
  const std::array<SeedGrid, 2> seeds = SearchSeeds(pyramids, options, context);
  return {SelectMatches(seeds[0], seeds[1], pyramids[0][0], pyramids[1][0], context),
          SelectMatches(seeds[1], seeds[0], pyramids[1][0], pyramids[0][0], context)};
}

void Limit(Field& flow, float limit, Context& context) {
  context.ForRows(flow, [&](int y) {
    for (Raster<float>& component : flow.components) {
      VectorFor(0, flow.width(),
                [limit, row = component.row(y)](int x) { row[x] = Clamp(row[x], -limit, limit); });
    }
  });
}

}  // namespace

TwoWayMatches MatchFlow(const Image& first, const Image& second, const FlowMatchOptions& options,
                        Context& context) {
  const int extent = std::max(first.width(), first.height());
  const int max_motion = std::min(options.max_motion.value_or(extent), extent);
  const auto sparse = MatchSparsely(
      first, second, {max_motion, options.seed_spacing, options.search_rounds}, context);
  Field forward = Densify(first, sparse[0], kCellSize, context);
  Field backward = Densify(second, sparse[1], kBackwardCellSize, context);
  Limit(forward, max_motion, context);
  Limit(backward, max_motion, context);

  const WarpSource source(Smooth(second, kBlur, context), 1, context);
  const Image smooth = Smooth(first, kBlur, context);
  const Raster<uint8_t> visibility(first.width(), first.height(), 255);
  for (int warp = 0; warp < options.warps; ++warp) {
    forward = RefineFlow(smooth, source, forward, visibility, context);
    if (warp % 2 == 1)
      forward = WeightedMedian(forward, smooth, visibility, kMedianSpacing, context);
  }
  Limit(forward, max_motion, context);

  Raster<uint8_t> forward_trust = Consistency(forward, backward, context);
  Raster<uint8_t> backward_trust = Consistency(backward, forward, context);
  return {{std::move(forward), std::move(forward_trust)},
          {std::move(backward), std::move(backward_trust)}};
}

}  // namespace facet
