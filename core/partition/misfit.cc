#include "core/partition/data_terms.h"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "core/base/simd.h"

namespace facet {
namespace {

constexpr int kSide = BlockGrid::kSide;

// Not zero, so that a region of nothing but masked pixels still has a fit.
constexpr float kMaskedShare = 1e-4F;

constexpr float kHalfNear = 8;  // The disparity that pays half of the near_price.
constexpr int kNoiseCell = 8;
constexpr float kUsualUnlikeness = 0.3F;

float WeightOf(float trust, float guess) { return guess + (1 - guess) / 255 * trust; }

}  // namespace

Misfit::Misfit(const WorkingFrame& first, const WorkingFrame& second, const TwoWayMatches& matches,
               const PartitionTuning& tuning, Context& context)
    : matches_(matches.forward),
      mask_(first.mask()),
      tuning_(tuning),
      appearance_(first, second, matches.backward, tuning, context) {
  MeasureNoise(context);
}

void Misfit::MeasureNoise(Context& context) {
  const BlockGrid grid = {matches_.trust.width(), matches_.trust.height()};
  noise_ = {grid.columns() * kSide / kNoiseCell, grid.rows() * kSide / kNoiseCell, 0};
  if (tuning_.noise_share == 0) return;
  std::vector<Block> blocks;
  context.ParallelFor(grid.size(), blocks, [&](int index, Block& block) {
    const Box box = grid.box(index);
    block.Load(*this, box);
    const BlockPlane<float>& unlikeness = block.UnlikenessOfMatches();
    for (int top = 0; top < box.height; top += kNoiseCell) {
      std::array<float, kSide> columns = {};
      for (int y = top; y < std::min(top + kNoiseCell, box.height); ++y) {
        VectorFor(0, box.width,
                  [sum = columns.data(), unlike = &unlikeness[y * kSide],
                   trust = &matches_.trust(box.x, box.y + y)](int x) {
                    sum[x] += Select(trust[x] > 0, unlike[x] - kUsualUnlikeness, 0.F);
                  });
      }
      for (int x = 0; x < box.width; ++x) {
        noise_((box.x + x) / kNoiseCell, (box.y + top) / kNoiseCell) +=
            columns[x] * tuning_.noise_share / (kNoiseCell * kNoiseCell);
      }
    }
  });
}

void Misfit::Block::Load(const Misfit& misfit, Box box) {
  misfit_ = &misfit;
  box_ = box;
  claims_.count = box.height * kSide;
  const Matches& matches = misfit.matches_;
  for (int c = 0; c < matches.field.component_count(); ++c) matched_[c].Load(matches.field[c], box);
  trust_.Load(matches.trust, box);
  claims_.looks.Load(misfit.appearance_.looks(), box);
  Vectorized([&] {
    for (int y = 0; y < kSide; ++y) {
      const float* noise = &misfit.noise_(box.x / kNoiseCell, (box.y + y) / kNoiseCell);
      for (int x = 0; x < kSide; x += kNoiseCell)
        std::fill_n(&claims_.noise[y * kSide + x], kNoiseCell, noise[x / kNoiseCell]);
    }
  });
  VectorFor(0, claims_.count, [this, box](int i) {
    const int row = i / kSide;
    claims_.x[i] = box.x + i % kSide;
    claims_.y[i] = box.y + row;
  });
  if (!misfit.mask_.empty()) kept_.Load(misfit.mask_, box);
}

const BlockPlane<float>& Misfit::Block::CostOf(const RegionModel& model) {
  for (int c = 0; c < misfit_->matches_.field.component_count(); ++c) {
    VectorFor(0, claims_.count,
              [corner = static_cast<float>(model[c].At(box_.x, box_.y)),
               dx = static_cast<float>(model[c].dx), dy = static_cast<float>(model[c].dy),
               values = claims_.values[c].data()](int i) {
                const int row = i / kSide;
                values[i] = corner + dx * (i % kSide) + dy * row;
              });
  }
  return Evaluate();
}

const BlockPlane<float>& Misfit::Block::CostOf(const Field& field) {
  for (int c = 0; c < field.component_count(); ++c) claims_.values[c].Load(field[c], box_);
  return Evaluate();
}

const BlockPlane<float>& Misfit::Block::UnlikenessOfMatches() {
  claims_.values = matched_;
  misfit_->appearance_.Compare(claims_, cost_);
  return cost_;
}

void Misfit::Block::Load(const Misfit& misfit, std::span<const int32_t, kSample> pixels) {
  misfit_ = &misfit;
  claims_.count = kModels * kSample;
  const auto gather = [&](auto& plane, auto value_at) {
    std::ranges::transform(pixels, plane.begin(), value_at);
    for (int k = 1; k < kModels; ++k)
      std::copy_n(plane.begin(), kSample, plane.begin() + k * kSample);
  };
  const auto in = [](const auto& raster) { return [&raster](int32_t i) { return raster[i]; }; };
  const Matches& matches = misfit.matches_;
  const int width = matches.trust.width();
  for (int c = 0; c < matches.field.component_count(); ++c)
    gather(matched_[c], in(matches.field[c]));
  gather(trust_, in(matches.trust));
  gather(claims_.looks, in(misfit.appearance_.looks()));
  gather(claims_.noise,
         [&](int32_t i) { return misfit.noise_(i % width / kNoiseCell, i / width / kNoiseCell); });
  gather(claims_.x, [&](int32_t i) { return i % width; });
  gather(claims_.y, [&](int32_t i) { return i / width; });
  if (!misfit.mask_.empty()) gather(kept_, in(misfit.mask_));
}

auto Misfit::Block::SumsOf(const std::array<RegionModel, kModels>& models)
    -> std::array<float, kModels> {
  for (int k = 0; k < kModels; ++k) {
    for (int c = 0; c < misfit_->matches_.field.component_count(); ++c) {
      VectorFor(0, kSample,
                [this, model = models[k][c], values = &claims_.values[c][k * kSample]](int i) {
                  values[i] = static_cast<float>(model.At(claims_.x[i], claims_.y[i]));
                });
    }
  }
  Evaluate();
  std::array<float, kModels> sums = {};
  for (int i = 0; i < kSample; ++i) {
    for (int k = 0; k < kModels; ++k) sums[k] += cost_[k * kSample + i];
  }
  return sums;
}

const BlockPlane<float>& Misfit::Block::Evaluate() {
  VectorFor(0, claims_.count,
            [this, near = misfit_->tuning_.near_price, guess = misfit_->tuning_.guess,
             penalty = misfit_->penalty()](int i) {
              const float du = claims_.values[0][i] - matched_[0][i];
              const float dv = claims_.values[1][i] - matched_[1][i];
              const float disparity = std::abs(claims_.values[0][i]);
              cost_[i] =
                  WeightOf(trust_[i], guess) * penalty(du * du + dv * dv) +
                  near * Max(0.F, 1 - trust_[i] / kSomeTrust) * disparity / (disparity + kHalfNear);
            });
  misfit_->appearance_.AddCosts(claims_, cost_);
  if (!misfit_->mask_.empty())
    VectorFor(0, claims_.count, [this](int i) { cost_[i] = Select(kept_[i] > 0, cost_[i], 0.F); });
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
  const float reach = tuning_.fit_reach * tuning_.cap + knee;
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
