#include "core/scene/stereo/kinds.h"

#include <algorithm>
#include <array>
#include <cmath>

#include "core/base/math.h"
#include "core/image/displacement.h"
#include "core/image/filters.h"
#include "core/matching/confidence/cells.h"

namespace facet {
namespace {

// In log-odds. To miss a pole is far worse than to stop for none.
constexpr float kWorthAStop = -0.9F;
constexpr uint8_t kSure = 128;  // More likely right than wrong.

constexpr uint8_t ValueOf(Kind kind) { return static_cast<uint8_t>(kind); }

// Of a point that is no ground. The foot of a thing is an obstacle too, however low it is.
uint8_t KindAt(float height, float noise, Headroom headroom) {
  return Select(height > headroom.clearance, ValueOf(Kind::kOverhead),
                Select(height > -noise, ValueOf(Kind::kObstacle),
                       Select(height < -headroom.step - noise, ValueOf(Kind::kDrop),
                              ValueOf(Kind::kUnknown))));
}

constexpr int kShades = 32;

int ShadeOf(float green) { return Clamp(static_cast<int>(kShades * green), 0, kShades - 1); }

// What a sample of the pixels says about the ground as a whole.
struct Survey {
  std::vector<float> on_ground;  // The share of each region that lies within a step of it.
  // From 0 for a shade that it never has where the matches bear it out, to 1 for a usual one.
  std::array<float, kShades> usual = {};
  Raster<float> trust_nearby;  // In cells.
};

Survey SurveyOf(const Witnesses& witnesses, const Terrain& terrain, Context& context) {
  constexpr size_t kEnough = 256;
  const Raster<float>& green = witnesses.image.channels[witnesses.image.channels.size() / 2];
  Survey survey = {.trust_nearby =
                       BoxFilter(CellMeans(witnesses.matches.trust, context), 1, context)};
  float total = 1;
  for (const Patch& patch : witnesses.relief.patches) {
    float on = 0;
    float all = 0;
    const size_t stride = 1 + patch.samples.size() / kEnough;
    for (size_t i = 0; i < patch.samples.size(); i += stride, ++all) {
      const auto& [x, y, parallax] = patch.samples[i];
      if (std::abs(terrain.locator().At(x, y, parallax).height) > terrain.headroom.step) continue;
      ++on;
      const float weight = static_cast<float>(stride * patch.area_per_sample()) *
                           witnesses.matches.trust(Round(x), Round(y));
      survey.usual[ShadeOf(green(Round(x), Round(y)))] += weight;
      total += weight;
    }
    survey.on_ground.push_back(on / all);
  }
  for (float& share : survey.usual) share = Saturated(share / total, 0.02);
  return survey;
}

class RowLabeller {
 public:
  RowLabeller(const Witnesses& witnesses, const Terrain& terrain, const SceneJudges& judges,
              const Survey& survey, const KindWatcher* watcher, Kinds& kinds)
      : witnesses_(witnesses),
        terrain_(terrain),
        judges_(judges),
        survey_(survey),
        watcher_(watcher),
        kinds_(kinds) {}

  void Label(int y) {
    Measure(y);
    // Most rows above the horizon have nothing that could be ground.
    const auto low = [&](float height) { return height < kReach * terrain_.headroom.step; };
    if (terrain_.has_ground && std::any_of(rows_.row(kHeight), rows_.row(kHeight) + width_, low))
      FindGround(y);
    FindThinThings(y);
  }

 private:
  enum Row : uint8_t { kHeight, kMatchHeight, kUpright, kOnGround, kRegionConfidence, kRows };
  static constexpr float kReach = 4;  // In steps. Cues tell no greater heights apart.

  // The heights, and the kind of each sure pixel if it should be no ground.
  void Measure(int y) {
    float* parallax = kinds_.parallax.row(y);
    ForRuns(partition_.labels, y, [&](int32_t label, int begin, int end) {
      const Patch& patch = witnesses_.relief.patches[std::max(label, 0)];
      const auto [start, slope] = Narrowed(std::array{patch.parallax.At(0, y), patch.parallax.dx});
      for (int x = begin; x < end; ++x)
        parallax[x] =
            label == kMaskedLabel || patch.fixed ? 0 : start + slope * static_cast<float>(x);
      const auto fill = [&](Row row, double value) {
        std::fill(&rows_(begin, row), &rows_(0, row) + end, static_cast<float>(value));
      };
      fill(kUpright, std::sqrt(std::clamp(1 - patch.normal.dot(terrain_.axes.down), 0., 1.)));
      fill(kOnGround, survey_.on_ground[std::max(label, 0)]);
      fill(kRegionConfidence, patch.confidence);
    });
    // Bytes in the same loop would keep the look-ups of the terrain from being vectorised.
    const auto locate = [&](const float* values, float offset, Row row) {
      VectorFor(0, width_, [=, locator = terrain_.locator(), height = rows_.row(row)](int x) {
        height[x] = locator.At(x, y, values[x] + offset).height;
      });
    };
    locate(parallax, 0, kHeight);
    locate(witnesses_.matches.field[0].row(y), offset_, kMatchHeight);
    VectorFor(0, width_,
              [parallax, headroom = terrain_.headroom, has_ground = terrain_.has_ground,
               confidence = partition_.confidence.row(y), height = rows_.row(kHeight),
               kind = kinds_.pixels.row(y)](int x) {
                const float noise = static_cast<float>(kDisparityNoise) * std::abs(1 - height[x]) /
                                    Max(parallax[x], 1e-3F);
                const uint8_t own = Select(has_ground, KindAt(height[x], noise, headroom),
                                           ValueOf(Kind::kObstacle));
                const float sureness = Select(parallax[x] < static_cast<float>(kLeastParallax), 0.F,
                                              static_cast<float>(confidence[x]));
                kind[x] = Select(sureness >= kSure, own, ValueOf(Kind::kUnknown));
              });
  }

  void FindGround(int y) {
    const auto cues_at =
        [unit = 1 / terrain_.headroom.step, rows = rows_.data(),
         nearby = cells_.Row(survey_.trust_nearby, y), usual = survey_.usual.data(),
         green = witnesses_.image.channels[witnesses_.image.channels.size() / 2].row(y),
         width = width_, parallax = kinds_.parallax.row(y), trust = witnesses_.matches.trust.row(y),
         confidence = partition_.confidence.row(y),
         hidden = witnesses_.occlusion.row(y)](int x) -> GroundJudge::Cues {
      const auto row = [=](int index) { return rows[index * width + x]; };
      const float steps = row(kHeight) * unit;
      const float match_steps = row(kMatchHeight) * unit;
      const float belief = std::sqrt(trust[x] / 255.F);
      return {Ramp(steps, 0.F, kReach),
              Ramp(steps, 0.F, -kReach),
              Ramp(std::abs(steps), 1.3F, 0.7F),
              belief * Ramp(match_steps, 0.7F, 1.5F),
              belief * Ramp(std::abs(match_steps), 1.F, 0.3F),
              confidence[x] / 255.F,
              hidden[x] / 255.F,
              Saturated(unit / Max(parallax[x], 1e-3F), 1 / kDisparityNoise),
              row(kUpright),
              row(kOnGround),
              row(kRegionConfidence),
              Saturated(Max(nearby[x], 0.F), 0.1),
              usual[ShadeOf(green[x])]};
    };
    VectorFor(0, width_,
              [cues_at, judge = &judges_.ground, reach = kReach * terrain_.headroom.step,
               height = rows_.row(kHeight), kind = kinds_.pixels.row(y)](int x) {
                const float odds = Select(std::abs(height[x]) < reach, (*judge)(cues_at(x)), -1.F);
                kind[x] = Select(odds > 0, ValueOf(Kind::kGround), kind[x]);
              });
    for (int x = 0; watcher_ != nullptr && x < width_; ++x) {
      if (std::abs(rows_(x, kHeight)) < kReach * terrain_.headroom.step)
        watcher_->ground(x, y, cues_at(x));
    }
  }

  // How much trust the matches a little way off in both directions give to this one's value.
  float SupportAlong(int x, int y, int dx, int dy, std::array<int, 2> distances) const {
    const auto& [field, trust] = witnesses_.matches;
    float sum = 0;
    for (const int distance : {distances[0], distances[1], -distances[0], -distances[1]}) {
      const int i = x + distance * dx;
      const int j = y + distance * dy;
      if (trust.contains(i, j) && std::abs(field[0](i, j) - field[0](x, y)) < kSameSurface)
        sum += trust(i, j);
    }
    return std::sqrt(sum / (4 * 255));
  }

  // A match that stands in the way, where its region does not or is farther off, may be right.
  void FindThinThings(int y) {
    float* parallax = kinds_.parallax.row(y);
    uint8_t* kind = kinds_.pixels.row(y);
    const float* match = witnesses_.matches.field[0].row(y);
    const uint8_t* trust = witnesses_.matches.trust.row(y);
    const auto dissents = [=, offset = offset_, height = rows_.row(kMatchHeight),
                           low = terrain_.has_ground ? terrain_.headroom.step : -1e9F,
                           high = terrain_.headroom.clearance](int x) {
      const float own = match[x] + offset;
      const float rival =
          Select(kind[x] == ValueOf(Kind::kUnknown), static_cast<float>(kLeastParallax),
                 1.05F * parallax[x] + kSameSurface / 2);
      return Min(Min(height[x] - low, high - height[x]), Min(own - rival, trust[x] * parallax[x])) >
             0;
    };
    ForWhere(width_, dissents, [&](int x) {
      const float own = match[x] + offset_;
      const MatchJudge::Cues cues = {std::sqrt(trust[x] / 255.F),
                                     SupportAlong(x, y, 0, 1, {1, 2}),
                                     SupportAlong(x, y, 0, 1, {4, 7}),
                                     SupportAlong(x, y, 1, 0, {1, 3}),
                                     partition_.confidence(x, y) / 255.F,
                                     witnesses_.occlusion(x, y) / 255.F,
                                     Saturated(std::abs(own - parallax[x]), 4),
                                     rows_(x, kRegionConfidence)};
      if (watcher_ != nullptr) watcher_->match(x, y, cues);
      if (judges_.match(cues) <= kWorthAStop) return;
      kind[x] = ValueOf(Kind::kObstacle);
      parallax[x] = own;
    });
  }

  const Witnesses& witnesses_;
  const Terrain& terrain_;
  const SceneJudges& judges_;
  const Survey& survey_;
  CellReader cells_;
  const KindWatcher* watcher_;
  Kinds& kinds_;
  const RatedPartition& partition_ = witnesses_.relief.partition;
  const int width_ = partition_.width();
  const float offset_ = static_cast<float>(witnesses_.relief.camera.disparity_offset);
  Raster<float> rows_{width_, kRows};
};

}  // namespace

Kinds FindKinds(const Witnesses& witnesses, const Terrain& terrain, const SceneJudges& judges,
                Context& context, const KindWatcher* watcher) {
  const int width = witnesses.relief.partition.width();
  const int height = witnesses.relief.partition.height();
  if (witnesses.relief.patches.empty()) return {{width, height, 0}, {width, height, 0}};
  Kinds kinds = {{width, height}, {width, height}};
  const Survey survey = SurveyOf(witnesses, terrain, context);
  context.ForRanges(height, 8, [&](int top, int bottom) {
    RowLabeller labeller(witnesses, terrain, judges, survey, watcher, kinds);
    for (int y = top; y < bottom; ++y) labeller.Label(y);
  });
  return kinds;
}

}  // namespace facet
