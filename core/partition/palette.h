// The part of the data term that asks whether a pixel has a colour that its region is known to
// have. Where nothing matches, as in an occlusion or on a blank wall, this says where a pixel
// belongs.

#ifndef FACET_CORE_PARTITION_PALETTE_H_
#define FACET_CORE_PARTITION_PALETTE_H_

#include <cstdint>
#include <vector>

#include "core/base/context.h"
#include "core/partition/tuning.h"
#include "core/regions/partition.h"
#include "facet/raster.h"

namespace facet {

class Palette {
 public:
  // Keeps a reference to the trust, which says what a region is known to have.
  Palette(const Image& image, const Raster<uint8_t>& trust, const PartitionTuning& tuning,
          Context& context);

  // Learns the colours of each label, and returns what all pixels pay for theirs.
  double Learn(const Partition& partition, Context& context);

  // Each pixel's colour, as an index into the prices.
  const Raster<uint16_t>& colors() const { return colors_; }
  // A label that is new or tiny has one price for all colours.
  const float* PricesOf(int32_t label) const {
    return prices_.row(label < std::ssize(rows_) ? rows_[label] : 0);
  }

 private:
  const Raster<uint8_t>& trust_;
  const float price_;
  const float knee_;
  Raster<uint16_t> colors_;
  std::vector<int32_t> rows_;  // Of the prices, for each label.
  Raster<float> prices_;
};

}  // namespace facet

#endif  // FACET_CORE_PARTITION_PALETTE_H_
