#include "core/partition/misfit.h"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "core/base/simd.h"

namespace facet {
namespace {

constexpr int kSide = BlockGrid::kSide;

// Not zero, so that a region of nothing but masked pixels still has a fit.
constexpr float kMaskedShare = 1e-4F;

float WeightOf(float trust, float guess) { return guess + (1 - guess) / 255 * trust; }

}  // namespace

Misfit::Misfit(const Image& first, const Image& second, const TwoWayMatches& matches,
               const PartitionTuning& tuning, Context& context)
    : matches_(matches.forward),
      mask_(first.mask),
      tuning_(tuning),
      appearance_(first, second, matches.backward, tuning, context) {}

void Misfit::Block::Load(const Misfit& misfit, Box box) {
  misfit_ = &misfit;
  box_ = box;
  const Matches& matches = misfit.matches_;
  for (int c = 0; c < matches.field.component_count(); ++c) matched_[c].Load(matches.field[c], box);
  trust_.Load(matches.trust, box);
  looks_.Load(misfit.appearance_.looks(), box);
  if (!misfit.mask_.empty()) kept_.Load(misfit.mask_, box);
}

const BlockPlane<float>& Misfit::Block::CostOf(const RegionModel& model) {
  for (int c = 0; c < misfit_->matches_.field.component_count(); ++c) {
    VectorFor(0, BlockGrid::kArea,
              [corner = static_cast<float>(model[c].At(box_.x, box_.y)),
               dx = static_cast<float>(model[c].dx), dy = static_cast<float>(model[c].dy),
               values = values_[c].data()](int i) {
                const int row = i / kSide;
                values[i] = corner + dx * (i % kSide) + dy * row;
              });
  }
  return Evaluate();
}

const BlockPlane<float>& Misfit::Block::CostOf(const Field& field) {
  for (int c = 0; c < field.component_count(); ++c) values_[c].Load(field[c], box_);
  return Evaluate();
}

const BlockPlane<float>& Misfit::Block::Evaluate() {
  VectorFor(0, BlockGrid::kArea,
            [this, guess = misfit_->tuning_.guess, penalty = misfit_->penalty()](int i) {
              const float du = values_[0][i] - matched_[0][i];
              const float dv = values_[1][i] - matched_[1][i];
              cost_[i] = WeightOf(trust_[i], guess) * penalty(du * du + dv * dv);
            });
  misfit_->appearance_.AddCosts(box_, looks_, values_, cost_);
  if (!misfit_->mask_.empty())
    VectorFor(0, BlockGrid::kArea,
              [this](int i) { cost_[i] = Select(kept_[i] > 0, cost_[i], 0.F); });
  return cost_;
}

double Misfit::Total(const Field& field, Context& context) const {
  const BlockGrid grid = {field.width(), field.height()};
  std::vector<double> sums(grid.size());
  std::vector<Block> blocks;
  context.ParallelFor(grid.size(), blocks, [&](int index, Block& block) {
    const Box box = grid.box(index);
    block.Load(*this, box);
    const BlockPlane<float>& cost = block.CostOf(field);
    std::array<float, kSide> columns = {};
    for (int y = 0; y < box.height; ++y) {
      for (int x = 0; x < kSide; ++x) columns[x] += cost[y * kSide + x];
    }
    sums[index] = std::accumulate(columns.begin(), columns.begin() + box.width, 0.0);
  });
  return std::accumulate(sums.begin(), sums.end(), 0.0);
}

std::vector<Moments> Misfit::FreshMoments(const Partition& partition, Context& context) const {
  const auto sample = [&](int y, SampleRow& row) {
    for (int c = 0; c < partition.components; ++c) {
      std::copy_n(matches_.field[c].row(y), partition.width(), row.values[c].begin());
    }
    Reweigh(y, row);
  };
  return SumMoments(partition, sample, context);
}

std::vector<Moments> Misfit::RobustMoments(const Partition& partition, Context& context) const {
  const auto sample = [&](int y, SampleRow& row) {
    EvaluateRow(partition, y, {row.values[0].data(), row.values[1].data()});
    Reweigh(y, row);
  };
  return SumMoments(partition, sample, context);
}

// Turns the row's present values into the targets of a fit, each pulled towards its match.
void Misfit::Reweigh(int y, SampleRow& row) const {
  const int last = matches_.field.component_count() - 1;
  const float knee = tuning_.knee;
  const float reach = tuning_.cap + knee;
  VectorFor(0, matches_.trust.width(),
            [=, guess = tuning_.guess * tuning_.guess_in_fit, inertia = tuning_.inertia,
             hold = tuning_.hold, trust = matches_.trust.row(y), match_u = matches_.field[0].row(y),
             match_v = matches_.field[last].row(y), u = row.values[0].data(),
             v = row.values[1].data(), weight = row.weight.data(), mass = row.mass.data()](int x) {
              const float du = match_u[x] - u[x];
              const float dv = last * (match_v[x] - v[x]);
              const float squared = du * du + dv * dv;
              const float inlier = Select(squared < reach * reach, WeightOf(trust[x], guess), 0.F);
              const float pull = inlier * knee / std::sqrt(squared + knee * knee);
              const float share = pull / (pull + inertia);
              weight[x] = pull + inertia;
              mass[x] = inlier + hold;
              u[x] += share * du;
              v[x] += share * dv;
            });
  if (mask_.empty()) return;
  VectorFor(0, mask_.width(),
            [kept = mask_.row(y), weight = row.weight.data(), mass = row.mass.data()](int x) {
              const float share = Select(kept[x] != 0, 1.F, kMaskedShare);
              weight[x] *= share;
              mass[x] *= share;
            });
}

}  // namespace facet
