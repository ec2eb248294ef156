#include "core/matching/flow/dense/cell_costs.h"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "core/base/simd.h"
#include "core/image/pyramid.h"
#include "core/image/sampling.h"
#include "core/image/smooth.h"
#include "core/matching/flow/sparse/features.h"
#include "core/matching/working_frame.h"

namespace facet {
namespace {

constexpr int kUnlike = 480;  // The distance between looks at which they have nothing in common.
constexpr int kClaimBlock = 16;

// From 0 to 1 for each block of the second image: whether matches end around there.
Raster<float> ClaimsOf(std::span<const SparseMatch> matches, const Image& second,
                       Context& context) {
  Raster<float> claims(second.width() / kClaimBlock + 1, second.height() / kClaimBlock + 1, 0);
  for (const SparseMatch& match : matches) {
    const int x = static_cast<int>(match.x + match.u) / kClaimBlock;
    const int y = static_cast<int>(match.y + match.v) / kClaimBlock;
    if (claims.contains(x, y)) claims(x, y) += match.weight;
  }
  claims = Smooth(claims, 0.25F, context);
  for (float& claim : claims.values()) claim /= claim + 1;
  return claims;
}

}  // namespace

// Without parallax one motion is expected everywhere, and only clear texture may speak against it.
// Fainter marks may be a video codec's, which moves whole blocks about on blank ground.
Raster<CellCosts::Looks> CellCosts::LooksOf(const Image& image, Context& context) const {
  const Image half = Halve(image, context);
  const Features features(half, context, Features::kNoise * (rigidity_.has_parallax() ? 1 : 4));
  Raster<Looks> looks(half.width(), half.height());
  context.ForRows(looks, [&](int y) {
    const auto row = [&](size_t c) { return half.channels[c % half.channels.size()].row(y); };
    const std::array colours = {row(0), row(1), row(2)};
    for (int x = 0; x < half.width(); ++x) {
      const auto level = [&](int c) -> uint8_t {
        return Round(255 * Clamp(colours[c][x], 0.F, 1.F));
      };
      const std::array<uint8_t, Features::kPixelBytes> colour = {level(0), level(0), level(1),
                                                                 level(1), level(2)};
      std::ranges::copy(
          colour, std::copy_n(features.pixel(x, y), Features::kPixelBytes, looks(x, y).begin()));
    }
  });
  return looks;
}

CellCosts::CellCosts(const Image& first, const Image& second, const Cells& cells,
                     std::span<const SparseMatch> matches, const Rigidity& rigidity,
                     const FlowTuning& tuning, Context& context)
    : cells_(cells),
      matches_(matches),
      rigidity_(rigidity),
      tuning_(tuning),
      targets_(LooksOf(second, context)),
      claims_(ClaimsOf(matches, second, context)),
      starts_(matches.size() + 1) {
  const Raster<Looks> looks = LooksOf(first, context);
  const auto for_samples = [&](auto body) {
    for (int y = 0; y < looks.height(); ++y) {
      context.Poll();
      for (int x = y % 2; x < looks.width(); x += 2) body(cells.labels(2 * x, 2 * y), x, y);
    }
  };
  for_samples([&](int cell, int, int) { ++starts_[cell]; });
  std::partial_sum(starts_.begin(), starts_.end(), starts_.begin());
  samples_.resize(starts_.back());
  for_samples([&](int cell, int x, int y) {
    samples_[--starts_[cell]] = {looks(x, y), static_cast<float>(x), static_cast<float>(y)};
  });
  share_ = static_cast<float>(matches.size()) / static_cast<float>(samples_.size());
  for (int cell = 0; cell < cells.graph.size(); ++cell) {
    weights_.push_back(matches[cell].weight / tuning.sure_weight *
                       (rigidity.has_parallax() ? 1 : Clarity(cell)));
  }
}

// From 0 to 1: how far the cell's gradients rise above the noise.
float CellCosts::Clarity(int cell) const {
  int energy = 0;
  for (int i = starts_[cell]; i < starts_[cell + 1]; ++i) {
    for (int d = 0; d < Features::kDirections; ++d)
      energy += samples_[i].looks[d] * samples_[i].looks[d];
  }
  return energy / (255.F * 255 * std::max(1, starts_[cell + 1] - starts_[cell]));
}

float CellCosts::Of(int cell, const MotionModel& model) const {
  // A cell is so small that the motion is affine in it.
  const auto [x, y] = cells_.sites[cell];
  const Motion motion = model.At(x, y);
  const Motion right = model.At(x + 1, y);
  const Motion below = model.At(x, y + 1);
  int distances = 0;
  int seen = 0;
  for (int i = starts_[cell]; i < starts_[cell + 1]; ++i) {
    const Sample& sample = samples_[i];
    const float dx = sample.x - x / 2;
    const float dy = sample.y - y / 2;
    const Position target = {
        sample.x + motion.u / 2 + (right.u - motion.u) * dx + (below.u - motion.u) * dy,
        sample.y + motion.v / 2 + (right.v - motion.v) * dx + (below.v - motion.v) * dy};
    if (!Covers(targets_, target)) continue;
    const Looks& other = targets_(Round(target.x), Round(target.y));
    int distance = 0;
#pragma GCC unroll 1  // As a loop, it becomes one instruction.
    for (size_t k = 0; k < other.size(); ++k) distance += std::abs(sample.looks[k] - other[k]);
    distances += std::min(distance, kUnlike);
    ++seen;
  }
  const float inside = share_ * seen;
  const float outside = share_ * (starts_[cell + 1] - starts_[cell] - seen);
  const float unlike = share_ * distances / kUnlike;

  // What cannot be seen is taken to stand still, so only then is a cell excused for leaving the
  // frame, or for looking wrong where another surface may hide it.
  const float unmatched = 1 / (1 + weights_[cell]);
  const float claimed =
      Bilinear(claims_, (x + motion.u) / kClaimBlock - 0.5F, (y + motion.v) / kClaimBlock - 0.5F);
  const float hidden = claimed * unmatched * unmatched;  // A matched cell is in sight.
  // Bars and overlays keep their place in the frame whatever the camera does.
  const bool fixed = motion.u == 0 && motion.v == 0;
  const float moving = unlike + outside + (fixed ? 0 : tuning_.moving_cost * inside);
  const float still = unlike - hidden * std::max(0.F, unlike - tuning_.hidden_cost * inside) +
                      tuning_.outside_cost * outside;
  return moving + (still - moving) * rigidity_.Agreement({x, y, motion.u, motion.v}) +
         tuning_.dissent_cost * weights_[cell] * (1 - Agreement(model, matches_[cell]));
}

}  // namespace facet
