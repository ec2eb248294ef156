// A quick look at how two images relate, by matching a hundred corners with a wide search. It
// assumes little, so it sees what a dense matcher would silently get wrong.

#include <algorithm>
#include <array>
#include <cmath>
#include <optional>

#include "core/base/simd.h"
#include "core/image/filters.h"
#include "core/matching/inspect/inspect.h"
#include "facet/result.h"

namespace facet {
namespace {

constexpr int kRadius = 3;
constexpr int kSide = 2 * kRadius + 1;
constexpr int kColumns = 12;
constexpr int kRows = 9;
constexpr int kLeastSide = 48;
constexpr int kMaxRowsApart = 24;
// The most pixels at the level that is searched exhaustively. For flow that search is far wider.
constexpr size_t kStereoPixels = 24'000;
constexpr size_t kFlowPixels = 9000;
// The mean squared gradient of a corner in its weakest direction: that of a third of a grey level.
constexpr float kLeastCorner = 2e-6F;
// A patch that is weaker than this in one direction, such as louvres, matches anywhere along it.
constexpr float kEdgeShare = 0.02F;
constexpr float kLeastScore = 0.75F;

struct Level {
  const Raster<float>& first;
  const Raster<float>& second;
};

struct Pixel {
  int x;
  int y;
};

// The smaller eigenvalue of the structure tensor over a patch, less a share of the larger.
float Cornerness(const Raster<float>& image, Pixel at, float share) {
  float xx = 0;
  float xy = 0;
  float yy = 0;
  for (int y = at.y - 2; y <= at.y + 2; ++y) {
    for (int x = at.x - 2; x <= at.x + 2; ++x) {
      const float gx = (image(x + 1, y) - image(x - 1, y)) / 2;
      const float gy = (image(x, y + 1) - image(x, y - 1)) / 2;
      xx += gx * gx;
      xy += gx * gy;
      yy += gy * gy;
    }
  }
  const float gap = std::sqrt((xx - yy) * (xx - yy) + 4 * xy * xy);
  return (xx + yy - gap - share * (xx + yy + gap)) / 50;
}

// The centres at which a whole patch fits into the image, among those of `box`.
Box Inside(Box box, const Raster<float>& image) {
  const int left = std::max(box.x, kRadius);
  const int top = std::max(box.y, kRadius);
  return {left, top, std::min(box.x + box.width, image.width() - kRadius) - left,
          std::min(box.y + box.height, image.height() - kRadius) - top};
}

Box Around(Pixel centre, int reach_x, int reach_y) {
  return {centre.x - reach_x, centre.y - reach_y, 2 * reach_x + 1, 2 * reach_y + 1};
}

std::optional<Pixel> BestCorner(const Raster<float>& image, Box box, int step, float least,
                                float share = 0) {
  box = Inside(box, image);
  std::optional<Pixel> best;
  for (int y = box.y; y < box.y + box.height; y += step) {
    for (int x = box.x; x < box.x + box.width; x += step) {
      const float strength = Cornerness(image, {x, y}, share);
      if (strength < least) continue;
      least = strength;
      best = {x, y};
    }
  }
  return best;
}

// The NCC of the first image's patch at `from` with the second's at each centre in `box`.
Raster<float> Correlate(const Level& level, Pixel from, Box box) {
  std::array<float, size_t{kSide} * kSide> patch;
  float mean = 0;
  for (int i = 0; i < kSide * kSide; ++i) {
    mean += (patch[i] = level.first(from.x - kRadius + i % kSide, from.y - kRadius + i / kSide)) /
            (kSide * kSide);
  }
  float norm = 0;
  float leftover = 0;  // Of the mean, by rounding.
  for (float& value : patch) {
    value -= mean;
    norm += value * value;
    leftover += value;
  }
  // In whole vectors, even if they reach past the box: a scalar remainder would cost far more.
  constexpr int kLanes = 8;
  const int room = level.second.width() - 2 * kRadius;
  const int count = std::min((box.width + kLanes - 1) / kLanes * kLanes, room);
  const int left = std::min(box.x - kRadius, room - count);
  // Down each column of the window: the sum of the values less `mean`, and of their squares.
  std::vector<float> sums(count + kSide - 1);
  std::vector<float> squares(sums.size());
  std::vector<float> row(count);
  Raster<float> scores(box.width, box.height);
  const int stride = level.second.width();
  for (int y = 0; y < box.height; ++y) {
    const float* corner = &level.second(left, box.y + y - kRadius);
    const auto sum_column = [=, sum = sums.data(), square = squares.data()](int x) {
      float total = 0;
      float total_square = 0;
#pragma GCC unroll 7
      for (int j = 0; j < kSide; ++j) {
        const float value = corner[j * stride + x] - mean;
        total += value;
        total_square += value * value;
      }
      sum[x] = total;
      square[x] = total_square;
    };
    VectorFor(0, count, sum_column);
    VectorFor(count + kSide - 1 - kLanes, count + kSide - 1, sum_column);
    VectorFor(0, count,
              [=, own = patch.data(), sum = sums.data(), square = squares.data(),
               out = row.data()](int x) {
                float cross = 0;
                float total = 0;
                float total_square = 0;
#pragma GCC unroll 7
                for (int i = 0; i < kSide; ++i) {
                  float column = own[i] * corner[x + i];
#pragma GCC unroll 7
                  for (int j = 1; j < kSide; ++j)
                    column += own[j * kSide + i] * corner[j * stride + x + i];
                  cross += column;
                  total += sum[x + i];
                  total_square += square[x + i];
                }
                const float spread = Max(total_square - total * total / (kSide * kSide), 1e-6F);
                out[x] = (cross - leftover * mean) / std::sqrt(norm * spread + 1e-12F);
              });
    std::copy_n(&row[box.x - kRadius - left], box.width, scores.row(y));
  }
  return scores;
}

// Where a parabola through three scores peaks, from the middle one.
float PeakOffset(float before, float peak, float after) {
  return 0.5F * (after - before) / std::max(2 * peak - before - after, 1e-6F);
}

// Follows one corner of the coarsest level down to the pixels.
std::optional<Probe> Follow(const std::vector<Level>& levels, Pixel from, Box box) {
  for (auto level = levels.rbegin();; ++level) {
    box = Inside(box, level->second);
    if (box.width <= 0 || box.height <= 0) return std::nullopt;
    const Raster<float> scores = Correlate(*level, from, box);
    const auto best =
        static_cast<int>(std::ranges::max_element(scores.values()) - scores.values().begin());
    const int i = best % box.width;
    const int j = best / box.width;
    if (scores[best] < kLeastScore) return std::nullopt;
    const Pixel shift = {box.x + i - from.x, box.y + j - from.y};
    if (level + 1 == levels.rend()) {
      if (!scores.contains(i - 1, j - 1) || !scores.contains(i + 1, j + 1)) return std::nullopt;
      return Probe{static_cast<float>(from.x), static_cast<float>(from.y),
                   shift.x + PeakOffset(scores(i - 1, j), scores[best], scores(i + 1, j)),
                   shift.y + PeakOffset(scores(i, j - 1), scores[best], scores(i, j + 1))};
    }
    // The patch shrinks, so it moves to the best corner that it covers.
    const std::optional<Pixel> finer =
        BestCorner(level[1].first, Around({2 * from.x, 2 * from.y}, 2, 2), 2, 0, kEdgeShare);
    if (!finer) return std::nullopt;
    from = *finer;
    box = Around({from.x + 2 * shift.x, from.y + 2 * shift.y}, 3, 3);
  }
}

// Chance matches point anywhere, and true ones near where their neighbours do.
bool HasAlly(const std::vector<std::optional<Probe>>& probes, int cell, float tolerance) {
  const Probe& own = *probes[cell];
  for (int other = 0; other < kColumns * kRows; ++other) {
    const bool adjacent = std::abs(other % kColumns - cell % kColumns) <= 1 &&
                          std::abs(other / kColumns - cell / kColumns) <= 1;
    if (other == cell || !adjacent || !probes[other]) continue;
    // Two corners that nearly coincide would share a chance match.
    const Probe& ally = *probes[other];
    if (std::abs(ally.x - own.x) + std::abs(ally.y - own.y) < 2 * tolerance) continue;
    if (std::abs(ally.dx - own.dx) + std::abs(ally.dy - own.dy) <= tolerance) return true;
  }
  return false;
}

// Halving leaves a scene's gradients as steep as they were, and a fifth of the energy of noise.
bool IsGrainy(const Raster<float>& image, Context& context) {
  const Raster<float> half = Halve(image, context);
  int places = 0;
  int faded = 0;
  for (int y = kRadius; y < half.height() - kRadius; y += kSide) {
    for (int x = kRadius; x < half.width() - kRadius; x += kSide) {
      ++places;
      faded += Cornerness(half, {x, y}, 0) < Cornerness(image, {2 * x, 2 * y}, 0) / 2 ? 1 : 0;
    }
  }
  return 3 * faded > 2 * places;
}

}  // namespace

Survey SurveyPair(Problem problem, const WorkingFrame& first, const WorkingFrame& second,
                  float reduction, Context& context) {
  if (std::min(first.width(), first.height()) < kLeastSide) return {};
  const bool flow = problem == Problem::kFlow;
  std::vector<Level> levels;
  const auto add_level = [&](int level) {
    levels.push_back(
        {first.level(level, context).grey(context), second.level(level, context).grey(context)});
  };
  add_level(0);
  // At least one halving, which takes most of the sensor noise out of the measure of texture.
  do {
    add_level(static_cast<int>(levels.size()));
  } while (levels.back().first.size() > (flow ? kFlowPixels : kStereoPixels) &&
           std::min(levels.back().first.width(), levels.back().first.height()) >= kLeastSide);

  const Raster<float>& top = levels.back().first;
  const int scale = 1 << (levels.size() - 1);
  std::vector<std::optional<Pixel>> corners(size_t{kColumns} * kRows);
  std::vector<std::optional<Probe>> probes(corners.size());
  context.ParallelFor(kColumns * kRows, [&](int cell) {
    const Box box = {cell % kColumns * top.width() / kColumns,
                     cell / kColumns * top.height() / kRows, top.width() / kColumns,
                     top.height() / kRows};
    corners[cell] = BestCorner(top, box, 2, kLeastCorner);
    if (!corners[cell]) return;
    const int reach_y =
        flow ? top.height() / 2 : static_cast<int>(kMaxRowsApart / (scale * reduction)) + 1;
    probes[cell] = Follow(levels, *corners[cell], Around(*corners[cell], top.width() / 2, reach_y));
  });

  Survey survey = {.cells = kColumns * kRows, .grainy = IsGrainy(top, context)};
  const auto tolerance = static_cast<float>(std::max(first.width(), first.height())) / 60;
  for (int cell = 0; cell < survey.cells; ++cell) {
    survey.textured += corners[cell] ? 1 : 0;
    if (probes[cell] && HasAlly(probes, cell, tolerance)) survey.matched.push_back(*probes[cell]);
  }
  return survey;
}

}  // namespace facet
