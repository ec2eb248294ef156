#include "core/pipeline/memory_estimate.h"

#include <algorithm>
#include <variant>

#include "core/matching/stereo/stereo_match.h"
#include "core/pipeline/plan.h"
#include "core/regions/labelling/cost_volume.h"
#include "core/regions/partition.h"

namespace facet {
namespace {

// For each pixel: two colour images with masks, and an initial field.
constexpr double kPairBytes = 26;
constexpr double kInitialBytes = 8;
constexpr double kFixedBytes = 4 << 20;
constexpr double kThreadBytes = 1 << 20;

// To split, merge and describe the most ragged partition: for each pixel its rasters and outlines,
// and as many regions as there can be, with the scene that is sought among them meanwhile.
double RegionBytes(const Plan& plan, double pixels) {
  const double scene = !plan.has_objects() ? 0 : plan.problem == Problem::kFlow ? 100 : 500;
  return 64 * pixels +
         (1400 + scene) * std::min<double>(pixels, MostRegions(static_cast<int64_t>(pixels)));
}

struct Size {
  double pixels;  // In whole blocks.
  double longest_side;
  int threads;
};

double SolveBytes(const AffineMethod& method, const Plan& plan, Size size) {
  // A block has at most 64 candidates of one byte or 32 of two, with as many messages. Each thread
  // holds both again for a row or column of blocks, at worst with the whole range.
  constexpr double kVolumeBytes = 140;
  const double strips = size.threads * size.longest_side * BlockGrid::kSide * 2.7 * kMaxWholeRange;
  double bytes =
      size.pixels * (kVolumeBytes + 60) + std::min(strips, size.pixels * 2.7 * kMaxWholeRange);
  if (plan.problem == Problem::kDisparity) {
    const double cells = std::max(method.stereo.survey_cells, method.stereo.max_whole_range_cells);
    bytes += 2.2 * std::min(cells, size.pixels * kMaxWholeRange);
  }
  // Each vote is a field and its trust, and a look has its own copies of the images.
  const double vote = 1.0 + sizeof(float) * ComponentsOf(plan.problem);
  if (!method.looks.empty()) bytes += size.pixels * (2 * kPairBytes + vote * method.looks.size());
  return bytes;
}

// For both of the paper's methods. The first of two stages needs less than the second.
double SolveBytes(const PaperSettings& method, const Plan& plan, Size size) {
  // Finding a range takes one of the other matchers; a range that is given, a list of its shifts.
  const double motion = plan.problem == Problem::kFlow ? 2.0 * plan.range.max.value_or(0) + 1 : 1;
  const double search =
      plan.range.max ? 24 * std::min(motion * motion, 4 * size.pixels)
                     : 2.5 * std::min(StereoTuning().survey_cells, size.pixels * kMaxWholeRange) +
                           100 * size.pixels;
  // Algorithm 1 keeps two fields for each direction, which is one for each neighbour.
  const double fields = 1.0 * sizeof(float) * ComponentsOf(plan.problem) * method.admm.neighborhood;
  return search + size.pixels * ((plan.problem == Problem::kFlow ? 98 : 84) + fields);
}

}  // namespace

int64_t EstimatePeakBytes(Problem problem, int width, int height, const Options& options,
                          int threads, bool calibrated) {
  const Plan plan = MakePlan(problem, options).ForSize(width, height);
  const double scale = plan.scale;
  const BlockGrid grid = {static_cast<int>(width * scale) + (scale < 1 ? 1 : 0),
                          static_cast<int>(height * scale) + (scale < 1 ? 1 : 0)};
  const Size size = {1.0 * grid.columns() * grid.rows() * BlockGrid::kArea,
                     1.0 * std::max(grid.width, grid.height), threads};
  const double solve =
      std::visit([&](const auto& method) { return SolveBytes(method, plan, size); }, plan.method);
  const double pixels = 1.0 * width * height;
  const double held = kPairBytes + kInitialBytes + (calibrated ? sizeof(float) : 0) +
                      (plan.rectify ? kPairBytes : 0);
  // The method has prepared copies of the images, and on another grid copies of those.
  const bool regridded = scale < 1 || plan.reverse;
  const double solving = pixels * kPairBytes +
                         (regridded ? size.pixels * kPairBytes + pixels * 2 * kInitialBytes : 0) +
                         std::max(solve, RegionBytes(plan, size.pixels) + size.pixels * kPairBytes);
  return static_cast<int64_t>(kFixedBytes + threads * kThreadBytes + pixels * held +
                              std::max(solving, RegionBytes(plan, pixels)));
}

SequenceBytes EstimateSequenceBytes(Problem problem, int width, int height) {
  constexpr int64_t kPastBytes = 10;  // A label and a confidence, of the last step and the next.
  // Stereo keeps the grey view, its features, its regions and two maps. In a step it has a second
  // set of the first two, and more flows and matches than a lone pair.
  constexpr int64_t kStereoKeptBytes = 40;
  constexpr int64_t kStereoStepBytes = 40;
  const int64_t pixels = int64_t{width} * height;
  // Flow keeps the last frame, its copy on the grid, and its features.
  constexpr int64_t kFeatureBytes = 11;
  if (problem == Problem::kFlow)
    return {pixels * (static_cast<int64_t>(kPairBytes) + kPastBytes + kFeatureBytes),
            pixels * kFeatureBytes};
  return {pixels * kStereoKeptBytes, pixels * kStereoStepBytes};
}

int64_t BytesOf(const Result& result) {
  constexpr size_t kAllocationOverhead = 16;
  size_t bytes = size_t{1} * result.width * result.height *
                 (sizeof(float) * result.component_count + sizeof(int32_t) + 3);
  for (const Region& region : result.regions) {
    bytes += sizeof(Region) + region.model.capacity() * sizeof(AffineModel) +
             region.neighbors.capacity() * sizeof(Neighbor) + 3 * kAllocationOverhead;
    for (const Ring& ring : region.outline)
      bytes += sizeof(Ring) + ring.capacity() * sizeof(Point) + kAllocationOverhead;
  }
  const auto add_group = [&bytes](const auto& group) {
    bytes += sizeof(group) + group.regions.capacity() * sizeof(int) + kAllocationOverhead;
  };
  std::ranges::for_each(result.surfaces, add_group);
  std::ranges::for_each(result.objects, add_group);
  if (result.ground) add_group(*result.ground);
  bytes += result.depth.size() * sizeof(float);
  for (const Raster<float>& component : result.flow_to_previous.components)
    bytes += component.size() * sizeof(float);
  for (const Image& view : result.rectified)
    bytes += view.channels.size() * view.channels[0].size() * sizeof(float) + view.mask.size();
  return static_cast<int64_t>(bytes);
}

}  // namespace facet
