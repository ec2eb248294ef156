#include "core/image/edge_weights.h"

#include <algorithm>
#include <cmath>

#include "core/base/simd.h"

namespace facet {
namespace {

// Sensor noise makes steps of this size. Busy images raise the bar further.
constexpr float kFaintStep = 0.0095F;

// The largest change of any channel from row y's pixel x to the one `offset` further in memory.
auto StepsFrom(const Image& image, int y, ptrdiff_t offset) {
  const size_t last = image.channels.size() - 1;
  return [offset, a = image.channels[0].row(y), b = image.channels[last / 2].row(y),
          c = image.channels[last].row(y)](int x) {
    return Max(Max(std::abs(a[x + offset] - a[x]), std::abs(b[x + offset] - b[x])),
               std::abs(c[x + offset] - c[x]));
  };
}

float MeanStep(const Image& image) {
  const int stride = 1 + image.height() / 32;
  double sum = 0;
  double count = 1;
  for (int y = stride / 2; y < image.height(); y += stride) {
    const auto step = StepsFrom(image, y, 1);
    for (int x = 0; x + 1 < image.width(); ++x) sum += step(x);
    count += image.width() - 1;
  }
  return static_cast<float>(sum / count);
}

}  // namespace

EdgeWeights WeighEdges(const Image& image, EdgeResponse response, Context& context) {
  const int width = image.width();
  const float knee = response.knee * (kFaintStep + MeanStep(image) / 6);
  const float floor = EdgeWeights::kUnit * response.floor;
  const auto weigh = [=](auto step, uint8_t* out, int count) {
    VectorFor(0, count, [=](int x) {
      const float rest =
          (EdgeWeights::kUnit - floor) * knee * knee / (knee * knee + step(x) * step(x));
      out[x] = static_cast<uint8_t>(Round(floor + rest));
    });
    std::fill(out + count, out + width, 0);
  };
  EdgeWeights weights = {{width, image.height()}, {width, image.height()}};
  context.ForRows(image, [&](int y) {
    weigh(StepsFrom(image, y, 1), weights.right.row(y), width - 1);
    weigh(StepsFrom(image, y, width), weights.down.row(y), y + 1 < image.height() ? width : 0);
  });
  // Too little to decide anything outside the mask, but enough to keep its inside simple.
  context.ForRows(image.mask, [&](int y) {
    const uint8_t* kept = image.mask.row(y);
    for (int x = 0; x < width; ++x) {
      if (x + 1 < width && Min(kept[x], kept[x + 1]) == 0) weights.right(x, y) = 1;
      if (y + 1 < image.height() && Min(kept[x], kept[x + width]) == 0) weights.down(x, y) = 1;
    }
  });
  return weights;
}

}  // namespace facet
