// Figures beyond the accuracy tables, each for one preset.

#ifndef FACET_BENCH_FURTHER_FIGURES_H_
#define FACET_BENCH_FURTHER_FIGURES_H_

#include <filesystem>
#include <string>
#include <vector>

#include "facet/options.h"

namespace facet::bench {

struct FurtherFigure {
  std::string name;
  void (*print)(const std::filesystem::path& data, Preset preset);
  bool needs_peers = false;
};

const std::vector<FurtherFigure>& FurtherFigures();

}  // namespace facet::bench

#endif  // FACET_BENCH_FURTHER_FIGURES_H_
