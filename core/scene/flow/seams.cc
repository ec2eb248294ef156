#include "core/scene/flow/seams.h"

#include <algorithm>
#include <utility>

#include "core/base/math.h"
#include "core/regions/partition.h"

namespace facet {
namespace {

// The jump that half tears a seam: in pixels, and as a share of the slower side's motion.
constexpr double kJump = 0.7;
constexpr double kRelativeJump = 0.05;
// The step in colour that halves what an edge can take off a seam, and the share that it cannot.
constexpr double kEdge = 0.08;
constexpr double kEdgeFloor = 0.3;
// A walk prefers joined seams and the rim to torn seams by this much, since a thing's foot is
// shorter than its outline.
constexpr double kPreference = 5;

constexpr double kStretch = 2;  // Every other edge is enough, and stands for two.

// Squared, and between pixels a little further apart, since edges are blurred.
double ContrastAt(const BoundaryEdge& edge, const Image& image) {
  const int dx = edge.down ? 0 : 1;
  const int dy = 1 - dx;
  double sum = 0;
  for (const Raster<float>& channel : image.channels) {
    sum += Square(channel(std::max(edge.x - dx, 0), std::max(edge.y - dy, 0)) -
                  channel(std::min(edge.x + 2 * dx, channel.width() - 1),
                          std::min(edge.y + 2 * dy, channel.height() - 1)));
  }
  return sum / image.channels.size();
}

SeamLengths Measure(const BoundaryEdge& edge, const std::vector<Region>& regions,
                    const Image& image) {
  if ((edge.down ? edge.x : edge.y) % 2 != 0) return {};
  const Region& first = regions[edge.own];
  const Region& second = regions[edge.other];
  double jump = 0;
  double speed = 0;
  for (const int c : {0, 1}) {
    const double one = first.model[c].At(edge.x, edge.y);
    const double other = second.model[c].At(edge.x, edge.y);
    jump += Square(one - other);
    speed += std::min(Square(one), Square(other));
  }
  const double joined = 1 / (1 + jump / (Square(kJump) + Square(kRelativeJump) * speed));
  const double torn = (1 - joined) * (1 + std::min(first.confidence, second.confidence)) / 2;
  const double shown =
      kEdgeFloor + (1 - kEdgeFloor) / (1 + ContrastAt(edge, image) / Square(kEdge));
  return {kStretch, kStretch * joined, kStretch * torn, kStretch * (1 - torn) * shown};
}

}  // namespace

Seams FindSeams(const RatedPartition& partition, const Image& image, Context& context) {
  const auto measure = [&](const BoundaryEdge& edge) {
    return Measure(edge, partition.regions, image);
  };
  Seams seams = {SumBoundaries(partition.labels, measure, context), partition.rims};
  std::erase_if(seams.between, [](const Seam& seam) { return seam.sums.length == 0; });
  return seams;
}

std::vector<float> Detachment(const Seams& seams, Context& context) {
  constexpr int kSweeps = 100;
  const size_t count = seams.rim.size();
  std::vector<std::vector<std::pair<int32_t, float>>> ways(count);
  std::vector<float> torn(count);
  std::vector<float> total(count, 1e-6F);
  for (const Seam& seam : seams.between) {
    const double way = kPreference * seam.sums.joined * seam.sums.joined / seam.sums.length;
    for (const auto& [from, to] : {std::pair(seam.a, seam.b), {seam.b, seam.a}}) {
      ways[from].emplace_back(to, way);
      torn[from] += seam.sums.torn;
      total[from] += seam.sums.torn + way;
    }
  }
  for (size_t i = 0; i < count; ++i) total[i] += kPreference * seams.rim[i];
  std::vector<float> chance(count, 0.5F);
  for (int sweep = 0; sweep < kSweeps; ++sweep) {
    context.Poll();
    for (size_t i = 0; i < count; ++i) {
      float sum = torn[i];
      for (const auto& [to, way] : ways[i]) sum += way * chance[to];
      chance[i] = sum / total[i];
    }
  }
  return chance;
}

}  // namespace facet
