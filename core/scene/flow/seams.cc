#include "core/scene/flow/seams.h"

#include <algorithm>
#include <cmath>
#include <unordered_map>
#include <utility>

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

double Square(double value) { return value * value; }

class SeamFinder {
 public:
  SeamFinder(const Result& result, const Image& image)
      : result_(result), image_(image), seams_{.rim = std::vector<double>(result.regions.size())} {}

  // The edge between (x, y) and (x + dx, y + dy). Either may lie outside the frame.
  void Add(int x, int y, int dx, int dy) {
    const auto label = [&](int i, int j) {
      return result_.labels.contains(i, j) ? result_.labels(i, j) : kMaskedLabel;
    };
    const auto [a, b] = std::minmax({label(x, y), label(x + dx, y + dy)});
    if (a == b) return;
    if (a == kMaskedLabel) {
      seams_.rim[b] += kStretch;
      return;
    }
    const auto [entry, added] = index_.try_emplace(int64_t{a} << 32 | b, seams_.between.size());
    if (added) seams_.between.push_back({a, b});
    Seam& seam = seams_.between[entry->second];

    const Region& first = result_.regions[a];
    const Region& second = result_.regions[b];
    double jump = 0;
    double speed = 0;
    for (const int c : {0, 1}) {
      const double one = first.model[c].At(x, y);
      const double other = second.model[c].At(x, y);
      jump += Square(one - other);
      speed += std::min(Square(one), Square(other));
    }
    const double joined = 1 / (1 + jump / (Square(kJump) + Square(kRelativeJump) * speed));
    const double torn = (1 - joined) * (1 + std::min(first.confidence, second.confidence)) / 2;
    seam.length += kStretch;
    seam.joined += kStretch * joined;
    seam.torn += kStretch * torn;
    seam.unseen += kStretch * (1 - torn) *
                   (kEdgeFloor + (1 - kEdgeFloor) / (1 + Contrast(x, y, dx, dy) / Square(kEdge)));
  }

  Seams Take() { return std::move(seams_); }

 private:
  // Squared, and between pixels a little further apart, since edges are blurred.
  double Contrast(int x, int y, int dx, int dy) const {
    double sum = 0;
    for (const Raster<float>& channel : image_.channels) {
      sum += Square(channel(std::max(x - dx, 0), std::max(y - dy, 0)) -
                    channel(std::min(x + 2 * dx, channel.width() - 1),
                            std::min(y + 2 * dy, channel.height() - 1)));
    }
    return sum / image_.channels.size();
  }

  const Result& result_;
  const Image& image_;
  std::unordered_map<int64_t, size_t> index_;
  Seams seams_;
};

}  // namespace

Seams FindSeams(const Result& result, const Image& image, Context& context) {
  const Raster<int32_t>& labels = result.labels;
  SeamFinder finder(result, image);
  for (int y = 0; y < labels.height(); ++y) {
    context.Poll();
    if (y % 2 == 0) {
      for (const int x : {-1, labels.width() - 1}) finder.Add(x, y, 1, 0);
    }
    ForBoundaryEdges(labels, y, [&](const BoundaryEdge& edge) {
      if ((edge.down ? edge.x : y) % 2 == 0)
        finder.Add(edge.x, y, edge.down ? 0 : 1, edge.down ? 1 : 0);
    });
  }
  for (int x = 0; x < labels.width(); x += 2) {
    for (const int y : {-1, labels.height() - 1}) finder.Add(x, y, 0, 1);
  }
  return finder.Take();
}

std::vector<float> Detachment(const Seams& seams, Context& context) {
  constexpr int kSweeps = 100;
  const size_t count = seams.rim.size();
  std::vector<std::vector<std::pair<int32_t, float>>> ways(count);
  std::vector<float> torn(count);
  std::vector<float> total(count, 1e-6F);
  for (const Seam& seam : seams.between) {
    const double way = kPreference * seam.joined * seam.joined / seam.length;
    for (const auto& [from, to] : {std::pair(seam.a, seam.b), {seam.b, seam.a}}) {
      ways[from].emplace_back(to, way);
      torn[from] += seam.torn;
      total[from] += seam.torn + way;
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
