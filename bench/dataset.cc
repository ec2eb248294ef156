#include "bench/dataset.h"

#include "absl/strings/str_cat.h"
#include "core/eval/mask.h"
#include "core/io/file.h"
#include "facet/io.h"
#include "nlohmann/json.hpp"

namespace facet::bench {
namespace {

int ReadRange(const std::filesystem::path& dir, const char* key) {
  return nlohmann::json::parse(OrThrow(ReadFile(dir / "meta.json"))).at(key);
}

}  // namespace

DataScene LoadScene(const std::filesystem::path& data, const std::string& name) {
  const bool flow = name.starts_with("flow");
  const std::filesystem::path dir = data / name;
  const std::filesystem::path truth = dir / (flow ? "gt.flo" : "gt.pfm");
  return {.problem = flow ? Problem::kFlow : Problem::kDisparity,
          .inputs = {OrThrow(LoadImage(dir / (flow ? "frame1.png" : "left.png"))),
                     OrThrow(LoadImage(dir / (flow ? "frame2.png" : "right.png")))},
          .truth = exists(truth) ? OrThrow(LoadField(truth)) : Field(),
          .range = ReadRange(dir, flow ? "max_motion" : "max_disparity")};
}

Result Solve(const DataScene& scene, const Options& options, const Control& control) {
  const auto solve = scene.problem == Problem::kFlow ? SolveFlow : SolveDisparity;
  return OrThrow(solve(scene.inputs, options, control));
}

bool MatchesBlocks(Preset preset) {
  return preset == Preset::kPaper || preset == Preset::kTwoStage;
}

Options OptionsFor(const DataScene& scene, Preset preset) {
  Options options = {.preset = preset};
  if (scene.problem == Problem::kDisparity) {
    options.max_disparity = scene.range;
  } else if (MatchesBlocks(preset)) {
    options.max_motion = scene.range;
  }
  return options;
}

DataScene LoadClipStep(const std::filesystem::path& data, const std::string& name, int frame) {
  const std::filesystem::path dir = data / name;
  return {.problem = Problem::kFlow,
          .inputs = {OrThrow(LoadImage(dir / absl::StrCat("frame", frame, ".jpg"))),
                     OrThrow(LoadImage(dir / absl::StrCat("frame", frame + 1, ".jpg")))},
          .range = ReadRange(dir, "max_motion")};
}

Raster<uint8_t> LoadClipObject(const std::filesystem::path& data, const std::string& name,
                               int frame) {
  return OrThrow(LoadTruthMask(data / name / absl::StrCat("mask", frame, ".png")));
}

}  // namespace facet::bench
