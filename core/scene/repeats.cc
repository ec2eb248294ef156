#include "core/scene/repeats.h"

#include <algorithm>
#include <cmath>
#include <vector>

#include "core/base/math.h"
#include "core/base/simd.h"

namespace facet {
namespace {

constexpr int kBlock = 16;
constexpr int kLongestRun = 5;  // As when 10 frames a second are saved as 60.
constexpr float kLeastFall = 6;
// Without steps to compare with: what a codec adds at worst, and what any new exposure has in
// noise.
constexpr float kCodecChange = 4 / 255.F;
constexpr float kSensorNoise = 0.5F / 255;

// The root mean square of the difference, in each block.
Raster<float> ChangesOf(const Raster<float>& a, const Raster<float>& b, Context& context) {
  Raster<float> blocks((a.width() + kBlock - 1) / kBlock, (a.height() + kBlock - 1) / kBlock, 0);
  context.ForRanges(a.height(), kBlock, [&](int begin, int end) {
    std::vector<float> squares(a.width());
    for (int y = begin; y < end; ++y) {
      VectorFor(0, a.width(), [sum = squares.data(), p = a.row(y), q = b.row(y)](int x) {
        sum[x] += (p[x] - q[x]) * (p[x] - q[x]);
      });
    }
    float* row = blocks.row(begin / kBlock);
    for (int x = 0; x < a.width(); ++x) row[x / kBlock] += squares[x];
    for (int x = 0; x < blocks.width(); ++x) row[x] = std::sqrt(row[x]) / kBlock;
  });
  return blocks;
}

}  // namespace

bool Repeats::Observe(const Raster<float>& earlier, const Raster<float>& later, Context& context) {
  Raster<float> blocks = ChangesOf(earlier, later, context);
  const float change = std::ranges::max(blocks.values());
  const float median = Ranked(blocks.values(), blocks.size() / 2);
  const bool repeats = changes_ ? kLeastFall * change < std::ranges::min(*changes_)
                                : change < kCodecChange && median < kSensorNoise;
  run_ = repeats && run_ < kLongestRun ? run_ + 1 : 0;
  if (run_ == 0) changes_ = {change, changes_ ? changes_->front() : change};
  return run_ > 0 || change == 0;
}

Warning RepeatedFrame() {
  return {
      "REPEATED_FRAME",
      "this frame is the one before once more, so nothing moves in this step; tracks and "
      "speeds go on from the last new frame. Save the clip at the camera's own rate to avoid it"};
}

}  // namespace facet
