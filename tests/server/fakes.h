// Solvers that put a server into a known state, so that no test depends on timing.

#ifndef FACET_TESTS_SERVER_FAKES_H_
#define FACET_TESTS_SERVER_FAKES_H_

#include <atomic>
#include <chrono>
#include <cstdint>
#include <numeric>
#include <semaphore>
#include <thread>

#include "facet/solve.h"
#include "server/server_options.h"
#include "tests/support/await.h"

namespace facet::test {

// Every value differs from its neighbours, and region 0 touches all others.
inline Result MadeUpResult(int width, int height, int components, int region_count) {
  Result result = {
      .labels = {width, height},
      .confidence = {width, height},
      .occlusion = {width, height},
      .summary = {12.5, 99, {{"match", 4}}, {.lambda = 0}, {{"CODE", "Text."}}, "9.8.7"},
      .width = width,
      .height = height,
      .component_count = components};
  const auto count_from = [](auto& raster, auto first) {
    std::iota(raster.values().begin(), raster.values().end(), first);
  };
  for (int c = 0; c < components; ++c) {
    count_from(result.field.components.emplace_back(width, height), 0.5F * c);
  }
  count_from(result.labels, 0);
  for (int32_t& label : result.labels.values()) label %= region_count;
  count_from(result.confidence, uint8_t{1});
  count_from(result.occlusion, uint8_t{2});
  for (int id = 0; id < region_count; ++id) {
    Region region = {id, id + 1, {1, 2, 3, 4}, {0.5, 1.5}, 0.25};
    for (int c = 0; c < components; ++c) region.model.push_back({1.0 * id, 0.5 + c, -0.25});
    region.fit_error = 0.125 * id;
    if (id % 2 == 0) region.track_id = id;
    if (id > 0) {
      region.neighbors.push_back({0, id + 7});
      result.regions[0].neighbors.push_back({id, id + 7});
    }
    result.regions.push_back(region);
  }
  return result;
}

inline absl::StatusOr<Result> SolveWithCore(Problem problem, const Inputs& inputs,
                                            const Options& options, const Control& control) {
  return problem == Problem::kFlow ? SolveFlow(inputs, options, control)
                                   : SolveDisparity(inputs, options, control);
}

// Reports progress without end, until it is cancelled or released.
struct StalledSolver {
  std::atomic<int> starts = 0;
  std::counting_semaphore<> cancellations{0};
  std::atomic<bool> released = false;

  // It refers to this object, which must outlive the server.
  Solver AsSolver() {
    return [this](Problem, const Inputs&, const Options&,
                  const Control& control) -> absl::StatusOr<Result> {
      ++starts;
      for (int step = 1; !released; ++step) {
        if (!control.on_progress({.stage = "stall", .iteration = step})) {
          cancellations.release();
          return absl::CancelledError();
        }
        std::this_thread::sleep_for(std::chrono::milliseconds(1));
      }
      return MadeUpResult(2, 2, 1, 1);
    };
  }

  void AwaitStarts(int count) const {
    Await([&] { return starts >= count; });
  }
};

}  // namespace facet::test

#endif  // FACET_TESTS_SERVER_FAKES_H_
