#include "bench/dataset.h"

#include "core/io/file.h"
#include "facet/io.h"
#include "nlohmann/json.hpp"

namespace facet::bench {

DataScene LoadScene(const std::filesystem::path& data, const std::string& name) {
  const bool flow = name.starts_with("flow");
  const std::filesystem::path dir = data / name;
  const std::filesystem::path truth = dir / (flow ? "gt.flo" : "gt.pfm");
  return {.problem = flow ? Problem::kFlow : Problem::kDisparity,
          .inputs = {OrThrow(LoadImage(dir / (flow ? "frame1.png" : "left.png"))),
                     OrThrow(LoadImage(dir / (flow ? "frame2.png" : "right.png")))},
          .truth = exists(truth) ? OrThrow(LoadField(truth)) : Field(),
          .range = nlohmann::json::parse(OrThrow(ReadFile(dir / "meta.json")))
                       .at(flow ? "max_motion" : "max_disparity")};
}

Result Solve(const DataScene& scene, const Options& options, const Control& control) {
  const auto solve = scene.problem == Problem::kFlow ? SolveFlow : SolveDisparity;
  return OrThrow(solve(scene.inputs, options, control));
}

}  // namespace facet::bench
