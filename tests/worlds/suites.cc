#include "tests/worlds/suites.h"

#include <algorithm>
#include <cmath>
#include <system_error>
#include <utility>

#include "absl/strings/str_cat.h"
#include "core/base/status.h"
#include "core/io/file.h"
#include "facet/io.h"
#include "nlohmann/json.hpp"

namespace facet {
namespace {

// The second half of the name of a scene's suite.
std::string FamilyOf(const std::string& scene) {
  // The first is far larger than the rest, and the second has no public truth.
  if (scene == "aloe-full" || scene == "wooden") return "";
  if (scene == "artl" || scene == "motorcyclee" || scene == "pianol") return "lighting";
  for (const char* family : {"eth3d", "kitti", "sintel"}) {
    if (scene.starts_with(family)) return family;
  }
  return "middlebury";
}

}  // namespace

SceneRange RangeOf(const Scene& scene) {
  const auto round_up = [](double value) { return static_cast<int>(std::ceil(value)); };
  SceneRange range;
  for (const Layer& layer : scene.layers) {
    // An affine model has its extremes at the corners of a box.
    for (const double box_x : {layer.shape.low().x, layer.shape.high().x}) {
      for (const double box_y : {layer.shape.low().y, layer.shape.high().y}) {
        const double x = std::clamp(box_x, 0.0, scene.width - 1.0);
        const double y = std::clamp(box_y, 0.0, scene.height - 1.0);
        const double disparity = layer.disparity.At(x, y);
        range.min_disparity = std::min(range.min_disparity, -round_up(-disparity));
        range.max_disparity = std::max(range.max_disparity, round_up(disparity));
        for (const AffineModel& motion : layer.motion) {
          range.max_motion = std::max(range.max_motion, round_up(std::abs(motion.At(x, y))));
        }
      }
    }
  }
  return range;
}

absl::StatusOr<ScenePair> LoadScene(const std::filesystem::path& data, const std::string& name) {
  const bool flow = std::filesystem::path(name).parent_path().filename() == "flow";
  const std::filesystem::path dir = data / name;
  ScenePair scene = {.problem = flow ? Problem::kFlow : Problem::kDisparity};
  FACET_ASSIGN_OR_RETURN(scene.inputs.first, LoadImage(dir / (flow ? "frame1.png" : "left.png")));
  FACET_ASSIGN_OR_RETURN(scene.inputs.second, LoadImage(dir / (flow ? "frame2.png" : "right.png")));
  if (const auto truth = dir / (flow ? "gt.flo" : "gt.pfm"); exists(truth)) {
    FACET_ASSIGN_OR_RETURN(scene.truth, LoadField(truth));
  }
  FACET_ASSIGN_OR_RETURN(const std::string text, ReadFile(dir / "meta.json"));
  const auto meta = nlohmann::json::parse(text, nullptr, /*allow_exceptions=*/false);
  const char* key = flow ? "max_motion" : "max_disparity";
  if (!meta.contains(key) || !meta[key].is_number())
    return BadInput("BAD_SCENE", absl::StrCat(name, "/meta.json must give the number ", key));
  scene.range = meta[key];
  return scene;
}

ScenePair Render(Problem problem, const Scene& scene) {
  const bool flow = problem == Problem::kFlow;
  RenderedPair pair = flow ? RenderFlow(scene) : RenderStereo(scene);
  return {problem,
          {std::move(pair.first), std::move(pair.second)},
          std::move(pair.truth),
          flow ? RangeOf(scene).max_motion : RangeOf(scene).max_disparity};
}

Options OptionsFor(const ScenePair& scene, Preset preset) {
  if (scene.problem == Problem::kDisparity) return {.preset = preset, .max_disparity = scene.range};
  if (preset != Preset::kPaper && preset != Preset::kTwoStage) return {.preset = preset};
  return {.preset = preset, .max_motion = scene.range};
}

absl::StatusOr<std::vector<std::string>> Suite::ScenesIn(const std::filesystem::path& data) const {
  const bool other = std::string_view(name).ends_with("-other");
  const std::string kind =
      absl::StrCat(other ? "other/" : "", problem == Problem::kFlow ? "flow" : "stereo");
  std::vector<std::string> scenes;
  std::error_code missing;
  for (const auto& entry : std::filesystem::directory_iterator(data / kind, missing)) {
    const std::string scene = entry.path().filename();
    if (entry.is_directory() && (other || absl::StrCat(kind, "-", FamilyOf(scene)) == name))
      scenes.push_back(absl::StrCat(kind, "/", scene));
  }
  if (scenes.empty())
    return BadInput("NO_SCENES", absl::StrCat((data / kind).string(), " has no scene of ", name));
  std::ranges::sort(scenes);
  return scenes;
}

const Suite& SuiteNamed(const std::string& name) {
  return *std::ranges::find_if(kSuites, [&](const Suite& suite) { return suite.name == name; });
}

}  // namespace facet
