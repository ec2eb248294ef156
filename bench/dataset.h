// The public scenes that the benchmarks read.

#ifndef FACET_BENCH_DATASET_H_
#define FACET_BENCH_DATASET_H_

#include <filesystem>
#include <stdexcept>
#include <string>
#include <utility>

#include "facet/solve.h"

namespace facet::bench {

struct DataScene {
  Problem problem;
  Inputs inputs;
  Field truth;    // Empty where none is public.
  int range = 0;  // The largest disparity or motion.
};

// `name` is the scene's folder under `data`, such as "stereo/venus". Throws if it cannot be read.
DataScene LoadScene(const std::filesystem::path& data, const std::string& name);

// A benchmark has nothing to do about an error but to stop with its message.
template <typename T>
T OrThrow(absl::StatusOr<T> value) {
  if (!value.ok()) throw std::runtime_error(std::string(value.status().message()));
  return *std::move(value);
}

Result Solve(const DataScene& scene, const Options& options, const Control& control = {});

// Whether the preset tries every shift, which is slow and needs a range.
bool MatchesBlocks(Preset preset);

// The preset with the hint that the benchmarks allow: the range for stereo, and none for flow
// unless the preset cannot do without.
Options OptionsFor(const DataScene& scene, Preset preset);

// Clips with a mask of the one object that moves in them, and the regions allowed for finding it.
inline constexpr const char* kObjectClips[] = {"segments/davis-blackswan", "segments/davis-camel",
                                               "segments/davis-car-shadow"};
inline constexpr int kStepsInClip = 3;
inline constexpr int kObjectRegions = 16;

// Frames `frame` and `frame` + 1 of such a clip, counted from 1. It has no truth.
DataScene LoadClipStep(const std::filesystem::path& data, const std::string& name, int frame);
Raster<uint8_t> LoadClipObject(const std::filesystem::path& data, const std::string& name,
                               int frame);

}  // namespace facet::bench

#endif  // FACET_BENCH_DATASET_H_
