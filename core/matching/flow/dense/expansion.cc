#include "core/matching/flow/dense/expansion.h"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "core/base/simd.h"
#include "core/image/filters.h"
#include "core/image/sampling.h"
#include "core/matching/flow/dense/min_cut.h"
#include "core/matching/flow/sparse/features.h"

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

constexpr float kUnit = 1024;  // Costs are whole numbers, so that a cut is exact.
constexpr int32_t kFixed = -1;
// The price of a jump grows with it up to the first size, and with its root up to the second.
constexpr float kJump = 4;
constexpr float kMaxJump = 16;
constexpr float kEdgeFloor = 0.02F;  // The share of it that remains at the strongest edge.
// A cell stays out of a cut if that would move it by less than this many pixels, or cost it this
// much more. Most do.
constexpr float kLeastChange = 1;
constexpr float kMostLoss = 1.5F;
constexpr int32_t kUnasked = -1;

class Labelling {
 public:
  Labelling(const Cells& cells, const CellCosts& costs, std::vector<MotionModel>& models,
            const FlowTuning& tuning, Context& context)
      : cells_(cells),
        costs_(costs),
        tuning_(tuning),
        context_(context),
        models_(models),
        initial_(models.size()),
        paid_(models.size()),
        nodes_(models.size(), kFixed) {
    context.ForRanges(cells.graph.size(), kBatch, [&](int begin, int end) {
      for (int cell = begin; cell < end; ++cell) {
        paid_[cell] = PriceOf(cell, models[cell]);
        initial_[cell] = MotionOf(cell, models[cell]);
      }
    });
    motions_ = initial_;
  }

  // What its cells would pay for a proposal, but for those that began with much the same motion.
  std::vector<int32_t> Ask(const SharedMotion& proposal) const {
    std::vector<int32_t> asked(proposal.cells.size());
    context_.ForRanges(static_cast<int>(asked.size()), kBatch, [&](int begin, int end) {
      for (int i = begin; i < end; ++i) {
        const int32_t cell = proposal.cells[i];
        asked[i] =
            Changes(cell, proposal.model, initial_) ? PriceOf(cell, proposal.model) : kUnasked;
      }
    });
    return asked;
  }

  void Offer(const SharedMotion& proposal, std::vector<int32_t> asked) {
    const MotionModel& model = proposal.model;
    std::vector<int32_t> cells;
    std::vector<int32_t> gains;
    for (size_t i = 0; i < asked.size(); ++i) {
      const int32_t cell = proposal.cells[i];
      if (!Changes(cell, model, motions_)) continue;
      const int32_t price = asked[i] == kUnasked ? PriceOf(cell, model) : asked[i];
      if (price - paid_[cell] > kUnit * kMostLoss) continue;
      nodes_[cell] = static_cast<int32_t>(cells.size());
      asked[nodes_[cell]] = price;
      cells.push_back(cell);
      gains.push_back(paid_[cell] - price);
    }
    std::vector<Toll> tolls;
    for (const int32_t cell : cells) {
      for (const Graph::Link& link : cells_.graph.links(cell)) {
        if (nodes_[link.node] < nodes_[cell]) AddSeam(cell, link, model, gains, tolls);
      }
    }
    const std::vector<uint8_t> chosen = ChooseByMinCut(std::move(gains), tolls, context_);
    for (size_t node = 0; node < cells.size(); ++node) {
      nodes_[cells[node]] = kFixed;
      if (chosen[node] == 0) continue;
      models_[cells[node]] = model;
      motions_[cells[node]] = MotionOf(cells[node], model);
      paid_[cells[node]] = asked[node];
    }
  }

 private:
  static constexpr int kBatch = 256;

  int32_t PriceOf(int32_t cell, const MotionModel& model) const {
    return Round(kUnit * costs_.Of(cell, model));
  }

  Motion MotionOf(int32_t cell, const MotionModel& model) const {
    return model.At(cells_.sites[cell].x, cells_.sites[cell].y);
  }

  bool Changes(int32_t cell, const MotionModel& model, const std::vector<Motion>& held) const {
    const auto [u, v] = MotionOf(cell, model);
    const float change = std::abs(u - held[cell].u) + std::abs(v - held[cell].v);
    // No motion at all has a price of its own, however near the cell was to it.
    return change >= kLeastChange || (u == 0 && v == 0 && change > 0);
  }

  // Adds the price of the jump between two cells, for each way in which they may choose.
  void AddSeam(int32_t cell, Graph::Link link, const MotionModel& model,
               std::vector<int32_t>& gains, std::vector<Toll>& tolls) const {
    const float length = link.length / tuning_.seam_length;
    const float full = kUnit * tuning_.jump_cost * (kEdgeFloor + 1 / (1 + length * length));
    const auto price = [&](Motion a, Motion b) {
      const float jump = Min(kMaxJump, std::abs(a.u - b.u) + std::abs(a.v - b.v)) / kJump;
      return Round(full * Min(jump, std::sqrt(jump)));
    };
    const float x = (cells_.sites[cell].x + cells_.sites[link.node].x) / 2;
    const float y = (cells_.sites[cell].y + cells_.sites[link.node].y) / 2;
    const Motion own = models_[cell].At(x, y);
    const Motion other = models_[link.node].At(x, y);
    const Motion offered = model.At(x, y);
    const int now = price(own, other);
    const int gain = now - price(offered, other);  // If only this cell changes.
    if (nodes_[link.node] == kFixed) {
      gains[nodes_[cell]] += gain;
      return;
    }
    // If both change, they share what the jump costs now. Neither toll may be negative.
    const int most = std::max(gain, price(own, offered));
    const int share = std::clamp(now / 2, gain, most);
    gains[nodes_[cell]] += share;
    gains[nodes_[link.node]] += now - share;
    tolls.push_back({nodes_[cell], nodes_[link.node], share - gain, most - share});
  }

  const Cells& cells_;
  const CellCosts& costs_;
  const FlowTuning& tuning_;
  Context& context_;
  std::vector<MotionModel>& models_;
  std::vector<Motion> initial_;  // At each cell's site, like the next. Ask runs beside Offer.
  std::vector<Motion> motions_;
  std::vector<int32_t> paid_;   // What each cell's model costs it.
  std::vector<int32_t> nodes_;  // Each cell's place in the present proposal.
};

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

void Expand(std::span<const SharedMotion> proposals, const Cells& cells, const CellCosts& costs,
            std::vector<MotionModel>& models, const FlowTuning& tuning, Context& context) {
  Labelling labelling(cells, costs, models, tuning, context);
  // A cut runs on one thread, so the others meanwhile price the next proposal.
  std::vector<int32_t> asked;
  for (size_t i = 0; i <= proposals.size(); ++i) {
    std::vector<int32_t> next;
    context.SideBySide(
        [&] {
          if (i > 0) labelling.Offer(proposals[i - 1], std::move(asked));
        },
        [&] {
          if (i < proposals.size()) next = labelling.Ask(proposals[i]);
        });
    asked = std::move(next);
  }
}

}  // namespace facet
