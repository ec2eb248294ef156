#include "core/matching/flow/flow_match.h"

#include <algorithm>
#include <cmath>
#include <span>
#include <utility>
#include <vector>

#include "core/base/context.h"
#include "core/base/math.h"
#include "core/base/simd.h"
#include "core/image/displacement.h"
#include "core/image/filters.h"
#include "core/image/sampling.h"
#include "core/matching/flow/dense/densify.h"
#include "core/matching/flow/dense/refinement.h"
#include "core/matching/flow/dense/trust.h"
#include "core/matching/flow/dense/warp.h"
#include "core/matching/flow/fit_camera.h"
#include "core/matching/flow/sparse/sparse_matches.h"
#include "core/matching/flow/tuning.h"
#include "core/matching/matches.h"
#include "core/matching/projection.h"
#include "facet/raster.h"

namespace facet {
namespace {

constexpr int kGainBlock = 32;
// A block with less matched brightness than this leans on the gain of the whole image.
constexpr float kGainPrior = 10;

// One gain for each block.
Raster<float> BlockGains(const Raster<float>& first, const Raster<float>& second,
                         std::span<const SparseMatch> matches, Context& context) {
  Raster<float> from(first.width() / kGainBlock + 1, first.height() / kGainBlock + 1, 0);
  Raster<float> to = from;
  // The samples are taken on all threads, and added in order.
  std::vector<float> targets(matches.size());
  context.ForRanges(static_cast<int>(matches.size()), 2048, [&](int begin, int end) {
    for (int i = begin; i < end; ++i)
      targets[i] = Bilinear(second, matches[i].x + matches[i].u, matches[i].y + matches[i].v);
  });
  double from_total = kGainPrior;
  double to_total = kGainPrior;
  for (size_t i = 0; i < matches.size(); ++i) {
    if (i % 65536 == 0) context.Poll();
    const SparseMatch& match = matches[i];
    const int x = static_cast<int>(match.x);
    const int y = static_cast<int>(match.y);
    const float before = match.weight * std::abs(first(x, y));
    const float after = match.weight * std::abs(targets[i]);
    from(x / kGainBlock, y / kGainBlock) += before;
    to(x / kGainBlock, y / kGainBlock) += after;
    from_total += before;
    to_total += after;
  }
  from = Smooth(from, 0.25F, context);
  to = Smooth(to, 0.25F, context);
  const auto overall = static_cast<float>(to_total / from_total);
  for (size_t i = 0; i < to.size(); ++i)
    to[i] = (to[i] + kGainPrior * overall) / (from[i] + kGainPrior);
  return to;
}

// Multiplies each channel of `first` by a slowly varying gain, so that it is as bright around the
// matches as `second` is around their targets.
Image MatchExposure(Image first, const Image& second, std::span<const SparseMatch> matches,
                    Context& context) {
  for (size_t c = 0; c < first.channels.size(); ++c) {
    Raster<float>& channel = first.channels[c];
    const Raster<float> gains = BlockGains(channel, second.channels[c], matches, context);
    context.ForRows(channel, [&](int y) {
      const auto gain_at = [&](int x) {
        return Bilinear(gains, (x + 0.5F) / kGainBlock - 0.5F, (y + 0.5F) / kGainBlock - 0.5F);
      };
      // The gain is linear between the centres of blocks.
      for (int left = -kGainBlock / 2; left < channel.width(); left += kGainBlock) {
        const float gain = gain_at(left);
        const float slope = (gain_at(left + kGainBlock) - gain) / kGainBlock;
        VectorFor(std::max(left, 0), std::min(left + kGainBlock, channel.width()),
                  [=, row = channel.row(y)](int x) { row[x] *= gain + slope * (x - left); });
      }
    });
  }
  return first;
}

void WarpBack(const Field& flow, Image& image, Context& context) {
  const WarpSource source(image, context);
  context.ForRows(flow, [&](int y) {
    std::vector<float*> rows;
    rows.reserve(image.channels.size());
    for (Raster<float>& channel : image.channels) rows.push_back(channel.row(y));
    source.WarpRow(0, y, flow.width(), flow[0].row(y), flow[1].row(y), rows);
  });
}

// Warps the second frame back along `flow` and searches for what is left of the motion. The matches
// are between the frames as they were.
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

// How far a round of refinement looks, in pixels. Successive rounds cycle through these.
struct Reach {
  int boundary_search;
  int median_spacing;
};
constexpr Reach kReaches[] = {{8, 4}, {4, 2}, {2, 4}};

void Limit(float limit, Field& flow, Context& context) {
  for (Raster<float>& component : flow.components)
    Update(context, [limit](float value) { return Clamp(value, -limit, limit); }, component);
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
  return static_cast<int>(std::ceil(Ranked(lengths, lengths.size() - 1 - kStrays)));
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
  Limit(max_motion, flow, context);
  const Frames frames = {std::move(exposed), WarpSource(blur(second), context)};
  // The past settles occlusions better than the last round would.
  const int rounds = std::max(0, tuning.refinement_rounds - (hints.past != nullptr ? 1 : 0));
  KeepExtrapolated(Refine(frames, flow, rounds, tuning, context), flow, context);
  max_motion = std::min(max_motion, hints.max_motion.value_or(max_motion));
  Limit(max_motion, flow, context);

  const Visibility visibility = CheckVisibility(frames.first, frames.second, flow, tuning, context);
  Raster<uint8_t> trust = Trust(flow, visibility.fit, sparse, tuning, context);
  TwoWayMatches matches = {.forward = {std::move(flow), std::move(trust)}};
  matches.backward = Invert(matches.forward, CloseGaps(visibility.sources, context), context);
  if (hints.past != nullptr) {
    PredictUntrusted(*hints.past, sparse, matches.forward, context);
    Limit(max_motion, matches.forward.field, context);
  }
  const Range extent = ExtentOf(matches.forward, /*min_trust=*/0, /*strays=*/0, context);
  return {std::move(matches), std::max({sparse_bound, 1 - extent.min, 1 + extent.max}), camera};
}

}  // namespace facet
