#include "core/matching/flow/dense/expansion.h"

#include <algorithm>
#include <cmath>

#include "core/base/simd.h"
#include "core/matching/flow/dense/min_cut.h"

namespace facet {
namespace {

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
