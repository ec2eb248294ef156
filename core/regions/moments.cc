#include "core/regions/moments.h"

#include <algorithm>
#include <cmath>
#include <utility>

namespace facet {
namespace {

constexpr int kRowsPerBand = 16;

template <int kComponents>
void AddRun(const SampleRow& row, int y, int begin, int end, Moments& moments) {
  Moments run = {.area = end - begin};
  for (int x = begin; x < end; ++x) {
    const double w = row.weight[x];
    const double wx = w * x;
    run.mass += row.mass[x];
    run.w += w;
    run.x += wx;
    run.xx += wx * x;
    for (int c = 0; c < kComponents; ++c) {
      const double f = row.values[c][x];
      run.components[c].f += w * f;
      run.components[c].fx += wx * f;
      run.components[c].ff += w * f * f;
    }
  }
  run.y = run.w * y;
  run.xy = run.x * y;
  run.yy = run.y * y;
  for (int c = 0; c < kComponents; ++c) run.components[c].fy = run.components[c].f * y;
  moments += run;
}

}  // namespace

Moments& Moments::operator+=(const Moments& other) {
  area += other.area;
  mass += other.mass;
  w += other.w;
  x += other.x;
  y += other.y;
  xx += other.xx;
  xy += other.xy;
  yy += other.yy;
  for (size_t c = 0; c < components.size(); ++c) {
    components[c].f += other.components[c].f;
    components[c].fx += other.components[c].fx;
    components[c].fy += other.components[c].fy;
    components[c].ff += other.components[c].ff;
  }
  return *this;
}

Model Moments::Fit(double stiffness) const {
  const double mean_x = x / w;
  const double mean_y = y / w;
  const double sxx = xx - x * mean_x + stiffness;
  const double sxy = xy - x * mean_y;
  const double syy = yy - y * mean_y + stiffness;
  const double inverse = 1 / (sxx * syy - sxy * sxy);
  Model model;
  for (size_t c = 0; c < components.size(); ++c) {
    const Component& sums = components[c];
    if (std::isfinite(stiffness)) {
      const double sfx = sums.fx - sums.f * mean_x;
      const double sfy = sums.fy - sums.f * mean_y;
      model[c].dx = (syy * sfx - sxy * sfy) * inverse;
      model[c].dy = (sxx * sfy - sxy * sfx) * inverse;
    }
    model[c].offset = sums.f / w - model[c].dx * mean_x - model[c].dy * mean_y;
  }
  return model;
}

double Moments::MeanSquaredError(const Model& model) const {
  double sum = 0;
  for (size_t c = 0; c < components.size(); ++c) {
    const Component& sums = components[c];
    const auto [o, dx, dy] = model[c];
    sum += sums.ff + o * (o * w + 2 * (dx * x + dy * y - sums.f)) +
           dx * (dx * xx + 2 * (dy * xy - sums.fx)) + dy * (dy * yy - 2 * sums.fy);
  }
  return std::max(0.0, sum / w);
}

std::vector<Moments> SumMoments(const Partition& partition,
                                const std::function<void(int y, SampleRow& row)>& sample,
                                Context& context) {
  struct Scratch {
    SampleRow row;
    std::vector<int32_t> slots;  // Where the band keeps each label's sums, plus 1.
  };
  using Band = std::vector<std::pair<int32_t, Moments>>;
  std::vector<Band> bands((partition.height() + kRowsPerBand - 1) / kRowsPerBand);
  std::vector<Scratch> scratches;
  const auto add_run = partition.components == 1 ? AddRun<1> : AddRun<2>;
  context.ParallelFor(static_cast<int>(bands.size()), scratches, [&](int index, Scratch& scratch) {
    SampleRow& row = scratch.row;
    for (auto* values : {&row.values.front(), &row.values.back(), &row.weight, &row.mass}) {
      values->resize(partition.width());
    }
    scratch.slots.resize(partition.size());
    Band& band = bands[index];
    for (int y = index * kRowsPerBand; y < std::min(partition.height(), (index + 1) * kRowsPerBand);
         ++y) {
      sample(y, row);
      ForRuns(partition.labels, y, [&](int32_t label, int begin, int end) {
        if (label == kMaskedLabel) return;
        int32_t& slot = scratch.slots[label];
        if (slot == 0) {
          band.emplace_back(label, Moments());
          slot = static_cast<int32_t>(band.size());
        }
        add_run(row, y, begin, end, band[slot - 1].second);
      });
    }
    for (const auto& [label, unused] : band) scratch.slots[label] = 0;
  });

  std::vector<Moments> moments(partition.size());
  for (const Band& band : bands) {
    context.Poll();
    for (const auto& [label, sums] : band) moments[label] += sums;
  }
  return moments;
}

}  // namespace facet
