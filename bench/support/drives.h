// What the fits of the scene share: the frames and the labels of KITTI's drives, and their flags.

#ifndef FACET_BENCH_SUPPORT_DRIVES_H_
#define FACET_BENCH_SUPPORT_DRIVES_H_

#include <array>
#include <filesystem>
#include <string>
#include <vector>

#include "absl/strings/str_split.h"
#include "bench/support/logistic.h"
#include "bench/support/program.h"
#include "core/io/file.h"
#include "core/scene/judge.h"
#include "facet/io.h"
#include "facet/solve.h"

namespace facet::bench {

inline constexpr Preset kPresets[] = {Preset::kBalanced, Preset::kRealtime, Preset::kFast};
inline constexpr const char* kHeldOutDrive = "kitti-0013-000";

struct Label {
  double track;  // Negative where things are not labelled.
  double left, top, right, bottom;
  double width, length, x, z, turn;
  double speed;  // NaN where it is unknown.
};

inline std::vector<Label> LabelsOf(const std::filesystem::path& drive, int frame) {
  std::vector<Label> labels;
  const std::string text = OrThrow(ReadFile(drive / "labels.txt"));
  for (const auto line : absl::StrSplit(text, '\n', absl::SkipEmpty())) {
    const std::vector<std::string> words = absl::StrSplit(line, ' ');
    const auto at = [&](size_t i) { return std::stod(words.at(i)); };
    if (at(0) == frame)
      labels.push_back(
          {at(1), at(6), at(7), at(8), at(9), at(11), at(12), at(13), at(15), at(16), at(17)});
  }
  return labels;
}

inline Inputs FrameOf(const std::filesystem::path& drive, const std::string& name) {
  const std::string calibration = OrThrow(ReadFile(drive / "calib.txt"));
  return {.first = OrThrow(LoadImage(drive / "left" / name)),
          .second = OrThrow(LoadImage(drive / "right" / name)),
          .calibration = OrThrow(ParseCalibration({{std::string_view(calibration)}}))};
}

// With what each of a Judge's weights multiplies.
template <size_t kCount>
Sample SampleOf(const std::array<float, kCount>& cues, bool right, double weight = 1) {
  Sample sample = {{1}, right, weight};
  sample.cues.reserve(Judge<kCount>::kTerms);
  for (size_t i = 0; i < kCount; ++i) {
    sample.cues.push_back(cues[i]);
    for (size_t j = 0; j <= i; ++j) sample.cues.push_back(cues[i] * cues[j]);
  }
  return sample;
}

// Calls run(data folder, how many to render, folder for the weights).
int RunSceneFit(const char* summary, const char* count_flag, int count, const auto& run, int argc,
                char** argv) {
  const auto declare = [&](CLI::App& app) {
    app.add_option(count_flag, count, "Render this many, with the seeds from 0")
        ->check(CLI::PositiveNumber)
        ->capture_default_str();
  };
  const auto fit = [&](const auto& data, const auto& output) { run(data, count, output); };
  return RunFit(summary, declare, fit, FACET_WEIGHTS_DIR, argc, argv);
}

}  // namespace facet::bench

#endif  // FACET_BENCH_SUPPORT_DRIVES_H_
