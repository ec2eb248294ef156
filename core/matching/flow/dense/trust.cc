#include "core/matching/flow/dense/trust.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <utility>
#include <vector>

#include "core/base/simd.h"
#include "core/fitting/loss.h"
#include "core/image/filters.h"
#include "core/matching/flow/motion_model.h"
#include "core/matching/projection.h"

namespace facet {
namespace {

// 0 where the colours agree, and about -1 where they differ by as much as is tolerated.
Raster<float> Likeness(const Image& first, const WarpSource& second, const Field& flow,
                       const FlowTuning& tuning, Context& context) {
  const int width = first.width();
  const size_t channels = first.channels.size();
  Raster<float> likeness(width, first.height());
  context.ForRanges(first.height(), 8, [&](int top, int bottom) {
    Raster<float> rows(width, 4);
    const std::array warped = {rows.row(0), rows.row(1), rows.row(2)};
    float* tolerance = rows.row(3);
    for (int y = top; y < bottom; ++y) {
      second.WarpRow(0, y, width, flow[0].row(y), flow[1].row(y),
                     std::span(warped).first(channels));
      float* out = likeness.row(y);
      std::fill_n(out, width, 0);
      std::fill_n(tolerance, width, tuning.noise_level * channels);
      for (size_t c = 0; c < channels; ++c) {
        const Raster<float>& channel = first.channels[c];
        const auto add = [tuning, out, tolerance, target = warped[c], row = channel.row(y),
                          above = NearestRow(channel, y - 1),
                          below = NearestRow(channel, y + 1)](int left, int x, int right) {
          out[x] += std::abs(target[x] - row[x]);
          tolerance[x] += tuning.relative_noise * std::abs(row[x]) +
                          tuning.shift_tolerance / 2 *
                              (std::abs(row[right] - row[left]) + std::abs(below[x] - above[x]));
        };
        add(0, 0, std::min(1, width - 1));
        VectorFor(1, width - 1, [add](int x) { add(x - 1, x, x + 1); });
        if (width > 1) add(width - 2, width - 1, width - 1);
      }
      VectorFor(0, width, [=](int x) { out[x] /= -tolerance[x]; });
    }
  });
  return Smooth(likeness, 1.F / 3, context);
}

constexpr int kBlock = 4;
constexpr int kSpreads = 2;

// The weight of the agreeing matches for each pixel, averaged around each block.
Raster<float> SupportAround(const Field& flow, std::span<const SparseMatch> matches,
                            Context& context) {
  Raster<float> support((flow.width() + kBlock - 1) / kBlock, (flow.height() + kBlock - 1) / kBlock,
                        0);
  for (size_t i = 0; i < matches.size(); ++i) {
    if (i % 65536 == 0) context.Poll();
    const SparseMatch& match = matches[i];
    const int x = static_cast<int>(match.x);
    const int y = static_cast<int>(match.y);
    const float du = flow[0](x, y) - match.u;
    const float dv = flow[1](x, y) - match.v;
    const float spread = 1 + du * du + dv * dv;
    support(x / kBlock, y / kBlock) += match.weight / (spread * spread * kBlock * kBlock);
  }
  for (int i = 0; i < kSpreads; ++i) support = Smooth(support, 0.25F, context);
  return support;
}

// Inside an occlusion, single pixels win their target by chance.
void ClearAroundOcclusions(const Raster<uint8_t>& fit, int y, uint8_t* trust) {
  for (int row = std::max(y - 1, 0); row <= std::min(y + 1, fit.height() - 1); ++row) {
    for (const int dx : {-1, 0, 1}) {
      VectorFor(std::max(-dx, 0), fit.width() - std::max(dx, 0),
                [trust, dx, in = fit.row(row)](int x) {
                  trust[x] = Select<uint8_t>(in[x + dx] == 0, 0, trust[x]);
                });
    }
  }
}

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
    support += stands_for * match.weight * RobustLoss<float>{1}.Agreement(du * du, dv * dv);
    total += stands_for * match.weight;
  }
  return {model, support / total};
}

}  // namespace

Visibility CheckVisibility(const Image& first, const WarpSource& second, const Field& flow,
                           const FlowTuning& tuning, Context& context) {
  const Raster<float> likeness = Likeness(first, second, flow, tuning, context);
  const Raster<int32_t> targets = TargetsOf(flow, context);
  Visibility visibility = {SourcesOf(targets, likeness, context)};
  const int width = flow.width();
  // Neighbours that share a target are one shrinking surface.
  const auto apart = [width](int32_t a, int32_t b) {
    return std::abs(a % width - b % width) > 1 || std::abs(a / width - b / width) > 1;
  };
  visibility.fit = FindHidden(targets, visibility.sources, apart, context);
  const auto fit = [](uint8_t hidden, float like) {
    return Select(hidden != 0, 0, Max(1, Round(255 / (1 + like * like))));
  };
  Update(context, fit, visibility.fit, likeness);
  return visibility;
}

Raster<uint8_t> Trust(const Field& flow, const Raster<uint8_t>& fit,
                      std::span<const SparseMatch> matches, const FlowTuning& tuning,
                      Context& context) {
  const Raster<float> support = SupportAround(flow, matches, context);
  Raster<uint8_t> trust(fit.width(), fit.height());
  context.ParallelFor(support.height(), [&](int row) {
    std::vector<float> shares(support.width() * kBlock);
    for (int column = 0; column < support.width(); ++column) {
      const float value = support(column, row);
      // A mean distinctness of 1 earns all of it.
      std::fill_n(&shares[column * kBlock], kBlock,
                  std::min(1.F, (1 + tuning.half_support) * value / (value + tuning.half_support)));
    }
    for (int y = row * kBlock; y < std::min(fit.height(), (row + 1) * kBlock); ++y) {
      uint8_t* out = trust.row(y);
      VectorFor(0, fit.width(), [out, share = shares.data(), in = fit.row(y)](int x) {
        out[x] = Round(in[x] * share[x]);
      });
      ClearAroundOcclusions(fit, y, out);
    }
  });
  return trust;
}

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
