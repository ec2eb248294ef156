#include "core/matching/flow/dense/prediction.h"

#include <algorithm>
#include <cmath>
#include <utility>
#include <vector>

#include "core/matching/flow/motion_model.h"

namespace facet {
namespace {

constexpr uint8_t kKnownConfidence = 128;  // A masked pixel has none, so this also means a label.
// A motion may change by this many pixels, plus this share of itself, and still be the same one.
constexpr float kSteadyPixels = 3;
constexpr float kSteadyShare = 0.3F;
constexpr size_t kSamples = 60;
constexpr float kPriorWeight = 10;  // Of imagined dissent, so that a few matches prove little.
constexpr float kLeastCertainty = 0.3F;
constexpr float kFullTrust = 100;  // Well below that of a good match.

// The matches on one region of the past, less its earlier motion.
struct Residuals {
  std::vector<SparseMatch> steady;
  float stray_weight = 0;
};

struct Change {
  MotionModel model;
  float certainty = 0;  // The share of the region's matches that bear it out.
};

Motion MotionOf(const RegionModel& model, float x, float y) {
  return {static_cast<float>(model[0].At(x, y)), static_cast<float>(model[1].At(x, y))};
}

std::vector<Residuals> ResidualsOf(const Past& past, std::span<const SparseMatch> matches,
                                   Context& context) {
  std::vector<Residuals> residuals(past.regions.size());
  for (size_t i = 0; i < matches.size(); ++i) {
    if (i % 65536 == 0) context.Poll();
    const SparseMatch& match = matches[i];
    const auto x = static_cast<int>(match.x);
    const auto y = static_cast<int>(match.y);
    if (past.confidence(x, y) < kKnownConfidence) continue;
    const int32_t label = past.regions.labels(x, y);
    const Motion before = MotionOf(past.regions.models[label], match.x, match.y);
    const SparseMatch rest = {match.x, match.y, match.u - before.u, match.v - before.v,
                              match.weight};
    const float speed = std::abs(before.u) + std::abs(before.v);
    if (std::abs(rest.u) + std::abs(rest.v) <= kSteadyPixels + kSteadyShare * speed) {
      residuals[label].steady.push_back(rest);
    } else {
      residuals[label].stray_weight += match.weight;
    }
  }
  return residuals;
}

Change FitChange(const Residuals& residuals, uint64_t seed) {
  const std::vector<SparseMatch>& all = residuals.steady;
  if (all.empty()) return {};
  std::vector<SparseMatch> sample(std::min(all.size(), kSamples));
  for (size_t i = 0; i < sample.size(); ++i) sample[i] = all[i * all.size() / sample.size()];
  std::swap(sample.front(), sample[sample.size() / 2]);  // The fit is about its first match.
  const MotionModel model = FitMotionModel(sample, seed);

  const float stands_for = static_cast<float>(all.size()) / static_cast<float>(sample.size());
  float support = 0;
  float total = kPriorWeight + residuals.stray_weight;
  for (const SparseMatch& match : sample) {
    const Motion fitted = model.At(match.x, match.y);
    const float du = fitted.u - match.u;
    const float dv = fitted.v - match.v;
    support += stands_for * match.weight / (1 + du * du + dv * dv);
    total += stands_for * match.weight;
  }
  return {model, support / total};
}

}  // namespace

void PredictUntrusted(const Past& past, std::span<const SparseMatch> sparse, Matches& dense,
                      Context& context) {
  const std::vector<Residuals> residuals = ResidualsOf(past, sparse, context);
  std::vector<Change> changes(residuals.size());
  context.ParallelFor(past.regions.size(),
                      [&](int label) { changes[label] = FitChange(residuals[label], label); });
  context.ForRows(past.confidence, [&](int y) {
    for (int x = 0; x < past.regions.width(); ++x) {
      if (dense.trust(x, y) > 0 || past.confidence(x, y) < kKnownConfidence) continue;
      const int32_t label = past.regions.labels(x, y);
      if (changes[label].certainty < kLeastCertainty) continue;
      const Motion before = MotionOf(past.regions.models[label], x, y);
      const Motion change = changes[label].model.At(x, y);
      dense.field[0](x, y) = before.u + change.u;
      dense.field[1](x, y) = before.v + change.v;
      dense.trust(x, y) = static_cast<uint8_t>(kFullTrust * changes[label].certainty);
    }
  });
}

}  // namespace facet
