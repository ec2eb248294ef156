#include "core/matching/flow/dense/exposure.h"

#include <algorithm>
#include <cmath>
#include <vector>

#include "core/base/simd.h"
#include "core/image/sampling.h"
#include "core/image/smooth.h"

namespace facet {
namespace {

constexpr int kBlock = 32;
// A block with less matched brightness than this leans on the gain of the whole image.
constexpr float kPrior = 10;

// One gain for each block.
Raster<float> BlockGains(const Raster<float>& first, const Raster<float>& second,
                         std::span<const SparseMatch> matches, Context& context) {
  Raster<float> from(first.width() / kBlock + 1, first.height() / kBlock + 1, 0);
  Raster<float> to = from;
  // The samples are taken on all threads, and added in order.
  std::vector<float> targets(matches.size());
  context.ForRanges(static_cast<int>(matches.size()), 2048, [&](int begin, int end) {
    for (int i = begin; i < end; ++i)
      targets[i] = Bilinear(second, matches[i].x + matches[i].u, matches[i].y + matches[i].v);
  });
  double from_total = kPrior;
  double to_total = kPrior;
  for (size_t i = 0; i < matches.size(); ++i) {
    if (i % 65536 == 0) context.Poll();
    const SparseMatch& match = matches[i];
    const int x = static_cast<int>(match.x);
    const int y = static_cast<int>(match.y);
    const float before = match.weight * std::abs(first(x, y));
    const float after = match.weight * std::abs(targets[i]);
    from(x / kBlock, y / kBlock) += before;
    to(x / kBlock, y / kBlock) += after;
    from_total += before;
    to_total += after;
  }
  from = Smooth(from, 0.25F, context);
  to = Smooth(to, 0.25F, context);
  const auto overall = static_cast<float>(to_total / from_total);
  for (size_t i = 0; i < to.size(); ++i) to[i] = (to[i] + kPrior * overall) / (from[i] + kPrior);
  return to;
}

}  // namespace

Image MatchExposure(Image first, const Image& second, std::span<const SparseMatch> matches,
                    Context& context) {
  for (size_t c = 0; c < first.channels.size(); ++c) {
    Raster<float>& channel = first.channels[c];
    const Raster<float> gains = BlockGains(channel, second.channels[c], matches, context);
    context.ForRows(channel, [&](int y) {
      const auto gain_at = [&](int x) {
        return Bilinear(gains, (x + 0.5F) / kBlock - 0.5F, (y + 0.5F) / kBlock - 0.5F);
      };
      // The gain is linear between the centres of blocks.
      for (int left = -kBlock / 2; left < channel.width(); left += kBlock) {
        const float gain = gain_at(left);
        const float slope = (gain_at(left + kBlock) - gain) / kBlock;
        VectorFor(std::max(left, 0), std::min(left + kBlock, channel.width()),
                  [=, row = channel.row(y)](int x) { row[x] *= gain + slope * (x - left); });
      }
    });
  }
  return first;
}

}  // namespace facet
