// What the fits of the scene share: the frames and the labels of KITTI's drives, and their flags.

#ifndef FACET_BENCH_SUPPORT_DRIVES_H_
#define FACET_BENCH_SUPPORT_DRIVES_H_

#include <filesystem>
#include <string>
#include <vector>

#include "absl/strings/str_split.h"
#include "bench/support/program.h"
#include "core/io/file.h"
#include "facet/io.h"
#include "facet/solve.h"

namespace facet::bench {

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

// Calls run(data folder, how many to render, folder for the weights).
int RunFit(const char* description, const char* count_flag, int count, const auto& run, int argc,
           char** argv) {
  std::filesystem::path data;
  std::filesystem::path output = FACET_WEIGHTS_DIR;
  const auto declare = [&](CLI::App& app) {
    AddDataFlag(app, data);
    app.add_option(count_flag, count, "Render this many, with the seeds from 0")
        ->check(CLI::PositiveNumber)
        ->capture_default_str();
    app.add_option("--output", output, "Write weights.cc here, and not in the source");
  };
  return RunProgram(description, declare, [&] { run(data, count, output); }, argc, argv);
}

}  // namespace facet::bench

#endif  // FACET_BENCH_SUPPORT_DRIVES_H_
