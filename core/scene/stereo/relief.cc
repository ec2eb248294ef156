#include "core/scene/stereo/relief.h"

#include <algorithm>
#include <cmath>

#include "core/geometry/depth.h"
#include "core/scene/judge.h"

namespace facet {
namespace {

constexpr double kSamplesPerImage = 5000;
constexpr double kLeastSamplesPerRegion = 8;
constexpr double kMostSamplesPerPixel = 0.25;  // Bounds the memory where all regions are tiny.

// Gives each stair the slope of the flight, which passes half-way up each riser.
void SmoothStairs(const RatedPartition& partition, std::vector<Patch>& patches, Context& context) {
  constexpr double kHighestStair = 4;  // In pixels.
  std::vector<PlaneFit> fits(patches.size());
  for (int y = 0; y < partition.height(); ++y) {
    context.Poll();
    ForBoundaryEdges(partition.labels, y, [&](const BoundaryEdge& edge) {
      if (edge.own == kMaskedLabel || edge.other == kMaskedLabel) return;
      const double own = patches[edge.own].parallax.offset;
      const double other = patches[edge.other].parallax.offset;
      if (std::abs(own - other) > kHighestStair) return;
      for (const int id : {edge.own, edge.other})
        fits[id].Add(edge.middle().x, edge.middle().y, (own + other) / 2, 1);
    });
  }
  for (const Region& region : partition.regions) {
    AffineModel& model = patches[region.id].parallax;
    fits[region.id].Add(region.centroid.x, region.centroid.y, model.offset,
                        std::sqrt(static_cast<double>(region.area)));
    model = fits[region.id].Solve();
  }
}

}  // namespace

LevelAxes::LevelAxes(const Vector3& way_down) : down(way_down.stableNormalized()) {
  // To a camera that looks nearly straight down, the top of the image is ahead.
  const Vector3 forward = std::abs(down.z()) < 0.95 ? Vector3(0, 0, 1) : Vector3(0, -down.z(), 0);
  right = down.cross(forward).normalized();
  ahead = right.cross(down);
}

StereoCamera PlausibleCamera(const RatedPartition& partition) {
  const double width = partition.labels.width();
  const double height = partition.labels.height();
  const double focal = 0.85 * std::max(width, height);
  // Negative disparities mean that the views converge, so infinity lies further back still.
  double least = 0;
  for (const Region& region : partition.regions) {
    if (region.confidence >= 0.5)
      least = std::min(least, region.model[0].At(region.centroid.x, region.centroid.y));
  }
  return {focal, focal, width / 2, height / 2, 1, -2 * least};
}

Relief::Relief(const RatedPartition& source, const std::optional<StereoCamera>& lens, bool constant,
               Context& context)
    : partition(source),
      calibrated(lens.has_value()),
      camera(lens ? *lens : PlausibleCamera(source)) {
  patches.reserve(partition.regions.size());
  for (const Region& region : partition.regions) {
    Patch& patch = patches.emplace_back(region.model[0]);
    patch.parallax.offset += camera.disparity_offset;
    area += patch.area = static_cast<double>(region.area);
    if (patch.parallax.At(region.centroid.x, region.centroid.y) >= kLeastParallax)
      patch.confidence = region.confidence;
  }
  if (constant) SmoothStairs(partition, patches, context);
  for (const Region& region : partition.regions) {
    context.Poll();
    Patch& patch = patches[region.id];
    patch.normal = Vector3(PlaneWith(patch.parallax).value_or(Plane()).normal.data());
    const double count = std::max(kLeastSamplesPerRegion, kSamplesPerImage * patch.area / area);
    patch.samples = SampleRegion(region.id, std::min(count, kMostSamplesPerPixel * patch.area));
  }
}

std::vector<Sample> Relief::SampleRegion(int id, double count) const {
  const Region& region = partition.regions[id];
  const Box& box = region.box;
  std::vector<Sample> samples;
  const auto add = [&](double x, double y) {
    const auto [u, v, parallax] = Narrowed(std::array{
        std::clamp(x, 0., partition.width() - 1.), std::clamp(y, 0., partition.height() - 1.),
        std::max(kDisparityNoise, patches[id].parallax.At(x, y))});
    samples.push_back({u, v, parallax});
  };
  // A Fibonacci lattice. Unlike a grid's, its points all differ in x and in y, so few of them give
  // a true extent.
  constexpr double kGoldenRatio = 0.6180339887498949;
  const auto tries =
      static_cast<int64_t>(std::min(1.0, count / patches[id].area) * box.width * box.height);
  double across = 0.5;
  for (int64_t i = 0; i < tries; ++i) {
    const double x = across * box.width;
    const double y = (static_cast<double>(i) + 0.5) / static_cast<double>(tries) * box.height;
    if (partition.labels(box.x + static_cast<int>(x), box.y + static_cast<int>(y)) == id)
      add(box.x + x - 0.5, box.y + y - 0.5);
    across += across + kGoldenRatio < 1 ? kGoldenRatio : kGoldenRatio - 1;
  }
  if (samples.empty()) add(region.centroid.x, region.centroid.y);
  return samples;
}

AffineModel Relief::RaysAlong(const Vector3& axis) const {
  return {axis.dot(RayAt(0, 0)), axis.x() / camera.fx, axis.y() / camera.fy};
}

std::optional<Plane> Relief::PlaneWith(AffineModel parallax) const {
  parallax.offset -= camera.disparity_offset;
  return PlaneOf(parallax, camera, View::kLeft);
}

AffineModel Relief::ParallaxOf(const Plane& plane) const {
  return RaysAlong(camera.fx * camera.baseline / plane.distance * Vector3(plane.normal.data()));
}

AffineModel PlaneFit::Solve() const {
  // The variance within one pixel keeps samples on a line from being singular.
  NormalEquations<3> sums = sums_;
  for (const int slope : {1, 2}) sums.Pull(slope, sums_.firmness()[0] / 12);
  const Vector3 plane = sums.Solve();
  return {plane[0], plane[1], plane[2]};
}

}  // namespace facet
