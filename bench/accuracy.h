// The tables of errors and region counts, for facet's presets beside the peers.

#ifndef FACET_BENCH_ACCURACY_H_
#define FACET_BENCH_ACCURACY_H_

#include <filesystem>
#include <vector>

#include "bench/suites.h"
#include "facet/options.h"

namespace facet::bench {

struct AccuracyPlan {
  std::filesystem::path data;
  std::vector<Suite> suites;
  std::vector<Preset> presets;
  bool peers = true;
  bool scene_rows = false;         // Also a table for each suite, with its scenes and their times.
  std::filesystem::path previews;  // Unless empty, gets METHOD/stereo/SCENE.png and the like.
};

void PrintAccuracy(const AccuracyPlan& plan);

}  // namespace facet::bench

#endif  // FACET_BENCH_ACCURACY_H_
