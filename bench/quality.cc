// Prints the quality of facet's presets beside OpenCV's methods, in Markdown.

#include <algorithm>
#include <filesystem>
#include <string>
#include <vector>

#include "bench/accuracy.h"
#include "bench/dataset.h"
#include "bench/further_figures.h"
#include "bench/program.h"
#include "bench/suites.h"
#include "core/pipeline/option_table.h"
#include "core/pipeline/presets.h"
#include "core/pipeline/validate.h"

namespace facet::bench {
namespace {

using Names = std::vector<std::string>;

struct QualityFlags {
  Names suites;
  Names figures;
  Names presets;
  bool no_peers = false;
  bool scenes = false;
  std::filesystem::path previews;
};

template <typename T>
Names NamesOf(const std::vector<T>& items) {
  Names names(items.size());
  std::ranges::transform(items, names.begin(), &T::name);
  return names;
}

bool Has(const Names& names, const std::string& name) {
  return std::ranges::count(names, name) > 0;
}

// The paper's presets are slow on the large scenes, so they have to be asked for.
std::vector<Preset> ChoosePresets(const Names& asked) {
  std::vector<Preset> presets;
  for (size_t i = 0; i < PresetNames().size(); ++i) {
    const auto preset = static_cast<Preset>(i);
    if (asked.empty() ? !MatchesBlocks(preset) : Has(asked, NameOf(preset))) {
      presets.push_back(preset);
    }
  }
  return presets;
}

void Run(const std::filesystem::path& data, const QualityFlags& flags) {
  const bool everything = flags.suites.empty() && flags.figures.empty();
  AccuracyPlan plan = {.data = data,
                       .presets = ChoosePresets(flags.presets),
                       .peers = !flags.no_peers,
                       .scene_rows = flags.scenes,
                       .previews = flags.previews};
  for (const Suite& suite : Suites()) {
    if (everything || Has(flags.suites, suite.name)) plan.suites.push_back(suite);
  }
  PrintAccuracy(plan);

  const bool use_default = flags.presets.empty() || Has(flags.presets, NameOf(kDefaultPreset));
  const Preset preset = use_default ? kDefaultPreset : plan.presets.front();
  for (const FurtherFigure& figure : FurtherFigures()) {
    const bool implied = everything && !plan.presets.empty() && (plan.peers || !figure.needs_peers);
    if (implied || Has(flags.figures, figure.name)) figure.print(data, preset);
  }
}

int Main(int argc, char** argv) {
  QualityFlags flags;
  return RunProgram(
      {.summary = "Prints facet's accuracy beside OpenCV's. With no --suite or --figure, runs all.",
       .flags =
           {
               {"--suite", "Run these suites", &flags.suites, NamesOf(Suites())},
               {"--figure", "Print these further figures", &flags.figures,
                NamesOf(FurtherFigures())},
               {"--preset", "Run these presets (default: all but paper and two-stage)",
                &flags.presets, PresetNames()},
               {"--no-peers", "Leave out OpenCV's methods", &flags.no_peers},
               {"--scenes", "Also print each scene's error, time and regions", &flags.scenes},
               {"--previews", "Write a picture of each method on each scene here", &flags.previews},
           },
       .run = [&flags](const std::filesystem::path& data) { Run(data, flags); }},
      argc, argv);
}

}  // namespace
}  // namespace facet::bench

int main(int argc, char** argv) { return facet::bench::Main(argc, argv); }
