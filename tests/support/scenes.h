// Inputs for tests of the solver, and the checks that every result must pass.

#ifndef FACET_TESTS_SUPPORT_SCENES_H_
#define FACET_TESTS_SUPPORT_SCENES_H_

#include <cstdint>
#include <functional>
#include <string>

#include "core/eval/synthetic/scene.h"
#include "core/pipeline/affine_method.h"
#include "facet/solve.h"
#include "tests/worlds/suites.h"

namespace facet::test {

using facet::Render;
using facet::ScenePair;

// A public scene by its folder, such as "stereo/venus".
ScenePair LoadScene(const std::string& name);

// Bounds the mean error over every `stride`th scene of the suite, and the error of each of them.
// Returns the mean.
double ExpectSuiteWithin(const std::string& suite_name, size_t stride, double mean, double ceiling,
                         const std::function<Field(const ScenePair&)>& estimate);

absl::StatusOr<Result> Solve(const ScenePair& pair, const Options& options = {},
                             const Control& control = {});

// The settings of one of the affine presets.
AffineMethod MethodOf(Preset preset, Problem problem);

// The options, with the range that suits the problem.
Options WithRange(Options options, Problem problem, int range);

// Uniform values from `low` to `high`.
Raster<float> RandomRaster(int width, int height, uint32_t seed, float low = 0, float high = 1);

// Labels run from 0, regions are 4-connected, the field equals their models, and their areas,
// boxes, centroids and neighbours are those of a plain count.
void ExpectExactPartition(const Result& result);

// The share of pixels at which two fields are at most `distance` apart.
double PercentWithin(const Field& a, const Field& b, double distance);

bool SameRasters(const Result& a, const Result& b);

// The object that covers most of the pixels that have this true label, or null.
const Object* ObjectOn(int box, const Raster<int32_t>& truth, const Result& result);

}  // namespace facet::test

#endif  // FACET_TESTS_SUPPORT_SCENES_H_
