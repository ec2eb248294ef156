#include "core/regions/moments.h"

#include <algorithm>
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
