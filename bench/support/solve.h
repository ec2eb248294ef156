// Solving and scoring a scene. A benchmark can do nothing about an error but stop with its message.

#ifndef FACET_BENCH_SUPPORT_SOLVE_H_
#define FACET_BENCH_SUPPORT_SOLVE_H_

#include <stdexcept>
#include <string>
#include <utility>

#include "core/eval/suites.h"

namespace facet::bench {

template <typename T>
T OrThrow(absl::StatusOr<T> value) {
  if (!value.ok()) throw std::runtime_error(std::string(value.status().message()));
  return *std::move(value);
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
