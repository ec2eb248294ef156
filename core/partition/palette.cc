#include "core/partition/data_terms.h"

#include <algorithm>
#include <numeric>

#include "core/base/simd.h"
#include "core/image/color_bins.h"
#include "core/image/filters.h"
#include "core/regions/partition.h"

namespace facet {
namespace {

constexpr int kStep = 2;  // Between the pixels that are counted.
// In such pixels: the weight of one with no match, and an imagined number that a region lacks.
constexpr float kGuessWeight = 0.02F;
constexpr float kUnseen = 30;
constexpr int kMostPalettes = 4096;  // Bounds the memory.

}  // namespace

Palette::Palette(const Image& image, const Raster<uint8_t>& trust, const PartitionTuning& tuning,
                 Context& context)
    : trust_(trust), price_(tuning.palette_price), knee_(tuning.palette_knee) {
  const size_t last = image.channels.size() - 1;
  const auto bin = [](float red, float green, float blue) { return ColorBinOf(red, green, blue); };
  colors_ = Map(context, bin, image.channels[0], image.channels[last / 2], image.channels[last]);
}

double Palette::Learn(const Partition& partition, Context& context) {
  const int64_t least_area = std::max<int64_t>(16, std::ssize(colors_) / kMostPalettes);
  int count = 1;
  rows_ = AreasOf(partition.labels, partition.size(), context);
  for (int32_t& row : rows_) row = row >= least_area ? count++ : 0;
  Raster<int32_t> pixels(kColorBins, count, 0);
  prices_ = {kColorBins, count, 0};
  for (int y = 0; y < colors_.height(); y += kStep) {
    context.Poll();
    ForRuns(partition.labels, y, [&](int32_t label, int begin, int end) {
      int32_t* counts = pixels.row(rows_[label]);
      float* weights = prices_.row(rows_[label]);
      for (int x = begin + (begin + y / kStep) % kStep; x < end; x += kStep) {
        ++counts[colors_(x, y)];
        weights[colors_(x, y)] += Select(trust_(x, y) > 0, 1.F, kGuessWeight);
      }
    });
  }
  double total = 0;
  for (int row = 0; row < count; ++row) {
    float* prices = prices_.row(row);
    const float knee = knee_ * (std::accumulate(prices, prices + kColorBins, 0.F) + kUnseen);
    VectorFor(0, kColorBins, [=, price = price_](int color) {
      prices[color] = price * Select(row == 0, 0.5F, knee / (knee + prices[color]));
    });
    total += std::inner_product(prices, prices + kColorBins, pixels.row(row), 0.0);
  }
  return kStep * kStep * total;
}

}  // namespace facet
