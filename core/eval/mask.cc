#include "core/eval/mask.h"

#include <cstddef>

#include "core/base/status.h"
#include "facet/io.h"

namespace facet {

absl::StatusOr<Raster<uint8_t>> LoadTruthMask(const std::filesystem::path& path) {
  constexpr float kWhite = 254.5F / 255;
  FACET_ASSIGN_OR_RETURN(const Image image, LoadImage(path));
  Raster<uint8_t> mask(image.width(), image.height(), 255);
  for (const Raster<float>& channel : image.channels) {
    for (size_t pixel = 0; pixel < mask.size(); ++pixel) {
      if (!(channel[pixel] >= kWhite)) mask[pixel] = 0;
    }
  }
  return mask;
}

}  // namespace facet
