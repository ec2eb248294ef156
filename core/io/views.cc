#include "core/io/views.h"

#include <algorithm>

namespace facet {
namespace {

template <typename T>
Raster<T> Half(const Raster<T>& whole, int side) {
  Raster<T> half(whole.width() / 2, whole.height());
  for (int y = 0; y < half.height(); ++y) {
    std::copy_n(&whole(side * half.width(), y), half.width(), half.row(y));
  }
  return half;
}

// A view in which nothing is masked is solved like one without a mask.
void DropIdleMask(Image& image) {
  if (std::ranges::count(image.mask.values(), 0) == 0) image.mask = {};
}

}  // namespace

std::array<Image, 2> SplitSideBySide(Image frame) {
  std::array<Image, 2> views;
  for (Raster<float>& channel : frame.channels) {
    for (const int side : {0, 1}) views[side].channels.push_back(Half(channel, side));
    channel = {};
  }
  for (const int side : {0, 1}) {
    views[side].bit_depth = frame.bit_depth;
    if (!frame.mask.empty()) views[side].mask = Half(frame.mask, side);
    DropIdleMask(views[side]);
  }
  return views;
}

void ApplyMask(const Image& mask, Image& image) {
  if (image.mask.empty()) image.mask = Raster<uint8_t>(image.width(), image.height(), 255);
  for (size_t i = 0; i < image.mask.size(); ++i) {
    const bool black = std::ranges::all_of(
        mask.channels, [i](const Raster<float>& channel) { return channel[i] == 0; });
    if (black || (!mask.mask.empty() && mask.mask[i] == 0)) image.mask[i] = 0;
  }
  DropIdleMask(image);
}

}  // namespace facet
