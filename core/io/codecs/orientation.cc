#include "core/io/codecs/orientation.h"

#include <algorithm>
#include <utility>

#include "core/base/status.h"
#include "core/io/codecs/interruption.h"

namespace facet {
namespace {

// Going down this many rows at a time, a transposition writes whole cache lines.
constexpr int kBandRows = 16;

template <typename T>
void TurnBand(const Raster<T>& stored, Orientation orientation, int top, Raster<T>& upright) {
  const int bottom = std::min(top + kBandRows, stored.height());
  for (int x = 0; x < stored.width(); ++x) {
    const int from_x = orientation.flip_x ? stored.width() - 1 - x : x;
    for (int y = top; y < bottom; ++y) {
      const int from_y = orientation.flip_y ? stored.height() - 1 - y : y;
      (orientation.transpose ? upright(y, x) : upright(x, y)) = stored(from_x, from_y);
    }
  }
}

template <typename T>
absl::Status Turn(Orientation orientation, Raster<T>& raster) {
  const RasterSize size = UprightSize({raster.width(), raster.height()}, orientation);
  Raster<T> upright(size.width, size.height);
  for (int top = 0; top < raster.height(); top += kBandRows) {
    if (Interruption::Requested()) return absl::CancelledError();
    TurnBand(raster, orientation, top, upright);
  }
  raster = std::move(upright);
  return absl::OkStatus();
}

}  // namespace

Orientation Orientation::FromTag(int tag) {
  return {.flip_x = tag == 2 || tag == 3 || tag == 7 || tag == 8,
          .flip_y = tag == 3 || tag == 4 || tag == 6 || tag == 7,
          .transpose = tag >= 5 && tag <= 8};
}

RasterSize UprightSize(RasterSize stored, Orientation orientation) {
  return orientation.transpose ? RasterSize{stored.height, stored.width} : stored;
}

absl::Status TurnUpright(Orientation orientation, Image& image) {
  if (!orientation.flip_x && !orientation.flip_y && !orientation.transpose) return absl::OkStatus();
  for (Raster<float>& channel : image.channels) FACET_RETURN_IF_ERROR(Turn(orientation, channel));
  return image.mask.empty() ? absl::OkStatus() : Turn(orientation, image.mask);
}

}  // namespace facet
