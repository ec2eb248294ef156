#include "core/image/grey.h"

#include "core/base/simd.h"

namespace facet {

Raster<float> ToGrey(const Image& image, Context& context) {
  if (image.channels.size() == 1) return image.channels[0];
  Raster<float> grey(image.width(), image.height());
  context.ForRows(grey, [&](int y) {
    const float* red = image.channels[0].row(y);
    const float* green = image.channels[1].row(y);
    const float* blue = image.channels[2].row(y);
    float* out = grey.row(y);
    VectorFor(0, grey.width(), [=](int x) {
      out[x] = green[x] + 0.299F * (red[x] - green[x]) + 0.114F * (blue[x] - green[x]);
    });
  });
  return grey;
}

}  // namespace facet
