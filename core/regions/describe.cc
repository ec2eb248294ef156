#include "core/regions/describe.h"

#include <algorithm>
#include <limits>
#include <numeric>
#include <tuple>
#include <utility>

#include "core/regions/boundaries.h"

namespace facet {
namespace {

struct Tally {
  int64_t area = 0;
  int64_t sum_x = 0;
  int64_t sum_y = 0;
  int64_t confidence = 0;
  int left = std::numeric_limits<int>::max();
  int top = std::numeric_limits<int>::max();
  int right = 0;  // One past the last.
  int bottom = 0;
};

std::vector<Tally> TallyRegions(const Partition& partition, const Raster<uint8_t>& confidence,
                                Context& context) {
  std::vector<Tally> tallies(partition.size());
  for (int y = 0; y < partition.height(); ++y) {
    context.Poll();
    ForRuns(partition.labels, y, [&](int32_t label, int begin, int end) {
      if (label == kMaskedLabel) return;
      Tally& tally = tallies[label];
      const int64_t length = end - begin;
      tally.area += length;
      tally.sum_x += length * (begin + end - 1) / 2;
      tally.sum_y += length * y;
      tally.confidence +=
          std::accumulate(confidence.row(y) + begin, confidence.row(y) + end, int64_t{0});
      tally.left = std::min(tally.left, begin);
      tally.top = std::min(tally.top, y);
      tally.right = std::max(tally.right, end);
      tally.bottom = y + 1;
    });
  }
  return tallies;
}

}  // namespace

std::vector<Region> DescribeRegions(Partition& partition, const Raster<uint8_t>& confidence,
                                    Context& context) {
  std::vector<Tally> tallies;
  std::vector<Boundary> boundaries;
  context.SideBySide([&] { tallies = TallyRegions(partition, confidence, context); },
                     [&] { boundaries = FindBoundaries(partition.labels, nullptr, context); });
  std::vector<int32_t> order(partition.size());
  std::iota(order.begin(), order.end(), 0);
  std::ranges::stable_sort(order, std::greater(), [&](int32_t i) { return tallies[i].area; });

  std::vector<Region> regions;
  regions.reserve(order.size());
  std::vector<RegionModel> models;
  std::vector<int32_t> new_label(order.size());
  for (const int32_t old : order) {
    if (old % 1024 == 0) context.Poll();
    const Tally& tally = tallies[old];
    const auto mean = [&](int64_t sum) {
      return static_cast<double>(sum) / static_cast<double>(tally.area);
    };
    const RegionModel& model = models.emplace_back(partition.models[old]);
    new_label[old] = static_cast<int32_t>(regions.size());
    regions.push_back(
        {.id = new_label[old],
         .area = tally.area,
         .box = {tally.left, tally.top, tally.right - tally.left, tally.bottom - tally.top},
         .centroid = {mean(tally.sum_x), mean(tally.sum_y)},
         .confidence = mean(tally.confidence) / 255,
         .model = {model.components.begin(), model.components.begin() + partition.components}});
  }
  partition.models = std::move(models);
  Relabel(new_label, partition.labels, context);

  for (Boundary& boundary : boundaries)
    std::tie(boundary.a, boundary.b) = std::minmax(new_label[boundary.a], new_label[boundary.b]);
  CombineRepeats(boundaries, context);
  // Their order leaves each list of neighbours sorted.
  for (const Boundary& boundary : boundaries) {
    regions[boundary.a].neighbors.push_back({.id = boundary.b, .shared_length = boundary.length});
    regions[boundary.b].neighbors.push_back({.id = boundary.a, .shared_length = boundary.length});
  }
  return regions;
}

}  // namespace facet
