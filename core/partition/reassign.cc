#include "core/partition/moves.h"

#include <algorithm>
#include <array>
#include <functional>
#include <utility>
#include <vector>

#include "core/base/simd.h"

namespace facet {
namespace {

// The most that a jump or a pixel may cost, so that a belief's five terms fit in 16 bits.
constexpr float kMaxTerm = 12000;

void ReadWinners(const CostVolume<uint16_t>& costs, int block, const uint16_t* beliefs,
                 Raster<int32_t>& labels) {
  const std::span<const int32_t> candidates = costs.labels(block);
  alignas(64) std::array<uint16_t, BlockGrid::kArea> lowest;
  alignas(64) std::array<uint16_t, BlockGrid::kArea> winner = {};
  std::copy_n(beliefs, lowest.size(), lowest.begin());
  for (size_t k = 1; k < candidates.size(); ++k) {
    VectorFor(0, BlockGrid::kArea,
              [index = static_cast<uint16_t>(k), low = lowest.data(), best = winner.data(),
               belief = beliefs + k * CostVolume<uint16_t>::kPlaneStride](int i) {
                best[i] = Select(belief[i] < low[i], index, best[i]);
                low[i] = Min(low[i], belief[i]);
              });
  }
  const Box box = costs.grid().box(block);
  for (int y = 0; y < box.height; ++y) {
    int32_t* row = &labels(box.x, box.y + y);
    for (int x = 0; x < box.width; ++x) row[x] = candidates[winner[y * BlockGrid::kSide + x]];
  }
}

// The labels in and around a box, the most frequent first.
std::vector<std::pair<int32_t, int>> CountLabels(const Raster<int32_t>& labels, Box box,
                                                 int reach) {
  std::vector<std::pair<int32_t, int>> votes;
  const auto vote = [&](int32_t label, int weight) {
    if (label < 0) return;
    const auto found = std::ranges::find(votes, label, &std::pair<int32_t, int>::first);
    (found == votes.end() ? votes.emplace_back(label, 0) : *found).second += weight;
  };
  // Every run inside the box, so that no pixel loses its label; samples around it.
  for (int y = box.y; y < box.y + box.height; ++y) {
    ForRuns(std::span(&labels(box.x, y), box.width),
            [&](int32_t label, int from, int to) { vote(label, to - from); });
  }
  const int step = 1 + reach / 4;
  const auto first_inside = [step](int at) {
    return at < 0 ? at + (step - 1 - at) / step * step : at;
  };
  const int left = first_inside(box.x - reach);
  const int width = std::min(box.x + box.width + reach, labels.width()) - left;
  for (int y = first_inside(box.y - reach);
       y < std::min(box.y + box.height + reach, labels.height()); y += step) {
    ForRuns(std::span(labels.row(y) + left, std::max(width, 0)),
            [&](int32_t label, int from, int to) {
              const int samples = (to + step - 1) / step - (from + step - 1) / step;
              if (samples > 0) vote(label, samples);
            });
  }
  std::ranges::stable_sort(votes, std::greater(), &std::pair<int32_t, int>::second);
  return votes;
}

}  // namespace

Candidates LabelsNearBlocks(const Raster<int32_t>& labels, int reach, size_t limit,
                            Context& context) {
  const BlockGrid grid = {labels.width(), labels.height()};
  Candidates candidates(grid.size());
  context.ParallelFor(grid.size(), [&](int block) {
    for (const auto& [label, votes] : CountLabels(labels, grid.box(block), reach)) {
      if (candidates[block].size() < limit) candidates[block].push_back(label);
    }
    std::ranges::sort(candidates[block]);
  });
  return candidates;
}

Reassigner::Reassigner(const Misfit& misfit, const EdgeWeights& edges, double lambda,
                       Context& context)
    : misfit_(misfit),
      scale_(kMaxTerm / std::max(static_cast<float>(lambda),
                                 misfit.MaxCost() + misfit.tuning().palette_price)),
      prices_(edges, scale_ * static_cast<float>(lambda), context) {}

void Reassigner::Run(Candidates candidates, const Palette& palette, Partition& partition,
                     Context& context) const {
  CostVolume<uint16_t> costs({partition.width(), partition.height()}, std::move(candidates));
  std::vector<Misfit::Block> scratch;
  context.ParallelFor(costs.grid().size(), scratch, [&](int index, Misfit::Block& block) {
    const std::span<const int32_t> labels = costs.labels(index);
    if (labels.size() == 1) {
      std::fill_n(costs.plane(index), BlockGrid::kArea, 0);  // There is nothing to choose.
      return;
    }
    block.Load(misfit_, costs.grid().box(index));
    BlockPlane<int32_t> colors;
    colors.Load(palette.colors(), costs.grid().box(index));
    for (int k = 0; k < std::ssize(labels); ++k) {
      VectorFor(0, BlockGrid::kArea,
                [scale = scale_, color = colors.data(), price = palette.PricesOf(labels[k]),
                 cost = block.CostOf(partition.models[labels[k]]).data(),
                 out = costs.plane(index, k)](int i) {
                  out[i] =
                      static_cast<uint16_t>(Round(scale * Max(0.F, cost[i] + price[color[i]])));
                });
    }
  });
  PassMessages<uint16_t>(
      costs, prices_, {.rounds = misfit_.tuning().passes},
      [&](int block, const uint16_t* beliefs) {
        ReadWinners(costs, block, beliefs, partition.labels);
      },
      context);
}

}  // namespace facet
