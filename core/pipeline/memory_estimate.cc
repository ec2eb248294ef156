#include "core/pipeline/memory_estimate.h"

#include <algorithm>
#include <variant>

#include "core/labelling/cost_volume.h"
#include "core/pipeline/presets.h"

namespace facet {
namespace {

// For each pixel: two colour images with masks; those, their prepared copies and an initial field;
// and the result's rasters, while a mask is applied.
constexpr double kPairBytes = 26;
constexpr double kInputBytes = 2 * kPairBytes + 8;
constexpr double kResultBytes = 32;
constexpr double kFixedBytes = 4 << 20;
constexpr double kThreadBytes = 1 << 20;
// For each pixel, when boundaries are so cheap that nearly every one could become a region.
constexpr double kShatteredBytes = 900;

struct Size {
  double pixels;  // In whole blocks.
  double longest_side;
  int threads;
};

double SolveBytes(const AffineMethod& method, Problem problem, const Options& options, Size size) {
  // A block has at most 64 candidates of one byte or 32 of two, with as many messages. Each thread
  // holds both again for a row or column of blocks, at worst with the whole range.
  constexpr double kVolumeBytes = 140;
  const double strips = size.threads * size.longest_side * BlockGrid::kSide * 2.7 * kMaxWholeRange;
  double bytes =
      size.pixels * (kVolumeBytes + 60) + std::min(strips, size.pixels * 2.7 * kMaxWholeRange);
  if (problem == Problem::kDisparity) {
    const double cells = std::max(kSurveyCells, method.stereo.LargestWholeRangeCells());
    bytes += 2.2 * std::min(cells, size.pixels * kMaxWholeRange);
    if (method.stereo.attempts > 1) bytes += size.pixels * (20 + 5 * method.stereo.attempts);
  }
  return bytes + (options.lambda.value_or(1) < 1 ? size.pixels * kShatteredBytes : 0);
}

// For both of the paper's methods. The first of two stages needs less than the second.
double PaperBytes(Problem problem, const Options& options, Size size) {
  // Finding a range takes one of the other matchers; a range that is given, a list of its shifts.
  const double motion = 2.0 * options.max_motion.value_or(0) + 1;
  const double search =
      options.max_disparity || options.max_motion
          ? 24 * std::min(motion * motion, 4 * size.pixels)
          : 2.5 * std::min(kSurveyCells, size.pixels * kMaxWholeRange) + 100 * size.pixels;
  // Algorithm 1 keeps two fields for each direction, which is one for each neighbour.
  const double fields = 1.0 * sizeof(float) * ComponentsOf(problem) * options.neighborhood.value();
  return search + size.pixels * ((problem == Problem::kFlow ? 98 : 84) + fields);
}

double SolveBytes(const DirectMethod& /*method*/, Problem problem, const Options& options,
                  Size size) {
  const bool unsettled = options.lambda < 0.05 || options.iterations < 100 || options.eta != 0.01 ||
                         options.sigma != 1.05;
  return PaperBytes(problem, options, size) + (unsettled ? size.pixels * kShatteredBytes : 0);
}

// The partition follows the field's values, so a noisy field shatters it at any usual price.
double SolveBytes(const TwoStageMethod& /*method*/, Problem problem, const Options& options,
                  Size size) {
  return PaperBytes(problem, options, size) + size.pixels * kShatteredBytes;
}

}  // namespace

int64_t EstimatePeakBytes(Problem problem, int width, int height, const Options& options,
                          int threads, bool calibrated) {
  const double scale = options.scale.value_or(1);
  const BlockGrid grid = {static_cast<int>(width * scale) + (scale < 1 ? 1 : 0),
                          static_cast<int>(height * scale) + (scale < 1 ? 1 : 0)};
  const Size size = {1.0 * grid.columns() * grid.rows() * BlockGrid::kArea,
                     1.0 * std::max(grid.width, grid.height), threads};
  const Plan plan = MakePlan(problem, options);
  const double solve = std::visit(
      [&](const auto& method) { return SolveBytes(method, problem, plan.options, size); },
      plan.method);
  const double for_each_pixel =
      kInputBytes + (calibrated ? sizeof(float) : 0) +
      (options.rectify.value_or(false) ? kPairBytes : 0) +
      (scale < 1 || options.reverse.value_or(false) ? kPairBytes + kResultBytes : 0);
  return static_cast<int64_t>(kFixedBytes + threads * kThreadBytes +
                              1.0 * width * height * for_each_pixel + solve);
}

int64_t EstimateSequenceBytes(int width, int height) {
  constexpr int64_t kStepBytes = 10;  // A label and a confidence, of the last step and the next.
  return int64_t{width} * height * (static_cast<int64_t>(kPairBytes) + kStepBytes);
}

int64_t BytesOf(const Result& result) {
  constexpr size_t kAllocationOverhead = 16;
  size_t bytes =
      result.labels.size() * (sizeof(float) * result.field.component_count() + sizeof(int32_t) + 2);
  for (const Region& region : result.regions) {
    bytes += sizeof(Region) + region.model.capacity() * sizeof(AffineModel) +
             region.neighbors.capacity() * sizeof(Neighbor) + 3 * kAllocationOverhead;
    for (const Ring& ring : region.outline)
      bytes += sizeof(Ring) + ring.capacity() * sizeof(Point) + kAllocationOverhead;
  }
  bytes += result.depth.size() * sizeof(float);
  for (const Image& view : result.rectified)
    bytes += view.channels.size() * view.channels[0].size() * sizeof(float) + view.mask.size();
  return static_cast<int64_t>(bytes);
}

}  // namespace facet
