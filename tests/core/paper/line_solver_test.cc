#include "core/paper/line_solver.h"

#include <algorithm>
#include <bit>
#include <cmath>
#include <limits>
#include <numeric>
#include <random>
#include <vector>

#include "gtest/gtest.h"
#include "tests/support/simd.h"

namespace facet {
namespace {

using Line = std::vector<std::vector<float>>;  // One vector for each component.

Line NoisySteps(int components, int length, double mean_run, float noise, float offset, int seed) {
  std::mt19937 random(seed);
  std::normal_distribution<float> normal;
  std::bernoulli_distribution jump(1 / mean_run);
  Line line(components, std::vector<float>(length));
  std::vector<float> level(components);
  for (int i = 0; i < length; ++i) {
    const bool jumps = jump(random);
    for (int c = 0; c < components; ++c) {
      if (jumps) level[c] = 3 * normal(random);
      line[c][i] = offset + level[c] + noise * normal(random);
    }
  }
  return line;
}

double Deviation(const Line& line, int begin, int end) {
  double total = 0;
  for (const std::vector<float>& samples : line) {
    double mean = 0;
    for (int i = begin; i < end; ++i) mean += samples[i] / static_cast<double>(end - begin);
    for (int i = begin; i < end; ++i) total += (samples[i] - mean) * (samples[i] - mean);
  }
  return total;
}

double MinOverAllJumpSets(const Line& line, double penalty) {
  const int length = static_cast<int>(line[0].size());
  double best = std::numeric_limits<double>::infinity();
  for (unsigned jumps = 0; jumps < 1U << (length - 1); ++jumps) {
    double energy = penalty * std::popcount(jumps);
    for (int begin = 0, end = 1; end <= length; ++end) {
      if (end < length && (jumps >> (end - 1) & 1) == 0) continue;
      energy += Deviation(line, begin, end);
      begin = end;
    }
    best = std::min(best, energy);
  }
  return best;
}

// The textbook programme over all candidates, with Welford's updates in place of prefix sums.
double MinByPlainProgramme(const Line& line, double penalty) {
  const int length = static_cast<int>(line[0].size());
  std::vector<double> best(length + 1, std::numeric_limits<double>::infinity());
  best[0] = -penalty;
  for (int r = 1; r <= length; ++r) {
    std::array<double, 2> mean = {};
    double deviation = 0;
    for (int l = r - 1; l >= 0 && deviation <= best[r]; --l) {
      for (size_t c = 0; c < line.size(); ++c) {
        const double step = line[c][l] - mean[c];
        mean[c] += step / (r - l);
        deviation += step * (line[c][l] - mean[c]);
      }
      best[r] = std::min(best[r], best[l] + penalty + deviation);
    }
  }
  return best[length];
}

// Solves on every target and checks the energy. The fit's values are floats, so the energy is taken
// from its jumps, and the values are checked against the means apart from that.
void ExpectOptimal(const Line& line, double penalty, double least) {
  const int length = static_cast<int>(line[0].size());
  static LineWorkspace workspace;  // Shared, so that leftovers of other lines would show.
  Line first_fit;
  test::ForEachSimdTarget([&] {
    Line fit = line;
    const int jumps = SolvePottsLine({.components = static_cast<int>(line.size()),
                                      .length = length,
                                      .samples = {line[0].data(), line.back().data()},
                                      .fit = {fit[0].data(), fit.back().data()}},
                                     penalty, workspace);
    double energy = penalty * jumps;
    int segments = 0;
    for (int begin = 0, end = 1; end <= length; ++end) {
      if (end < length && fit[0][end] == fit[0][begin] && fit.back()[end] == fit.back()[begin])
        continue;
      energy += Deviation(line, begin, end);
      ++segments;
      for (size_t c = 0; c < line.size(); ++c) {
        const double sum = std::accumulate(&line[c][begin], line[c].data() + end, 0.0);
        ASSERT_NEAR(fit[c][begin], sum / (end - begin), 1e-6 * (1 + std::abs(fit[c][begin])));
      }
      begin = end;
    }
    if (penalty > 0) {
      EXPECT_EQ(jumps, segments - 1);
    }
    EXPECT_NEAR(energy, least, 1e-7 * (1 + least))
        << "length " << length << ", penalty " << penalty;
    if (first_fit.empty()) first_fit = fit;
    EXPECT_TRUE(fit == first_fit);
  });
}

TEST(LineSolver, ReachesTheEnergyOfExhaustiveSearch) {
  for (const int components : {1, 2}) {
    for (int length = 1; length <= 13; ++length) {
      for (const double penalty : {0.0, 0.05, 0.5, 5.0, 1e6}) {
        const Line line = NoisySteps(components, length, 3, 0.4F, 0, length);
        ExpectOptimal(line, penalty, MinOverAllJumpSets(line, penalty));
      }
    }
  }
}

TEST(LineSolver, ReachesTheEnergyOfThePlainProgramme) {
  std::mt19937 random(1);
  const auto log_uniform = [&](double low, double high) {
    return low * std::pow(high / low, std::uniform_real_distribution()(random));
  };
  for (int seed = 0; seed < 400; ++seed) {
    const auto length = static_cast<int>(log_uniform(10, 500));
    const double run = log_uniform(1.5, 200);
    const auto noise = static_cast<float>(seed % 7 == 0 ? 0 : log_uniform(0.01, 3));
    const Line line = NoisySteps(1 + seed % 2, length, run, noise, 0, seed);
    const double penalty = log_uniform(0.01, 300);
    ExpectOptimal(line, penalty, MinByPlainProgramme(line, penalty));
  }
}

// Slopes and small steps make the winner change often, and earlier ones come back.
TEST(LineSolver, ReachesItOnRampsAndOnWholeNumbers) {
  for (int seed = 0; seed < 300; ++seed) {
    Line line = NoisySteps(1 + seed % 2, 40 + seed, 5 + seed % 40, 0.05F, 0, seed);
    for (std::vector<float>& samples : line) {
      for (size_t i = 0; i < samples.size(); ++i) {
        samples[i] = samples[i] / 6 + 0.002F * (seed % 11) * i;
        if (seed % 3 == 0) samples[i] = std::round(samples[i]);
      }
    }
    const double penalty = 0.0317 * (1 + seed % 17) * (1 + seed % 23);
    ExpectOptimal(line, penalty, MinByPlainProgramme(line, penalty));
  }
}

TEST(LineSolver, KeepsItsDigitsOnLongLinesWithLargeOffsets) {
  for (const int components : {1, 2}) {
    for (const float offset : {-3000.F, 1e5F}) {
      Line line = NoisySteps(components, 10000, 150, 0.1F, offset, components);
      line[0][0] = 0.99F * offset;  // The solver's origin is then far from the rest.
      ExpectOptimal(line, 0.3, MinByPlainProgramme(line, 0.3));
    }
  }
}

TEST(LineSolver, CountsAJumpOfBothComponentsOnceAndWorksInPlace) {
  // Each component alone saves 1 by jumping, which is less than the penalty.
  std::vector<float> u = {0, 0.25, 1, 1.25};
  std::vector<float> v = u;
  LineWorkspace workspace;
  PottsLine line = {
      .components = 2, .length = 4, .samples = {u.data(), v.data()}, .fit = {u.data(), v.data()}};
  EXPECT_EQ(SolvePottsLine(line, 1.5, workspace), 1);
  EXPECT_EQ(v, (std::vector<float>{0.125, 0.125, 1.125, 1.125}));
  line.components = 1;
  EXPECT_EQ(SolvePottsLine(line, 1.5, workspace), 0);
}

}  // namespace
}  // namespace facet
