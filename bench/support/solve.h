// Solving and scoring a scene. A benchmark can do nothing about an error but stop with its message.

#ifndef FACET_BENCH_SUPPORT_SOLVE_H_
#define FACET_BENCH_SUPPORT_SOLVE_H_

#include <filesystem>
#include <stdexcept>
#include <string>
#include <string_view>
#include <utility>

#include "core/eval/suites.h"
#include "core/output/staged_files.h"

namespace facet::bench {

inline void OrThrow(const absl::Status& status) {
  if (!status.ok()) throw std::runtime_error(std::string(status.message()));
}

template <typename T>
T OrThrow(absl::StatusOr<T> value) {
  OrThrow(value.status());
  return *std::move(value);
}

inline ScenePair LoadWithTruth(const std::filesystem::path& data, const std::string& name) {
  ScenePair scene = OrThrow(LoadScene(data, name));
  if (scene.truth.empty()) throw std::runtime_error(name + " has no gt.pfm or gt.flo");
  return scene;
}

// Whole or not at all.
inline void Save(const std::filesystem::path& path, std::string_view bytes) {
  const std::filesystem::path dir = std::filesystem::absolute(path).parent_path();
  std::filesystem::create_directories(dir);
  StagedFiles files(dir, dir);
  OrThrow(files.Add(path.filename(), bytes));
  OrThrow(files.Commit());
}

inline Result Solve(const ScenePair& scene, const Options& options, const Control& control = {}) {
  const auto solve = scene.problem == Problem::kFlow ? SolveFlow : SolveDisparity;
  return OrThrow(solve(scene.inputs, options, control));
}

inline double ErrorOf(const Field& field, const ScenePair& scene,
                      double Measures::* measure = &Measures::mean_error) {
  return OrThrow(Evaluate(field, scene.truth)).*measure;
}

}  // namespace facet::bench

#endif  // FACET_BENCH_SUPPORT_SOLVE_H_
