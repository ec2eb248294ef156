#include "core/scene/flow/movers.h"

#include <array>
#include <cmath>
#include <numeric>

#include "core/matching/flow/dense/min_cut.h"
#include "core/regions/disjoint_sets.h"
#include "core/scene/tracker.h"

namespace facet {
namespace {

// What a sample gains by moving, beside its evidence: always, where a mover is expected, where none
// is, and at most for its colour.
constexpr double kBias = -0.05;
constexpr double kExpected = 0.33;
constexpr double kUnexpected = -0.05;
constexpr double kColor = 1.2;
// The price of an outline as long as the frame's side, if all samples together gain 1: where
// nothing shows it, along the rim, and anywhere.
constexpr double kUnseenPrice = 0.027;
constexpr double kRimPrice = 0.023;
constexpr double kOutlinePrice = 0.0017;

constexpr double kLeastEvidence = -0.1;  // A thing's mean.

constexpr float kColorMemory = 0.55F;  // The share of the counts that the next step keeps.
constexpr float kFewestColors = 20;    // Samples, for a histogram to say anything.
constexpr int kRounds = 3;
constexpr double kUnit = 100;  // The cut takes whole numbers.

MoverColors Learn(MoverColors colors, const SampleGrid& grid, const std::vector<uint8_t>& moving) {
  for (const GridSample& sample : grid.values()) {
    if (sample.region != kMaskedLabel)
      ++(moving[sample.region] != 0 ? colors.moving : colors.still)[sample.color];
  }
  return colors;
}

// Colours and the past may complete a thing that moves, but must not make or keep one. Nor is it a
// new thing if no more detail goes along with it than chance would have.
void DropIdle(const OwnMotion& own, const SampleGrid& grid, const Seams& seams,
              const Raster<int32_t>& expected, std::vector<uint8_t>& moving) {
  DisjointSets things(moving.size());
  for (const Seam& seam : seams.between) {
    if (moving[seam.a] != 0 && moving[seam.b] != 0) things.Join(seam.a, seam.b);
  }
  std::vector<std::array<double, 3>> sums(moving.size());
  for (size_t i = 0; i < grid.size(); ++i) {
    const GridSample& sample = grid[i];
    if (sample.region == kMaskedLabel || moving[sample.region] == 0) continue;
    auto& [samples, surplus, detail] = sums[things.Find(sample.region)];
    ++samples;
    surplus += own.evidence[sample.region] - kLeastEvidence;
    detail += !expected.empty() && expected[i] != kNoTrack ? 1 : own.detail[sample.region];
  }
  for (int32_t region = 0; region < std::ssize(moving); ++region) {
    const auto [samples, surplus, detail] = sums[things.Find(region)];
    if (surplus <= 0 || detail < std::sqrt(samples)) moving[region] = 0;
  }
}

void AddColorGains(const MoverColors& colors, const SampleGrid& grid, std::vector<double>& gains) {
  const float moving = std::accumulate(colors.moving.begin(), colors.moving.end(), 0.F);
  const float still = std::accumulate(colors.still.begin(), colors.still.end(), 1.F);
  if (moving < kFewestColors) return;
  ColorCounts gain;
  for (int bin = 0; bin < kColorBins; ++bin) {
    const float in = colors.moving[bin] / moving;
    const float out = colors.still[bin] / still;
    gain[bin] = kColor * (in - out) / (in + out + 1e-3F);
  }
  for (const GridSample& sample : grid.values()) {
    if (sample.region != kMaskedLabel) gains[sample.region] += gain[sample.color];
  }
}

}  // namespace

std::vector<uint8_t> FindMovers(const OwnMotion& own, const SampleGrid& grid, const Seams& seams,
                                const Raster<int32_t>& expected, MoverColors& colors,
                                Context& context) {
  const double side = std::sqrt(static_cast<double>(grid.size())) / grid.spacing();
  std::vector<double> by_motion = seams.rim;
  for (double& gain : by_motion) gain *= -side * kRimPrice;
  for (size_t i = 0; i < grid.size(); ++i) {
    if (grid[i].region == kMaskedLabel) continue;
    by_motion[grid[i].region] += own.evidence[grid[i].region] + kBias;
    if (!expected.empty())
      by_motion[grid[i].region] += expected[i] != kNoTrack ? kExpected : kUnexpected;
  }
  std::vector<Toll> tolls;
  for (const Seam& seam : seams.between) {
    const auto price = static_cast<int32_t>(
        kUnit * side * (kUnseenPrice * seam.sums.unseen + kOutlinePrice * seam.sums.length));
    tolls.push_back({seam.a, seam.b, price, price});
  }

  for (ColorCounts* counts : {&colors.moving, &colors.still}) {
    for (float& count : *counts) count *= kColorMemory;
  }
  const MoverColors earlier = colors;
  std::vector<uint8_t> moving;
  for (int round = 0; round < kRounds; ++round) {
    std::vector<double> gains = by_motion;
    AddColorGains(colors, grid, gains);
    std::vector<int32_t> whole;
    whole.reserve(gains.size());
    for (const double gain : gains) whole.push_back(static_cast<int32_t>(kUnit * gain));
    moving = ChooseByMinCut(std::move(whole), tolls, context);
    DropIdle(own, grid, seams, expected, moving);
    colors = Learn(earlier, grid, moving);
  }
  return moving;
}

}  // namespace facet
