#include "tests/support/scenes.h"

#include <algorithm>
#include <cmath>
#include <map>
#include <random>
#include <utility>
#include <vector>

#include "core/output/preview.h"
#include "core/pipeline/plan.h"
#include "tests/support/data.h"
#include "tests/support/status.h"

namespace facet::test {
namespace {

// Measures the piece that holds (x, y) by a flood fill.
Region FloodRegion(const Raster<int32_t>& labels, int start_x, int start_y, Raster<uint8_t>& seen) {
  Region region = {.id = labels(start_x, start_y)};
  std::map<int, int64_t> contacts;
  std::vector<std::pair<int, int>> pixels = {{start_x, start_y}};
  seen(start_x, start_y) = 1;
  for (size_t i = 0; i < pixels.size(); ++i) {
    const auto [x, y] = pixels[i];
    region.centroid = {region.centroid.x + x, region.centroid.y + y};
    for (const auto& [nx, ny] : {std::pair(x - 1, y), {x + 1, y}, {x, y - 1}, {x, y + 1}}) {
      if (!labels.contains(nx, ny)) continue;
      if (labels(nx, ny) != region.id) {
        ++contacts[labels(nx, ny)];
      } else if (std::exchange(seen(nx, ny), 1) == 0) {
        pixels.emplace_back(nx, ny);
      }
    }
  }
  region.area = std::ssize(pixels);
  region.centroid = {region.centroid.x / region.area, region.centroid.y / region.area};
  const auto [left, right] = std::ranges::minmax(pixels, {}, &std::pair<int, int>::first);
  const auto [top, bottom] = std::ranges::minmax(pixels, {}, &std::pair<int, int>::second);
  region.box = {left.first, top.second, right.first - left.first + 1,
                bottom.second - top.second + 1};
  contacts.erase(kMaskedLabel);
  for (const auto& [id, length] : contacts) region.neighbors.push_back({id, length});
  return region;
}

// By the shoelace formula, in which holes count against it.
double AreaOf(const std::vector<Ring>& outline) {
  double twice = 0;
  for (const Ring& ring : outline) {
    Point from = ring.back();
    for (const Point to : ring) {
      twice += from.x * to.y - to.x * from.y;
      from = to;
    }
  }
  return twice / 2;
}

}  // namespace

ScenePair LoadScene(const std::string& name) { return Ok(facet::LoadScene(DataDir(), name)); }

double ExpectSuiteWithin(const std::string& suite_name, size_t stride, double mean, double ceiling,
                         const std::function<Field(const ScenePair&)>& estimate) {
  const Suite& suite = SuiteNamed(suite_name);
  const std::vector<std::string> scenes = Ok(suite.ScenesIn(DataDir()));
  std::map<std::string, double> errors;
  double sum = 0;
  for (size_t i = 0; i < scenes.size(); i += stride) {
    SCOPED_TRACE(scenes[i]);
    const ScenePair pair = LoadScene(scenes[i]);
    const double error = Ok(Evaluate(estimate(pair), pair.truth)).*suite.measure;
    EXPECT_LE(error, ceiling);
    errors[scenes[i]] = error;
    sum += error;
  }
  EXPECT_LE(sum / errors.size(), mean) << suite_name << ": " << testing::PrintToString(errors);
  return sum / static_cast<double>(errors.size());
}

absl::StatusOr<Result> Solve(const ScenePair& pair, const Options& options,
                             const Control& control) {
  return (pair.problem == Problem::kFlow ? SolveFlow : SolveDisparity)(pair.inputs, options,
                                                                       control);
}

AffineMethod MethodOf(Preset preset, Problem problem) {
  return std::get<AffineMethod>(MakePlan(problem, {.preset = preset}).method);
}

Options WithRange(Options options, Problem problem, int range) {
  (problem == Problem::kFlow ? options.max_motion : options.max_disparity) = range;
  return options;
}

Raster<float> RandomRaster(int width, int height, uint32_t seed, float low, float high) {
  std::mt19937 random(seed);
  std::uniform_real_distribution<float> uniform(low, high);
  Raster<float> raster(width, height);
  for (float& value : raster.values()) value = uniform(random);
  return raster;
}

void ExpectExactPartition(const Result& result) {
  const Raster<int32_t>& labels = result.labels;
  Raster<uint8_t> seen(labels.width(), labels.height(), 0);
  const std::optional<double> least_confidence = result.summary.options.min_confidence;
  size_t pieces = 0;
  for (int y = 0; y < labels.height(); ++y) {
    for (int x = 0; x < labels.width(); ++x) {
      if (labels(x, y) == kMaskedLabel) {
        ASSERT_TRUE(std::isnan(result.field[0](x, y)));
        continue;
      }
      const Region& region = result.regions.at(labels(x, y));
      const bool withheld = least_confidence && result.confidence(x, y) / 255.0 < *least_confidence;
      for (int c = 0; c < result.field.component_count(); ++c) {
        ASSERT_EQ(std::isnan(result.field[c](x, y)), withheld);
        if (withheld) continue;
        ASSERT_EQ(result.field[c](x, y), static_cast<float>(region.model.at(c).At(x, y)));
      }
      if (seen(x, y) != 0) continue;
      ++pieces;
      Region counted = FloodRegion(labels, x, y, seen);
      counted.model = region.model;
      counted.confidence = region.confidence;
      counted.fit_error = region.fit_error;
      counted.plane = region.plane;
      counted.track_id = region.track_id;
      ASSERT_EQ(AreaOf(region.outline), region.area);
      counted.outline = region.outline;
      for (size_t i = 0; i < std::min(counted.neighbors.size(), region.neighbors.size()); ++i)
        counted.neighbors[i].front_id = region.neighbors[i].front_id;
      ASSERT_TRUE(counted == region) << "region " << region.id;
    }
  }
  EXPECT_EQ(pieces, result.regions.size());
  EXPECT_TRUE(std::ranges::is_sorted(result.regions, std::greater(), &Region::area));
}

double PercentWithin(const Field& a, const Field& b, double distance) {
  double within = 0;
  for (size_t i = 0; i < a[0].size(); ++i) {
    const float across = a.component_count() == 2 ? a[1][i] - b[1][i] : 0;
    within += std::hypot(a[0][i] - b[0][i], across) <= distance ? 1 : 0;
  }
  return 100 * within / static_cast<double>(a[0].size());
}

bool SameRasters(const Result& a, const Result& b) {
  return a.field == b.field && a.labels == b.labels && a.confidence == b.confidence &&
         a.occlusion == b.occlusion;
}

const Object* ObjectOn(int box, const Raster<int32_t>& truth, const Result& result) {
  const Raster<int32_t> ids = ObjectOfEachPixel(result);
  std::map<int32_t, int> votes = {{0, 0}};
  for (size_t i = 0; i < ids.size(); ++i) votes[ids[i]] += truth[i] == box ? 1 : 0;
  const int32_t id =
      std::ranges::max_element(votes, {}, [](auto vote) { return vote.second; })->first;
  return id == 0 ? nullptr : &result.objects[id - 1];
}

}  // namespace facet::test
