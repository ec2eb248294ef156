#include <algorithm>
#include <array>
#include <map>
#include <string>
#include <utility>
#include <vector>

#include "bench/speed/speed_tables.h"
#include "bench/support/peers.h"
#include "bench/support/report.h"
#include "core/pipeline/option_table.h"

namespace facet::bench {
namespace {

// Whatever else the machine does only adds time, so each scene counts with its quickest run.
constexpr int kRepeats = 3;
constexpr const char* kStages[] = {"inspect", "match", "partition", "describe", "objects"};
constexpr std::array kPresets = {Preset::kRealtime, Preset::kFast, Preset::kBalanced,
                                 Preset::kBest};

// Over the scenes.
struct Sums {
  double error = 0;
  double ms = 0;
  double one_thread_ms = 0;
  std::map<std::string, double> stage_ms;
};

void TimeScene(const ScenePair& scene, const Suite& suite, std::map<std::string, Sums>& methods) {
  std::map<std::string, Result> quickest;
  const auto keep = [&](const std::string& name, Result run) {
    Result& kept = quickest[name];
    if (kept.field.empty() || run.summary.solve_ms < kept.summary.solve_ms) kept = std::move(run);
  };
  for (int repeat = 0; repeat < kRepeats; ++repeat) {
    for (const Peer& peer : PeersFor(scene.problem)) {
      PeerResult found = peer.run(scene);
      keep(peer.name, {.field = std::move(found.field), .summary = {.solve_ms = found.ms}});
    }
    for (const Preset preset : kPresets)
      keep(NameOf(preset), Solve(scene, OptionsFor(scene, preset), {.threads = kThreads}));
  }
  for (const auto& [name, result] : quickest) {
    Sums& sums = methods[name];
    sums.error += ErrorOf(result.field, scene, suite.measure);
    sums.ms += result.summary.solve_ms;
    for (const StageTime& stage : result.summary.stages) sums.stage_ms[stage.name] += stage.ms;
  }
  for (const Preset preset : kPresets) {
    methods[NameOf(preset)].one_thread_ms +=
        Solve(scene, OptionsFor(scene, preset), {.threads = 1}).summary.solve_ms;
  }
}

void PrintSuite(const std::filesystem::path& data, const Suite& suite) {
  std::map<std::string, Sums> methods;
  const std::vector<std::string> scenes = OrThrow(suite.ScenesIn(data));
  for (const std::string& name : scenes) TimeScene(LoadWithTruth(data, name), suite, methods);

  Row header = {"Method", suite.measure_name, "ms", "Over its peer", "Two threads over one"};
  header.insert(header.end(), std::begin(kStages), std::end(kStages));
  PrintHeader(suite.name, header);
  const auto count = static_cast<double>(scenes.size());
  const auto row_of = [&](const std::string& name) -> Row {
    return {name, Score(methods[name].error / count), Whole(methods[name].ms / count)};
  };
  const std::vector<Peer> peers = PeersFor(suite.problem);
  for (size_t i = 0; i < kPresets.size(); ++i) {
    Sums& sums = methods[NameOf(kPresets[i])];
    Row row = row_of(NameOf(kPresets[i]));
    // Both lists go from quick to slow.
    row.push_back(Ratio(sums.ms, methods[peers[std::min(i, peers.size() - 1)].name].ms));
    row.push_back(Ratio(sums.one_thread_ms, sums.ms));
    for (const char* stage : kStages) row.push_back(Whole(sums.stage_ms[stage] / count));
    PrintRow(row);
  }
  for (const Peer& peer : peers) {
    Row row = row_of(peer.name);
    row.resize(header.size());
    PrintRow(row);
  }
}

}  // namespace

void PrintDisparitySpeed(const std::filesystem::path& data) {
  PrintSuite(data, SuiteNamed("stereo-kitti"));
}

void PrintFlowSpeed(const std::filesystem::path& data) {
  PrintSuite(data, SuiteNamed("flow-sintel"));
}

}  // namespace facet::bench
