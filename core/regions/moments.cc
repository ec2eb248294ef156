#include "core/regions/moments.h"
#include "core/base/simd.h"

#include <algorithm>
#include <utility>

namespace facet {
namespace {

constexpr int kRowsPerBand = 16;

// Each of four lanes sums every fourth pixel. Their number is fixed, so the CPU changes no bit.
constexpr int kLanes = 4;
using Doubles [[gnu::vector_size(kLanes * sizeof(double))]] = double;

// The row has slack for whole vectors.
template <int kComponents>
void AddRun(const SampleRow& row, int y, int begin, int end, Moments& moments) {
  struct {
    Doubles mass, w, x, xx, f[kComponents], fx[kComponents], ff[kComponents];
  } sums = {};
  Doubles x = Doubles{0, 1, 2, 3} + static_cast<double>(begin);
  for (int i = begin; i < end; i += kLanes, x += kLanes) {
    const auto load = [&](const std::vector<float>& values, Doubles& to) {
      to = Doubles{values[i], values[i + 1], values[i + 2], values[i + 3]};
      to = x < static_cast<double>(end) ? to : 0;
    };
    Doubles w;
    Doubles value;
    load(row.weight, w);
    load(row.mass, value);
    sums.mass += value;
    sums.w += w;
    sums.x += w * x;
    sums.xx += w * x * x;
    for (int c = 0; c < kComponents; ++c) {
      load(row.values[c], value);
      sums.f[c] += w * value;
      sums.fx[c] += w * x * value;
      sums.ff[c] += w * value * value;
    }
  }
  const auto total = [](const Doubles& sum) { return (sum[0] + sum[1]) + (sum[2] + sum[3]); };
  Moments run = {.area = end - begin,
                 .mass = total(sums.mass),
                 .w = total(sums.w),
                 .x = total(sums.x),
                 .xx = total(sums.xx)};
  for (int c = 0; c < kComponents; ++c)
    run.components[c] = {.f = total(sums.f[c]), .fx = total(sums.fx[c]), .ff = total(sums.ff[c])};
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
  context.ParallelFor(static_cast<int>(bands.size()), scratches, [&](int index, Scratch& scratch) {
    SampleRow& row = scratch.row;
    for (auto* values : {&row.values.front(), &row.values.back(), &row.weight, &row.mass}) {
      values->resize(partition.width() + kLanes);
    }
    scratch.slots.resize(partition.size());
    Band& band = bands[index];
    for (int y = index * kRowsPerBand; y < std::min(partition.height(), (index + 1) * kRowsPerBand);
         ++y) {
      sample(y, row);
      Vectorized([&] {
        ForRuns(partition.labels, y, [&](int32_t label, int begin, int end) {
          if (label == kMaskedLabel) return;
          int32_t& slot = scratch.slots[label];
          if (slot == 0) {
            band.emplace_back(label, Moments());
            slot = static_cast<int32_t>(band.size());
          }
          Moments& sums = band[slot - 1].second;
          partition.components == 1 ? AddRun<1>(row, y, begin, end, sums)
                                    : AddRun<2>(row, y, begin, end, sums);
        });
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
