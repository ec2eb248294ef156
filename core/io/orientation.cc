#include "core/io/orientation.h"

#include <algorithm>
#include <utility>

#include "core/io/interruption.h"

namespace facet {
namespace {

// Going down this many rows at a time, a transposition writes whole cache lines.
constexpr int kBandRows = 16;

void TurnBand(const Raster<float>& stored, Orientation orientation, int top,
              Raster<float>& upright) {
  const int bottom = std::min(top + kBandRows, stored.height());
  for (int x = 0; x < stored.width(); ++x) {
    const int from_x = orientation.flip_x ? stored.width() - 1 - x : x;
    for (int y = top; y < bottom; ++y) {
      const int from_y = orientation.flip_y ? stored.height() - 1 - y : y;
      (orientation.transpose ? upright(y, x) : upright(x, y)) = stored(from_x, from_y);
    }
  }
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
  const RasterSize size = UprightSize({image.width(), image.height()}, orientation);
  for (Raster<float>& channel : image.channels) {
    Raster<float> upright(size.width, size.height);
    for (int top = 0; top < channel.height(); top += kBandRows) {
      if (Interruption::Requested()) return absl::CancelledError();
      TurnBand(channel, orientation, top, upright);
    }
    channel = std::move(upright);
  }
  return absl::OkStatus();
}

}  // namespace facet
