#include "core/scene/sample_grid.h"

#include <algorithm>
#include <cmath>

namespace facet {
namespace {

constexpr double kSamples = 25'000;

}  // namespace

SampleGrid::SampleGrid(const RatedPartition& partition, const Image& image, Context& context,
                       double share)
    : spacing_(std::max(2, static_cast<int>(std::lround(
                               std::sqrt(partition.labels.size() / (share * kSamples)))))) {
  Raster samples((image.width() + spacing_ - 1) / spacing_,
                 (image.height() + spacing_ - 1) / spacing_);
  swap(samples);
  const size_t last = image.channels.size() - 1;
  context.ForRows(*this, [&](int row) {
    const int y = std::min(row * spacing_ + spacing_ / 2, image.height() - 1);
    for (int column = 0; column < width(); ++column) {
      const int x = std::min(column * spacing_ + spacing_ / 2, image.width() - 1);
      const int32_t label = partition.labels(x, y);
      const bool stereo = label != kMaskedLabel && partition.regions[label].model.size() == 1;
      (*this)(column, row) = {
          static_cast<float>(x),
          static_cast<float>(y),
          stereo ? static_cast<float>(partition.regions[label].model[0].At(x, y)) : 0,
          label,
          partition.confidence(x, y) / 255.F,
          ColorBinOf(image.channels[0](x, y), image.channels[last / 2](x, y),
                     image.channels[last](x, y))};
    }
  });
}

GridSample SampleGrid::StandInFor(const Region& region) const {
  const auto [x, y] = region.centroid;
  return {static_cast<float>(x),
          static_cast<float>(y),
          region.model.size() == 1 ? static_cast<float>(region.model[0].At(x, y)) : 0,
          region.id,
          static_cast<float>(region.confidence),
          (*this)(static_cast<int>(x) / spacing_, static_cast<int>(y) / spacing_).color};
}

}  // namespace facet
