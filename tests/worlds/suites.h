// Pairs with known truth, and the suites of public ones that figures are given for.

#ifndef FACET_TESTS_WORLDS_SUITES_H_
#define FACET_TESTS_WORLDS_SUITES_H_

#include <cstddef>
#include <filesystem>
#include <string>
#include <vector>

#include "core/eval/measures.h"
#include "core/eval/synthetic/scene.h"
#include "facet/solve.h"

namespace facet {

// Whole-pixel bounds on the true fields at time 0, named as in Options. They include zero.
struct SceneRange {
  int min_disparity = 0;
  int max_disparity = 0;
  int max_motion = 0;
};

SceneRange RangeOf(const Scene& scene);

struct ScenePair {
  Problem problem;
  Inputs inputs;
  Field truth;    // Empty where none is public.
  int range = 0;  // The largest disparity or motion.
};

// `name` is the scene's folder under `data`, such as "stereo/venus".
absl::StatusOr<ScenePair> LoadScene(const std::filesystem::path& data, const std::string& name);
ScenePair Render(Problem problem, const Scene& scene);

// The preset with the hint that figures allow: the range for stereo, and none for flow unless the
// preset tries every shift.
Options OptionsFor(const ScenePair& scene, Preset preset);

// Its figure is the mean of the measure over its scenes.
struct Suite {
  // Every scene of its kind under `data`, in the order of their names. Having none is an error.
  absl::StatusOr<std::vector<std::string>> ScenesIn(const std::filesystem::path& data) const;

  const char* name;
  Problem problem;
  double Measures::* measure;
  const char* measure_name;
};

inline constexpr Suite kSuites[] = {
    {"stereo-middlebury", Problem::kDisparity, &Measures::bad_1_percent, "% over 1 px"},
    {"stereo-lighting", Problem::kDisparity, &Measures::bad_1_percent, "% over 1 px"},
    {"stereo-eth3d", Problem::kDisparity, &Measures::bad_1_percent, "% over 1 px"},
    {"stereo-kitti", Problem::kDisparity, &Measures::outlier_percent, "% over 3 px and 5%"},
    {"stereo-other", Problem::kDisparity, &Measures::bad_2_percent, "% over 2 px"},
    {"flow-middlebury", Problem::kFlow, &Measures::mean_error, "endpoint error, px"},
    {"flow-sintel", Problem::kFlow, &Measures::mean_error, "endpoint error, px"},
    {"flow-kitti", Problem::kFlow, &Measures::outlier_percent, "% over 3 px and 5%"},
    {"flow-other", Problem::kFlow, &Measures::mean_error, "endpoint error, px"}};

// The name must be one of those above.
const Suite& SuiteNamed(const std::string& name);

// Every third scene of a suite is for checking a tuning, not for choosing it.
constexpr bool IsHeldOut(size_t index) { return index % 3 == 2; }

}  // namespace facet

#endif  // FACET_TESTS_WORLDS_SUITES_H_
