#include "core/regions/region_bound.h"

#include <algorithm>
#include <numeric>
#include <utility>

#include "core/base/random.h"
#include "core/regions/partition.h"

namespace facet {
namespace {

constexpr int32_t kOpen = kMaskedLabel - 1;

// Breadth first, so that each open pixel joins the nearest piece.
void GrowOverOpenPixels(Raster<int32_t>& labels, Context& context) {
  std::vector<int32_t> reached;
  reached.reserve(labels.size());
  for (int32_t i = 0; i < std::ssize(labels); ++i) {
    if (labels[i] >= 0) reached.push_back(i);
  }
  for (size_t next = 0; next < reached.size(); ++next) {
    if (next % 65536 == 0) context.Poll();
    const int x = reached[next] % labels.width();
    const int y = reached[next] / labels.width();
    for (const auto& [i, j] : {std::pair(x - 1, y), {x + 1, y}, {x, y - 1}, {x, y + 1}}) {
      if (!labels.contains(i, j) || labels(i, j) != kOpen) continue;
      labels(i, j) = labels(x, y);
      reached.push_back(j * labels.width() + i);
    }
  }
  std::ranges::replace(labels.values(), kOpen, kMaskedLabel);
}

}  // namespace

std::vector<int32_t> AreasOf(const Raster<int32_t>& labels, int count, Context& context) {
  std::vector<int32_t> areas(count);
  for (int y = 0; y < labels.height(); ++y) {
    context.Poll();
    ForRuns(labels, y, [&](int32_t label, int begin, int end) {
      if (label != kMaskedLabel) areas[label] += end - begin;
    });
  }
  return areas;
}

std::vector<int32_t> KeepLargestPieces(int count, Raster<int32_t>& labels, Context& context) {
  std::vector<int32_t> kept(count);
  std::iota(kept.begin(), kept.end(), 0);
  const int64_t most = MostRegions(std::ssize(labels));
  if (count <= most) return kept;

  // Chance settles ties, which spreads the kept pieces evenly over noise.
  const std::vector<int32_t> areas = AreasOf(labels, count, context);
  std::ranges::nth_element(kept, kept.begin() + most, std::greater(), [&](int32_t piece) {
    return std::pair(areas[piece], RandomBits(0, piece));
  });
  kept.resize(most);
  std::ranges::sort(kept);
  std::vector<int32_t> new_label(count, kOpen);
  for (int32_t i = 0; i < most; ++i) new_label[kept[i]] = i;
  Relabel(new_label, labels, context);
  GrowOverOpenPixels(labels, context);
  return kept;
}

}  // namespace facet
