#include "core/regions/describe.h"

#include <algorithm>
#include <cmath>
#include <limits>
#include <numeric>
#include <optional>
#include <tuple>
#include <utility>

#include "core/regions/outline.h"

namespace facet {
namespace {

struct Tally {
  int64_t area = 0;
  int64_t rim = 0;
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
  bool masked = false;
  for (int y = 0; y < partition.height(); ++y) {
    context.Poll();
    ForRuns(partition.labels, y, [&](int32_t label, int begin, int end) {
      masked = masked || label == kMaskedLabel;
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
      if (y == 0 || y + 1 == partition.height()) tally.rim += length;
      tally.rim += (begin == 0 ? 1 : 0) + (end == partition.width() ? 1 : 0);
    });
  }
  for (int y = 0; masked && y < partition.height(); ++y) {
    context.Poll();
    ForBoundaryEdges(partition.labels, y, [&](const BoundaryEdge& edge) {
      const auto [low, high] = std::minmax(edge.own, edge.other);
      if (low == kMaskedLabel) ++tallies[high].rim;
    });
  }
  return tallies;
}

}  // namespace

RatedPartition DescribeRegions(Partition partition, Raster<uint8_t> confidence, Context& context) {
  std::vector<Tally> tallies;
  std::vector<BoundaryWith<Course>> boundaries;
  const auto course = [](const BoundaryEdge& edge) { return Course::Of(edge); };
  context.SideBySide([&] { tallies = TallyRegions(partition, confidence, context); },
                     [&] { boundaries = SumBoundaries(partition.labels, course, context); });
  std::vector<int32_t> order(partition.size());
  std::iota(order.begin(), order.end(), 0);
  std::ranges::stable_sort(order, std::greater(), [&](int32_t i) { return tallies[i].area; });

  std::vector<Region> regions;
  regions.reserve(order.size());
  std::vector<RegionModel> models;
  std::vector<double> rims;
  std::vector<int32_t> new_label(order.size());
  for (const int32_t old : order) {
    if (old % 1024 == 0) context.Poll();
    const Tally& tally = tallies[old];
    const auto mean = [&](int64_t sum) {
      return static_cast<double>(sum) / static_cast<double>(tally.area);
    };
    rims.push_back(static_cast<double>(tally.rim));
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

  for (auto& boundary : boundaries)
    std::tie(boundary.a, boundary.b) = std::minmax(new_label[boundary.a], new_label[boundary.b]);
  CombineRepeats(boundaries, context);
  return {std::move(partition), std::move(confidence), std::move(regions), std::move(boundaries),
          std::move(rims)};
}

std::vector<Region> OutlinedRegions(const RatedPartition& partition, Context& context) {
  // In pixels. Planes that meet at a crease, or patches of one curved surface, miss by less.
  constexpr double kLeastStep = 0.5;
  std::vector<Region> regions = partition.regions;
  if (context.rasters().outlines) {
    std::vector<std::vector<Ring>> outlines =
        TraceOutlines(partition.labels, partition.size(), context);
    for (Region& region : regions) region.outline = std::move(outlines[region.id]);
  }
  // Their order leaves each list of neighbours sorted.
  for (const auto& [a, b, course] : partition.boundaries) {
    const double lead = course.MeanOf(regions[a].model[0]) - course.MeanOf(regions[b].model[0]);
    std::optional<int> front;
    if (partition.components == 1 && std::abs(lead) >= kLeastStep) front = lead > 0 ? a : b;
    regions[a].neighbors.push_back({b, static_cast<int64_t>(course.length), front});
    regions[b].neighbors.push_back({a, static_cast<int64_t>(course.length), front});
  }
  return regions;
}

}  // namespace facet
