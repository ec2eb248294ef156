// Fits the network that gives stereo matches their chances, on the lessons.

#include <algorithm>
#include <cmath>

#include "Eigen/Core"
#include "bench/support/lessons.h"
#include "bench/support/logistic.h"
#include "bench/support/program.h"
#include "core/base/math.h"
#include "core/base/random.h"
#include "core/matching/stereo/stereo_match.h"

namespace facet::bench {
namespace {

constexpr int kRounds =
    3;  // The coarser size's trust is a cue, so each fit changes the next one's.
constexpr double kCasesOfALesson = 10'000;
constexpr int kWeights = NetworkSize(kMatchCues, kMatchChoices);

// A 1 for the biases, the cues, and how right each choice is.
using Case = Eigen::Vector<float, 1 + kMatchCues + kMatchChoices>;

// Samples the pixels that have truth, at all sizes.
std::vector<Case> Observe(const Lesson& lesson, uint64_t seed, std::span<const float> weights) {
  const Raster<float>& truth = lesson.scene.truth[0];
  const auto is_known = [](float value) { return std::isfinite(value); };
  const double share =
      lesson.weight * kCasesOfALesson / std::ranges::count_if(truth.values(), is_known);
  // Lidar is less exact.
  const float tolerance = lesson.suite->measure == &Measures::outlier_percent ? 2 : 1.2F;
  std::vector<Case> cases;
  uint64_t draws = 0;
  const auto watch = [&](int y, int width, const Raster<float>& cues, auto choices) {
    const int level = std::lround(std::log2(1.0 * truth.width() / width));
    const int side = 1 << level;
    for (int x = 0; x < width; ++x) {
      if (RandomFraction(seed, draws++) > share * (level == 0 ? 1 : side * side / 4. / level))
        continue;
      const float value = truth(std::min(x * side + side / 2, truth.width() - 1),
                                std::min(y * side + side / 2, truth.height() - 1));
      if (!is_known(value)) continue;
      Case& found = cases.emplace_back(Case::Ones());
      for (int i = 0; i < kMatchCues; ++i) found[1 + i] = cues(x, i);
      for (int i = 0; i < kMatchChoices; ++i)
        found[1 + kMatchCues + i] =
            1 / (1 + Square(Square((choices[i][x] - value / side) / tolerance)));
    }
  };
  Context context({.threads = 1});
  MatchStereo(lesson.scene.inputs.first, lesson.scene.inputs.second, {0, lesson.scene.range}, {},
              context, {}, {weights, watch});
  return cases;
}

// Lowers the cross-entropy by Adam, and returns it.
double Train(const std::vector<Case>& cases, Eigen::VectorXf& weights) {
  constexpr int kSteps = 12'000;
  constexpr int kBatch = 256;
  constexpr int kMeasured = 1000;  // The last steps, which hardly move.
  const auto first = [](Eigen::VectorXf& all) {
    return Eigen::MatrixXf::Map(all.data(), kHiddenUnits, 1 + kMatchCues);
  };
  const auto second = [](Eigen::VectorXf& all) {
    return Eigen::MatrixXf::Map(&all[kHiddenUnits * (1 + kMatchCues)], 1 + kHiddenUnits,
                                kMatchChoices);
  };
  Eigen::VectorXf slope(kWeights);
  Eigen::ArrayXf mean = Eigen::ArrayXf::Zero(kWeights);
  Eigen::ArrayXf spread = mean;
  Eigen::MatrixXf batch(Case::SizeAtCompileTime, kBatch);
  Eigen::MatrixXf units = Eigen::MatrixXf::Ones(1 + kHiddenUnits, kBatch);
  double loss = 0;
  for (int step = 0; step < kSteps; ++step) {
    for (int i = 0; i < kBatch; ++i) batch.col(i) = cases[RandomBits(step, i) % cases.size()];
    const auto cues = batch.topRows(1 + kMatchCues);
    const auto right = batch.bottomRows(kMatchChoices).array();
    units.bottomRows(kHiddenUnits) = (first(weights) * cues).cwiseMax(0);
    const Eigen::ArrayXXf chance =
        (second(weights).transpose() * units).array().logistic().max(1e-6F).min(1 - 1e-6F);
    if (step >= kSteps - kMeasured)
      loss -= (right * chance.log() + (1 - right) * (1 - chance).log()).mean() / kMeasured;
    const Eigen::MatrixXf miss = (chance - right) / kBatch;
    const Eigen::MatrixXf back = (second(weights).bottomRows(kHiddenUnits) * miss)
                                     .cwiseProduct(units.bottomRows(kHiddenUnits).cwiseSign());
    first(slope) = back * cues.transpose();
    second(slope) = units * miss.transpose();
    slope += 1e-5F * weights;
    mean += 0.1F * (slope.array() - mean);
    spread += 0.01F * (slope.array().square() - spread);
    weights.array() -= 0.02F * (kSteps - step) / kSteps * mean / (spread.sqrt() + 1e-6F);
  }
  return loss;
}

void Run(const std::filesystem::path& data, const std::filesystem::path& output) {
  const std::vector<Lesson> lessons = LessonsFor(Problem::kDisparity, data);
  std::vector<float> fitted(kWeights);
  Eigen::VectorXf weights(kWeights);
  for (int i = 0; i < kWeights; ++i) weights[i] = RandomFraction(0, i) - 0.5;
  PrintHeader("The fit of the matches' chances", {"Round", "Loss"});
  for (int round = 1; round <= kRounds; ++round) {
    const std::vector<Case> cases =
        Gather(lessons.size(), [&](int i) { return Observe(lessons[i], i, fitted); });
    PrintRow({Fixed(round), Fixed(Train(cases, weights), 4)});
    std::ranges::copy(weights, fitted.begin());
  }
  SaveWeights(output, "matches", "core/matching/stereo/chance.h",
              "const std::array<float, NetworkSize(kMatchCues, kMatchChoices)> kMatchWeights",
              ListOf(fitted));
}

}  // namespace
}  // namespace facet::bench

int main(int argc, char** argv) {
  return facet::bench::RunFit(
      "Fits the chances of stereo matches. Build again afterwards.", [](CLI::App&) {},
      facet::bench::Run, FACET_WEIGHTS_DIR, argc, argv);
}
