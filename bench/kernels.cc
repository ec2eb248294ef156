// Times the kernels alone, on one thread, for each instruction set that this CPU has.

#include <cmath>
#include <cstdint>
#include <functional>
#include <string>
#include <vector>

#include "benchmark/benchmark.h"
#include "core/base/random.h"
#include "core/eval/synthetic/scene.h"
#include "core/image/filters.h"
#include "core/matching/flow/dense/refinement.h"
#include "core/matching/flow/sparse/features.h"
#include "core/matching/projection.h"
#include "core/matching/stereo/candidates.h"
#include "core/matching/stereo/descriptors.h"
#include "core/matching/stereo/semi_global.h"
#include "core/paper/block_match.h"
#include "core/paper/line_solver.h"
#include "core/partition/data_terms.h"
#include "core/regions/boundaries.h"
#include "hwy/targets.h"

namespace facet::bench {
namespace {

using benchmark::State;

constexpr int kWidth = 640;
constexpr int kHeight = 480;
constexpr int64_t kPixels = int64_t{kWidth} * kHeight;
constexpr BlockGrid kGrid = {kWidth, kHeight};
constexpr int kDisparities = 32;

const RenderedPair& Stereo() {
  static const RenderedPair pair = RenderStereo(DemoScene(kWidth, kHeight));
  return pair;
}

const RenderedPair& Flow() {
  static const RenderedPair pair = RenderFlow(DemoScene(kWidth, kHeight));
  return pair;
}

// Repeats `call`, each of which handles that many items.
template <typename Call>
void Time(State& state, int64_t items, const char* unit, Call call) {
  while (state.KeepRunning()) benchmark::DoNotOptimize(call());
  state.counters[unit] = {
      static_cast<double>(items),
      benchmark::Counter::kIsIterationInvariantRate | benchmark::Counter::kInvert};
}

// Rows of whole-pixel steps with a little noise, as Algorithm 1 meets them.
void PottsLines(const Field& truth, State& state) {
  Field samples = truth;
  for (Raster<float>& component : samples.components) {
    for (size_t i = 0; i < component.size(); ++i)
      component[i] = std::round(component[i]) + 0.1F * static_cast<float>(RandomFraction(1, i));
  }
  Field fit = samples;
  LineWorkspace workspace;
  Time(state, kPixels, "sample", [&] {
    int jumps = 0;
    for (int y = 0; y < kHeight; ++y) {
      jumps += SolvePottsLine({.components = truth.component_count(),
                               .length = kWidth,
                               .samples = {samples[0].row(y), samples.components.back().row(y)},
                               .fit = {fit[0].row(y), fit.components.back().row(y)}},
                              /*jump_penalty=*/10, workspace);
    }
    return jumps;
  });
}

CostVolume<uint8_t> CostsOf(const Descriptors& left, const Descriptors& right, Context& context) {
  return MatchingCosts(left, right, WholeRange(kGrid, {0, kDisparities - 1}), true, {}, context);
}

void ModelCosts(const RenderedPair& pair, State& state, Context& context) {
  TwoWayMatches matches = {.forward = MatchesOf(pair.truth, context)};
  matches.backward = Invert(matches.forward, context);
  const Misfit misfit(pair.first, pair.second, matches, {}, context);
  Time(state, kPixels, "cell", [&] { return misfit.Total(pair.truth, context); });
}

void Register(const std::string& name, const std::function<void(State&, Context&)>& kernel) {
  for (const int64_t target : hwy::SupportedAndGeneratedTargets()) {
    const auto run = [target, kernel](State& state) {
      hwy::SetSupportedTargetsForTest(target);
      Context context({.threads = 1});
      kernel(state, context);
    };
    benchmark::RegisterBenchmark((name + "/" + hwy::TargetName(target)).c_str(), run)
        ->Unit(benchmark::kMillisecond);
  }
}

void RegisterAll() {
  Register("PottsLine/disparity",
           [](State& state, Context&) { PottsLines(Stereo().truth, state); });
  Register("PottsLine/flow", [](State& state, Context&) { PottsLines(Flow().truth, state); });
  Register("BlockMatching", [](State& state, Context& context) {
    const Raster<float> left = ToGrey(Stereo().first, context);
    const Raster<float> right = ToGrey(Stereo().second, context);
    Time(state, kPixels * kDisparities, "cell",
         [&] { return MatchBlocks(left, right, {.range = {0, kDisparities - 1}}, context); });
  });
  Register("Census", [](State& state, Context& context) {
    Time(state, kPixels, "pixel", [&] { return Descriptors(Stereo().first, {}, context); });
  });
  Register("StereoCosts", [](State& state, Context& context) {
    const Descriptors left(Stereo().first, {}, context);
    const Descriptors right(Stereo().second, {}, context);
    Time(state, kPixels * kDisparities, "cell", [&] { return CostsOf(left, right, context); });
  });
  Register("SemiGlobal", [](State& state, Context& context) {
    const CostVolume<uint8_t> costs =
        CostsOf({Stereo().first, {}, context}, {Stereo().second, {}, context}, context);
    Time(state, kPixels * kDisparities, "cell",
         [&] { return MatchSemiGlobally(Stereo().first, costs, 1, {}, context); });
  });
  Register("PatchDistance", [](State& state, Context& context) {
    const Features first(Flow().first, context);
    const Features second(Flow().second, context);
    std::vector<int32_t> patches(kPixels);
    for (int i = 0; i < kPixels; ++i) patches[i] = first.PatchAt(i % kWidth, i / kWidth);
    std::vector<int32_t> distances(kPixels);
    Time(state, kPixels, "patch", [&] {
      MeasurePatches(first, patches.data(), second, patches.data(), kPixels, distances.data());
      return distances.back();
    });
  });
  Register("VariationalWarp", [](State& state, Context& context) {
    const WarpSource second(Flow().second, context);
    const Raster<uint8_t> visible(kWidth, kHeight, 255);
    Time(state, kPixels, "pixel",
         [&] { return RefineFlow(Flow().first, second, Flow().truth, visible, {}, context); });
  });
  Register("ModelCosts/disparity", std::bind_front(ModelCosts, std::cref(Stereo())));
  Register("ModelCosts/flow", std::bind_front(ModelCosts, std::cref(Flow())));
  Register("Boundaries", [](State& state, Context& context) {
    Time(state, kPixels, "pixel",
         [&] { return FindBoundaries(Stereo().labels, nullptr, context); });
  });
}

}  // namespace
}  // namespace facet::bench

int main(int argc, char** argv) {
  benchmark::Initialize(&argc, argv);
  if (benchmark::ReportUnrecognizedArguments(argc, argv)) return 2;
  facet::bench::RegisterAll();
  benchmark::RunSpecifiedBenchmarks();
}
