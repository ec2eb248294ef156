#include "core/matching/flow/flow_match.h"

#include <algorithm>
#include <span>
#include <utility>
#include <vector>

#include "core/base/simd.h"
#include "core/image/displacement.h"
#include "core/image/smooth.h"
#include "core/matching/extent.h"
#include "core/matching/flow/dense/boundary_search.h"
#include "core/matching/flow/dense/densify.h"
#include "core/matching/flow/dense/exposure.h"
#include "core/matching/flow/dense/prediction.h"
#include "core/matching/flow/dense/rematch.h"
#include "core/matching/flow/dense/trust.h"
#include "core/matching/flow/dense/variational.h"
#include "core/matching/flow/dense/visibility.h"
#include "core/matching/flow/dense/warp.h"
#include "core/matching/flow/dense/weighted_median.h"
#include "core/matching/flow/fit_camera.h"
#include "core/matching/flow/sparse/sparse_matches.h"
#include "core/matching/projection.h"

namespace facet {
namespace {

// How far a round of refinement looks, in pixels. Successive rounds cycle through these.
struct Reach {
  int boundary_search;
  int median_spacing;
};
constexpr Reach kReaches[] = {{8, 4}, {4, 2}, {2, 4}};

Field Limit(Field flow, float limit, Context& context) {
  context.ForRows(flow, [&](int y) {
    for (Raster<float>& component : flow.components) {
      VectorFor(0, flow.width(),
                [limit, row = component.row(y)](int x) { row[x] = Clamp(row[x], -limit, limit); });
    }
  });
  return flow;
}

// The two frames as the dense stages compare them: slightly blurred, and equally exposed.
struct Frames {
  Image first;
  WarpSource second;
};

Field Refine(const Frames& frames, const Field& start, int rounds, const FlowTuning& tuning,
             Context& context) {
  const auto& [first, second] = frames;
  Field flow = RefineFlow(first, second, start, Raster<uint8_t>(start.width(), start.height(), 255),
                          tuning, context);
  for (int round = 0; round < rounds; ++round) {
    const Reach reach = kReaches[round % std::size(kReaches)];
    flow = AdoptBetterMotions(first, second, flow, reach.boundary_search, tuning, context);
    const Raster<uint8_t> fit = CheckVisibility(first, second, flow, tuning, context).fit;
    flow = WeightedMedian(flow, first, fit, reach.median_spacing, tuning, context);
    flow = RefineFlow(first, second, flow, fit, tuning, context);
  }
  return flow;
}

// Takes the refined flow, except where the point leaves the frame. With no image to go by,
// refinement only flattens the slope that the interpolation has carried there.
void KeepExtrapolated(const Field& refined, Field& flow, Context& context) {
  context.ForRows(flow, [&](int y) {
    VectorFor(0, flow.width(),
              [y, right = flow.width() - 0.5F, bottom = flow.height() - 0.5F, u = flow[0].row(y),
               v = flow[1].row(y), new_u = refined[0].row(y), new_v = refined[1].row(y)](int x) {
                const auto room = [=](float to_x, float to_y) {
                  return Min(Min(to_x, to_y) + 0.5F, Min(right - to_x, bottom - to_y));
                };
                const float most = Max(room(x + u[x], y + v[x]), room(x + new_u[x], y + new_v[x]));
                u[x] = Select(most > 0, new_u[x], u[x]);
                v[x] = Select(most > 0, new_v[x], v[x]);
              });
  });
}

bool AreIdentical(const Image& a, const Image& b, Context& context) {
  for (size_t c = 0; c < a.channels.size(); ++c) {
    for (int y = 0; y < a.height(); ++y) {
      context.Poll();
      const float* row = a.channels[c].row(y);
      if (!std::equal(row, row + a.width(), b.channels[c].row(y))) return false;
    }
  }
  return true;
}

// The least bound on each component that all but a few strays keep to.
int BoundOf(std::span<const SparseMatch> matches) {
  constexpr size_t kStrays = 16;
  if (matches.size() <= kStrays) return 0;
  std::vector<float> lengths;
  lengths.reserve(matches.size());
  for (const SparseMatch& match : matches)
    lengths.push_back(std::max(std::abs(match.u), std::abs(match.v)));
  std::ranges::nth_element(lengths, lengths.begin() + kStrays, std::greater());
  return static_cast<int>(std::ceil(lengths[kStrays]));
}

}  // namespace

FlowMatches MatchFlow(const WorkingFrame& from, const WorkingFrame& to, const FlowHints& hints,
                      const FlowTuning& tuning, Context& context) {
  const Image& first = from.image();
  const Image& second = to.image();
  const auto search = [&](int bound) {
    return MatchSparsely(from, to, {bound, hints.past}, tuning, context);
  };
  int max_motion =
      AreIdentical(first, second, context) ? 0 : std::max(first.width(), first.height());
  std::vector<SparseMatch> sparse = search(max_motion);
  const int sparse_bound = BoundOf(sparse);
  if (hints.max_motion && *hints.max_motion < sparse_bound) {
    max_motion = std::min(max_motion, *hints.max_motion);
    sparse = search(max_motion);
  }
  for (const WorkingFrame* frame : {&from, &to}) frame->Shed();
  // Blurring again takes little time, and keeping the second frame would add to the peak of memory.
  const auto blur = [&](const Image& frame) { return Smooth(frame, tuning.blur, context); };
  Image exposed = MatchExposure(blur(first), blur(second), sparse, context);
  const BackgroundMotion camera = FitCamera(sparse, first.width(), first.height(), {}, context);
  Field flow = Densify(exposed, second, sparse, camera, tuning, context);
  for (int i = 0; i < tuning.rematches && max_motion > 0; ++i) {
    const std::vector<SparseMatch> more = MatchAlong(exposed, blur(second), flow, tuning, context);
    sparse.insert(sparse.end(), more.begin(), more.end());
    for (SparseMatch& match : sparse) match.weight /= 2;  // The same area is now matched twice.
    flow = Densify(exposed, second, sparse, camera, tuning, context);
  }
  flow = Limit(std::move(flow), max_motion, context);
  const Frames frames = {std::move(exposed), WarpSource(blur(second), context)};
  // The past settles occlusions better than the last round would.
  const int rounds = std::max(0, tuning.refinement_rounds - (hints.past != nullptr ? 1 : 0));
  KeepExtrapolated(Refine(frames, flow, rounds, tuning, context), flow, context);
  max_motion = std::min(max_motion, hints.max_motion.value_or(max_motion));
  flow = Limit(std::move(flow), max_motion, context);

  const Visibility visibility = CheckVisibility(frames.first, frames.second, flow, tuning, context);
  Raster<uint8_t> trust = Trust(flow, visibility.fit, sparse, tuning, context);
  TwoWayMatches matches = {.forward = {std::move(flow), std::move(trust)}};
  matches.backward = Invert(matches.forward, CloseGaps(visibility.sources, context), context);
  if (hints.past != nullptr) {
    PredictUntrusted(*hints.past, sparse, matches.forward, context);
    matches.forward.field = Limit(std::move(matches.forward.field), max_motion, context);
  }
  const Range extent = ExtentOf(matches.forward, /*min_trust=*/0, /*strays=*/0, context);
  return {std::move(matches), std::max({sparse_bound, 1 - extent.min, 1 + extent.max}), camera};
}

}  // namespace facet
