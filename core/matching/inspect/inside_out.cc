#include "core/matching/inspect/inside_out.h"

#include <algorithm>
#include <cmath>
#include <tuple>

namespace facet {
namespace {

constexpr float kLeastStep = 4;  // In pixels of disparity.
constexpr float kNoise = 2.F / 255;

float SlopeAt(const Raster<float>& channel, int x, int y) {
  return channel(x + 1, y) - channel(x - 1, y);
}

// At a step up from `far` to `near` after the pixel (x, y), the right view shows both surfaces side
// by side. 1 if the left view has that edge where the near one puts it, -1 if the far one, or else
// 0.
int OwnerOfEdge(const Image& left, const Image& right, int x, int y, int far, int near) {
  const int first = x - near - 1;
  const int last = x - far + 2;
  if (first + std::min(far, 0) < 2 || last + std::max(near, 0) >= left.width() - 2) return 0;
  int edge = first;
  size_t channel = 0;
  float slope = 0;
  for (size_t c = 0; c < right.channels.size(); ++c) {
    for (int i = first; i <= last; ++i) {
      const float here = SlopeAt(right.channels[c], i, y);
      if (std::abs(here) > std::abs(slope)) std::tie(edge, channel, slope) = std::tuple(i, c, here);
    }
  }
  const auto echo = [&](int at) {
    float most = 0;
    for (int i = at - 1; i <= at + 1; ++i)
      most = std::max(most, std::copysign(1.F, slope) * SlopeAt(left.channels[channel], i, y));
    return most;
  };
  const float with_near = echo(edge + near);
  const float with_far = echo(edge + far);
  if (with_near > 2 * with_far + kNoise) return 1;
  return with_far > 2 * with_near + kNoise ? -1 : 0;
}

}  // namespace

bool IsInsideOut(const Image& left, const Image& right, const Raster<float>& disparity,
                 Context& context) {
  const int width = disparity.width();
  int near_votes = 0;
  int far_votes = 0;
  for (int y = 0; y < disparity.height(); ++y) {
    context.Poll();
    const float* d = disparity.row(y);
    for (int x = 0; x + 1 < width; ++x) {
      if (!(d[x + 1] - d[x] >= kLeastStep && d[x] > -width && d[x + 1] < width)) continue;
      const int owner = OwnerOfEdge(left, right, x, y, static_cast<int>(std::lround(d[x])),
                                    static_cast<int>(std::lround(d[x + 1])));
      near_votes += owner > 0 ? 1 : 0;
      far_votes += owner < 0 ? 1 : 0;
    }
  }
  // The solver expects views in the right order, which tips the vote: real scenes give the far side
  // under a third of it, and over half once they are swapped.
  return far_votes > near_votes && far_votes >= disparity.height() / 8;
}

}  // namespace facet
