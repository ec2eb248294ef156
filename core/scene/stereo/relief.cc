#include "core/scene/stereo/relief.h"
#include "core/regions/partition.h"

#include <algorithm>
#include <cmath>

namespace facet {
namespace {

constexpr double kSamplesPerImage = 6000;
constexpr double kLeastSamplesPerRegion = 12;
constexpr double kMostSamplesPerPixel = 0.25;  // Bounds the memory where all regions are tiny.
constexpr double kLeastConfidence = 0.5;
// With less, the noise is over a fifth of the depth.
constexpr double kLeastParallax = 5 * kDisparityNoise;
constexpr double kLeastStep = 0.01;
// One stretch of boundary with a deep gap must not outweigh all the rest.
constexpr double kLargestStep = 0.25;
// Constant models follow a slope in stairs of up to this many pixels.
constexpr double kHighestStair = 4;

// Calls visit(a, b, x, y) for each pixel edge between two regions, with a < b.
template <typename Visit>
void ForContactEdges(const Raster<int32_t>& labels, Context& context, Visit visit) {
  for (int y = 0; y < labels.height(); ++y) {
    context.Poll();
    ForBoundaryEdges(labels, y, [&](const BoundaryEdge& edge) {
      const auto [a, b] = std::minmax(edge.own, edge.other);
      if (a != kMaskedLabel) visit(a, b, edge.middle().x, edge.middle().y);
    });
  }
}

// Gives each stair the slope of the flight, which passes half-way up each riser.
void SmoothStairs(const RatedPartition& partition, std::vector<Patch>& patches, Context& context) {
  std::vector<PlaneFit> fits(patches.size());
  ForContactEdges(partition.labels, context, [&](int a, int b, double x, double y) {
    const double rise = patches[b].parallax.offset - patches[a].parallax.offset;
    if (std::abs(rise) > kHighestStair) return;
    for (const int id : {a, b}) fits[id].Add({x, y, patches[a].parallax.offset + rise / 2}, 1);
  });
  for (const Region& region : partition.regions) {
    AffineModel& model = patches[region.id].parallax;
    fits[region.id].Add({region.centroid.x, region.centroid.y, model.offset},
                        std::sqrt(static_cast<double>(region.area)));
    model = fits[region.id].Solve();
  }
}

std::vector<Contact> FindContacts(const RatedPartition& partition,
                                  const std::vector<Patch>& patches, Context& context) {
  std::vector<Contact> contacts;
  for (const auto& boundary : partition.boundaries) contacts.push_back({boundary.a, boundary.b});
  ForContactEdges(partition.labels, context, [&](int a, int b, double x, double y) {
    Contact& contact = *std::ranges::lower_bound(
        contacts, std::pair(a, b), {}, [](const Contact& c) { return std::pair(c.a, c.b); });
    const double at_a = patches[a].parallax.At(x, y);
    const double at_b = patches[b].parallax.At(x, y);
    const double step = std::clamp(
        (std::abs(at_a - at_b) - kDisparityNoise) / std::max({at_a, at_b, kLeastParallax}), 0.0,
        kLargestStep);
    contact.length += 1;
    contact.step += step;
    if (step < kLeastStep) contact.flush += 1;
    contact.lead += std::copysign(step, at_a - at_b);
  });
  return contacts;
}

}  // namespace

StereoCamera PlausibleCamera(const RatedPartition& partition) {
  const double width = partition.labels.width();
  const double height = partition.labels.height();
  const double focal = 0.85 * std::max(width, height);
  // Negative disparities mean that the views converge, so infinity lies further back still.
  double least = 0;
  for (const Region& region : partition.regions) {
    if (region.confidence >= kLeastConfidence)
      least = std::min(least, region.model[0].At(region.centroid.x, region.centroid.y));
  }
  return {focal, focal, width / 2, height / 2, 1, -2 * least};
}

double Patch::ShareOn(const AffineModel& plane, double slack) const {
  const auto on = std::ranges::count_if(samples, [&](const Sample& s) {
    return std::abs(s.parallax - plane.At(s.x, s.y)) <= kDisparityNoise + slack * s.parallax;
  });
  return static_cast<double>(on) / static_cast<double>(samples.size());
}

Relief::Relief(const RatedPartition& source, const std::optional<StereoCamera>& lens, bool constant,
               Context& context)
    : partition(source),
      calibrated(lens.has_value()),
      camera(lens ? *lens : PlausibleCamera(source)),
      area(0) {
  patches.reserve(partition.regions.size());
  for (const Region& region : partition.regions) {
    Patch& patch = patches.emplace_back(region.model[0]);
    patch.parallax.offset += camera.disparity_offset;
    patch.area = static_cast<double>(region.area);
    patch.sure = region.confidence >= kLeastConfidence &&
                 patch.parallax.At(region.centroid.x, region.centroid.y) >= kLeastParallax;
    area += patch.area;
  }
  if (constant) SmoothStairs(partition, patches, context);
  for (const Region& region : partition.regions) {
    context.Poll();
    Patch& patch = patches[region.id];
    patch.normal = PlaneWith(patch.parallax).value_or(Plane()).normal;
    const double count = std::max(kLeastSamplesPerRegion, kSamplesPerImage * patch.area / area);
    patch.samples = SampleRegion(region.id, std::min(count, kMostSamplesPerPixel * patch.area));
  }
  contacts = FindContacts(partition, patches, context);
}

std::vector<Sample> Relief::SampleRegion(int id, double count) const {
  const Region& region = partition.regions[id];
  const Box& box = region.box;
  std::vector<Sample> samples;
  const auto add = [&](double x, double y) {
    samples.push_back({x, y, std::max(kDisparityNoise, patches[id].parallax.At(x, y))});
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

Vector3 Relief::PointAt(const Sample& sample) const {
  return PointOf(sample.x, sample.y, camera.fx * camera.baseline / sample.parallax, camera,
                 View::kLeft);
}

std::optional<Plane> Relief::PlaneWith(AffineModel parallax) const {
  parallax.offset -= camera.disparity_offset;
  return PlaneOf(parallax, camera, View::kLeft);
}

int Relief::SidesReached(const Box& box) const {
  return static_cast<int>(
      std::ranges::count(std::array{box.x, box.y, partition.labels.width() - box.x - box.width,
                                    partition.labels.height() - box.y - box.height},
                         0));
}

int Relief::LengthCut(const Box& box) const {
  return (box.x == 0 ? box.height : 0) + (box.y == 0 ? box.width : 0) +
         (box.x + box.width == partition.labels.width() ? box.height : 0) +
         (box.y + box.height == partition.labels.height() ? box.width : 0);
}

void PlaneFit::Add(const Sample& sample, double weight) {
  const auto [x, y, f] = sample;
  sums_ += {.w = weight,
            .x = weight * x,
            .y = weight * y,
            .xx = weight * x * x,
            .xy = weight * x * y,
            .yy = weight * y * y,
            .components = {{{weight * f, weight * f * x, weight * f * y}}}};
}

void PlaneFit::Add(const Patch& patch) {
  for (const Sample& sample : patch.samples) Add(sample, patch.area_per_sample());
}

// The stiffness is the variance within one pixel. It keeps samples on a line from being singular.
AffineModel PlaneFit::Solve() const { return RegionModel::Fit(sums_, sums_.w / 12)[0]; }

}  // namespace facet
