#include "core/matching/confidence/cues.h"

#include <algorithm>
#include <cmath>
#include <functional>
#include <numeric>
#include <type_traits>
#include <utility>

#include "core/base/math.h"
#include "core/base/simd.h"
#include "core/image/filters.h"
#include "core/image/gaps.h"
#include "core/matching/confidence/cells.h"
#include "core/matching/confidence/support.h"
#include "core/matching/confidence/weights.h"

namespace facet {

// What the images themselves say about a finished field.
//
// A pixel is odd, up to 255, as far as it looks unlike its target. What is usual around it does not
// count: a change of light, noise, or an edge that lies half a pixel off.
struct Looks {
  Raster<uint8_t> oddest;  // Of each pixel and its eight neighbours.

  // For each cell, where white is 1.
  Raster<float> odd;  // The mean, as a share.
  Raster<float> brightness;
  Raster<float> texture;  // The mean gradient.
  Raster<float> shading;  // The gradient from cell to cell, which noise hardly reaches.
  Raster<float> spread;   // By how much the two images usually differ around it.
};

namespace {

constexpr float kLevel = 1.F / 255;
constexpr float kNoise = 2 * kLevel;
constexpr int kUsualRadius = 4;  // In cells, of each of which one pixel is looked at.

// The second image at each pixel's target. Disparity needs half the loads.
template <bool kFlow>
Raster<float> Warp(const Raster<float>& second, const Field& field, Context& context) {
  const int width = second.width();
  const int height = second.height();
  Raster<float> warped(width, height);
  context.ForRows(warped, [&](int y) {
    VectorFor(0, width,
              [=, u = field[0].row(y), v = field[kFlow ? 1 : 0].row(y), in = second.data(),
               out = warped.row(y)](int x) {
                const float across = Min(Max(0.F, kFlow ? x + u[x] : x - u[x]), width - 1.F);
                const int left = static_cast<int>(across);
                const int right = Min(left + 1, width - 1);
                const auto along = [=](int row) {
                  const float value = in[row * width + left];
                  return value + (across - left) * (in[row * width + right] - value);
                };
                if constexpr (kFlow) {
                  const float down = Min(Max(0.F, y + v[x]), height - 1.F);
                  const int top = static_cast<int>(down);
                  const float value = along(top);
                  out[x] = value + (down - top) * (along(Min(top + 1, height - 1)) - value);
                } else {
                  out[x] = along(y);
                }
              });
  });
  return warped;
}

// Of `convert` applied to the sum of both slopes. The outer columns repeat their neighbours.
template <typename Convert>
auto Gradient(const Raster<float>& grey, Convert convert, Context& context) {
  const int last = grey.width() - 1;
  Raster<decltype(convert(0))> gradient(grey.width(), grey.height());
  context.ForRows(grey, [&](int y) {
    auto* out = gradient.row(y);
    out[0] = 0;
    VectorFor(
        1, last,
        [=, above = NearestRow(grey, y - 1), row = grey.row(y),
         below = NearestRow(grey, y + 1)](int x) {
          out[x] = convert((std::abs(row[x + 1] - row[x - 1]) + std::abs(below[x] - above[x])) / 2);
        });
    out[last] = out[std::max(last - 1, 0)];
    out[0] = out[std::min(last, 1)];
  });
  return gradient;
}

// For each cell, the difference between the images that is usual around it, and its spread.
struct Usual {
  Raster<float> offset;
  Raster<float> spread;
};

// Large differences get little weight, or the odd pixels would set the standard.
Usual UsualOf(const Raster<float>& difference, Context& context) {
  Raster<float> samples(CellsIn(difference.width()), CellsIn(difference.height()));
  context.ForRows(samples, [&](int y) {
    const float* row = difference.row(y * kCellSide);
    for (int x = 0; x < samples.width(); ++x) samples(x, y) = row[x * kCellSide];
  });
  const auto around = [&](auto term) {
    return BoxFilter(Map(context, term, samples), kUsualRadius, context);
  };
  const Raster<float> weight = around([](float d) { return kNoise / (kNoise + std::abs(d)); });
  const Raster<float> sum = around([](float d) { return d * kNoise / (kNoise + std::abs(d)); });
  return {Map(context, std::divides(), sum, weight),
          Map(context, [](float w) { return kNoise / w - kNoise; }, weight)};
}

// `edge` is the weaker of the two images' gradients, since a misplaced edge is in both.
Raster<uint8_t> Oddness(const Raster<float>& difference, const Usual& usual,
                        const Raster<uint8_t>& edge, const Raster<uint8_t>& hidden,
                        Context& context) {
  Raster<uint8_t> odd(edge.width(), edge.height());
  context.ForRanges(odd.height(), 32, [&](int top, int bottom) {
    CellReader offsets;
    CellReader spreads;
    for (int y = top; y < bottom; ++y) {
      VectorFor(0, odd.width(),
                [offset = offsets.Row(usual.offset, y), spread = spreads.Row(usual.spread, y),
                 in = difference.row(y), slope = edge.row(y), unseen = hidden.row(y),
                 out = odd.row(y)](int x) {
                  const auto fourth = [](float value) { return value * value * (value * value); };
                  const float found = fourth(in[x] - offset[x]);
                  const float allowed = fourth(3 * kNoise + 2 * spread[x] + kLevel / 2 * slope[x]);
                  out[x] = Select<uint8_t>(unseen[x] != 0, 0, ToByte(found / (found + allowed)));
                });
    }
  });
  return odd;
}

Raster<uint8_t> Dilate(const Raster<uint8_t>& values, Context& context) {
  Raster<uint8_t> dilated(values.width(), values.height());
  ForLines<uint8_t>(values.width(), values.height(), 1, context, [&](int y, uint8_t* most) {
    VectorFor(0, values.width(),
              [most, a = NearestRow(values, y - 1), b = values.row(y),
               c = NearestRow(values, y + 1)](int x) { most[x] = Max(Max(a[x], b[x]), c[x]); });
    VectorFor(0, values.width(), [most, out = dilated.row(y)](int x) {
      out[x] = Max(Max(most[x - 1], most[x]), most[x + 1]);
    });
  });
  return dilated;
}

// The images are grey. A pixel that is `hidden` is not odd.
Looks LookAt(const Raster<float>& first, const Raster<float>& second, const Field& field,
             const Raster<uint8_t>& hidden, Context& context) {
  const bool flow = field.component_count() == 2;
  const Raster<float> warped = (flow ? Warp<true> : Warp<false>)(second, field, context);
  const Raster<float> difference = Map(
      context, [](float a, float b, uint8_t unseen) { return Select(unseen != 0, 0.F, a - b); },
      first, warped, hidden);
  Usual usual = UsualOf(difference, context);
  const auto to_byte = [](float slope) { return ToByte(Min(slope, 1.F)); };
  const Raster<uint8_t> gradient = Gradient(first, to_byte, context);
  const Raster<uint8_t> edge = Intersect(Gradient(warped, to_byte, context), gradient, context);
  const Raster<uint8_t> odd = Oddness(difference, usual, edge, hidden, context);
  Looks looks = {.oddest = Dilate(odd, context),
                 .odd = CellMeans(odd, context),
                 .brightness = CellMeans(first, context),
                 .texture = CellMeans(gradient, context),
                 .spread = std::move(usual.spread)};
  looks.shading = Gradient(looks.brightness, [](float slope) { return slope; }, context);
  return looks;
}

// Of a share that matters the less the nearer it is to the floor.
Raster<float> LogOf(const Raster<float>& shares, float floor, Context& context) {
  return Map(context, [floor](float share) { return Log2(floor + Max(share, 0.F)); }, shares);
}

Raster<float> Near(const Raster<float>& cells, Context& context) {
  return BoxFilter(cells, 1, context);
}

Raster<float> Around(const Raster<float>& cells, Context& context) {
  return BoxFilter(BoxFilter(cells, 3, context), 3, context);
}

// In blocks.
Raster<float> Far(const Raster<float>& cells, Context& context) {
  return BoxFilter(BoxFilter(CellMeans(cells, context), 2, context), 3, context);
}

// From 0 where marks lie on all four sides of a cell, to 1 where one side has none.
Raster<float> Openness(const Raster<float>& marks, Context& context) {
  const int width = marks.width();
  std::vector<float> columns(width);
  for (int y = 0; y < marks.height(); ++y)
    VectorFor(0, width, [sum = columns.data(), in = marks.row(y)](int x) { sum[x] += in[x]; });
  Raster<float> openness(width, marks.height());
  std::vector<float> columns_above(width);
  std::vector<float> left(width + 1);
  for (int y = 0; y < marks.height(); ++y) {
    context.Poll();
    std::partial_sum(marks.row(y), marks.row(y) + width, left.begin() + 1);
    VectorFor(0, width,
              [in = marks.row(y), column = columns.data(), above = columns_above.data(),
               before = left.data(), row = left.back(), out = openness.row(y)](int x) {
                const float below = column[x] - above[x];
                above[x] += in[x];
                const float least = Min(Min(above[x], below), Min(before[x + 1], row - before[x]));
                out[x] = 1 / (1 + 4 * least);
              });
  }
  return openness;
}

// For each cell: it lies in a wide blank that reaches the border, as a sky does. A blank that has
// marks on all sides, like a table top, is no void.
Raster<float> Voids(const Raster<float>& shading, Context& context) {
  constexpr float kFaint = 1.F / 255;
  const auto blankness = [](float slope) {
    return 1 / (1 + Square(Square(slope) / Square(kFaint)));
  };
  const Raster<float> blank = Map(context, blankness, shading);
  // Noise passes for a faint mark in single cells, but not in all of a neighbourhood.
  const Raster<float> marks =
      Map(context, [](float none) { return Ramp(none, 0.5F, 0); }, Near(blank, context));
  const auto is_void = [](float own, float around, float open) {
    return Ramp(own * open, 0.4F, 0.7F) * Ramp(around, 0.3F, 0.45F);
  };
  const Raster<float> inside =
      Map(context, is_void, blank, BoxFilter(blank, 4, context), Openness(marks, context));
  // The cells along its edge take their shading from that edge, so it grows by one.
  return Map(context, [](float share) { return Ramp(share, 0.1F, 0.33F); }, Near(inside, context));
}

// For each cell: many pixels around it are odd, in a part of the scene that otherwise matches well.
Raster<float> Strays(const Looks& looks, const Raster<float>& support_far, Context& context) {
  constexpr float kMany = 0.2F;
  const auto clarity_of = [](float support, float texture, float spread) {
    return support * texture / (texture + 4 * spread + 1e-6F);
  };
  const Raster<float> clarity = Map(context, clarity_of, support_far, Far(looks.texture, context),
                                    Far(looks.spread, context));
  Raster<float> strays = BoxFilter(BoxFilter(looks.odd, 2, context), 2, context);
  CellReader reader;
  for (int y = 0; y < strays.height(); ++y) {
    VectorFor(0, strays.width(), [clear = reader.Row(clarity, y), row = strays.row(y)](int x) {
      row[x] = Min(row[x], kMany) * clear[x];
    });
  }
  return strays;
}

float WeightOf(const CueValues& weights, Cue cue) { return weights[static_cast<size_t>(cue)]; }

template <typename T>
void AddWeighted(float weight, const T* values, int count, float* sums) {
  VectorFor(0, count, [=](int i) { sums[i] += weight * values[i]; });
}

// The weighted sum of some cues, and of the `coarser` sum unless that is empty.
template <typename T>
void SumRow(const std::map<Cue, Raster<T>>& cues, const CueValues& weights,
            const Raster<float>& coarser, int y, CellReader& reader, float* sums) {
  const int width = cues.begin()->second.width();
  if (coarser.empty()) {
    std::fill_n(sums, width, 0.F);
  } else {
    std::copy_n(reader.Row(coarser, y), width, sums);
  }
  constexpr float kUnit = std::is_same_v<T, uint8_t> ? 1.F / 255 : 1;
  for (const auto& [cue, values] : cues)
    AddWeighted(kUnit * WeightOf(weights, cue), values.row(y), width, sums);
}

Raster<float> Sum(const std::map<Cue, Raster<float>>& cues, const CueValues& weights,
                  const Raster<float>& coarser, Context& context) {
  Raster<float> sums(cues.begin()->second.width(), cues.begin()->second.height());
  context.ForRanges(sums.height(), 32, [&](int top, int bottom) {
    CellReader reader;
    for (int y = top; y < bottom; ++y) SumRow(cues, weights, coarser, y, reader, sums.row(y));
  });
  return sums;
}

}  // namespace

// For each pixel. A masked one has none of these.
struct Cues::Agreement {
  Agreement(const CueSources& sources, Context& context) {
    const Field& field = sources.field;
    const Matches& matches = sources.matches;
    const int last = field.component_count() - 1;
    kept = sources.mask.empty() ? Raster<uint8_t>(field.width(), field.height(), 1) : sources.mask;
    Update(context, [](uint8_t in) { return Select<uint8_t>(in != 0, 255, 0); }, kept);
    dissent = Map(
        context,
        [last, scale = sources.scale](float u, float v, float match_u, float match_v, uint8_t in) {
          const float miss = (u - match_u) * (u - match_u) + last * (v - match_v) * (v - match_v);
          const float tolerance = SquaredTolerance(u * u + last * v * v, scale);
          return static_cast<uint8_t>(in & ToByte(miss / (miss + tolerance / 2)));
        },
        field[0], field[last], matches.field[0], matches.field[last], kept);
    const auto product = [](int a, int b) { return static_cast<uint8_t>((a * b + 255) >> 8); };
    support = Map(
        context, [=](uint8_t trust, uint8_t off) { return product(trust, 255 - off); },
        matches.trust, dissent);
    // Squared, so that the small misses of a curved surface hardly count.
    conflict = Map(
        context, [=](uint8_t trust, uint8_t off) { return product(trust, product(off, off)); },
        matches.trust, dissent);
    hidden = Intersect(sources.occlusion, kept, context);
  }

  Raster<uint8_t> kept;
  Raster<uint8_t> dissent;
  Raster<uint8_t> support;
  Raster<uint8_t> conflict;
  Raster<uint8_t> hidden;
};

Cues::Cues(const CueSources& sources, Context& context)
    : labels_(sources.partition.labels),
      least_stray_(sources.partition.components == 1 ? 6.5F : 7) {
  Looks looks;
  Agreement agreement(sources, context);
  context.SideBySide(
      [&] {
        looks = LookAt(sources.first, sources.second, sources.field, sources.occlusion, context);
      },
      [&] {
        AddRegions(sources, agreement, context);
        AddValues(sources, context);
      });
  AddSurroundings(agreement, looks, context);
  of_pixels_[Cue::kTrust] = sources.matches.trust;
  of_pixels_[Cue::kDissent] = std::move(agreement.dissent);
  of_pixels_[Cue::kConflict] = std::move(agreement.conflict);
  of_pixels_[Cue::kRating] = sources.support;
  of_pixels_[Cue::kHidden] = std::move(agreement.hidden);
  of_pixels_[Cue::kOddest] = std::move(looks.oddest);
}

void Cues::AddValues(const CueSources& sources, Context& context) {
  Raster<float> length(CellsIn(width()), CellsIn(height()), 0);  // These two are squares.
  Raster<float> bend = length;
  for (const Raster<float>& component : sources.field.components) {
    const Raster<float> values = CellMeans(component, context);
    Update(context, [](float sum, float value) { return sum + Square(value); }, length, values);
    const auto add_bend = [](float sum, float own, float near) { return sum + Square(own - near); };
    Update(context, add_bend, bend, values, Near(values, context));
  }
  const float scale = sources.scale;
  const Raster<float> tolerance =
      Map(context, [scale](float squared) { return SquaredTolerance(squared, scale); }, length);
  const auto in_tolerances = [](float squared, float unit) { return std::sqrt(squared / unit); };
  Update(context, in_tolerances, bend, tolerance);

  of_cells_[Cue::kLength] =
      Map(context, [scale](float squared) { return Log2(1 + std::sqrt(squared) / scale); }, length);
  of_cells_[Cue::kTolerance] = LogOf(tolerance, 0, context);
  of_cells_[Cue::kBendNear] = LogOf(bend, 0.1F, context);
  Update(context, [](float value) { return Min(value, 1.F); }, bend);
  of_blocks_[Cue::kBendFar] = LogOf(Far(bend, context), 0.03F, context);
}

void Cues::AddSurroundings(const Agreement& agreement, const Looks& looks, Context& context) {
  const Raster<float> support = CellMeans(agreement.support, context);
  const Raster<float> conflict = CellMeans(agreement.conflict, context);
  of_cells_[Cue::kSupportNear] = LogOf(Near(support, context), 0.02F, context);
  of_cells_[Cue::kSupportAround] = LogOf(Around(support, context), 0.02F, context);
  of_cells_[Cue::kConflictNear] = LogOf(Near(conflict, context), 0.01F, context);

  const Raster<float> kept = Far(CellMeans(agreement.kept, context), context);
  const auto far = [&](const Raster<float>& cells) {
    const auto share = [](float sum, float area) { return sum / (area + 1e-3F); };
    return Map(context, share, Far(cells, context), kept);
  };
  const Raster<float> support_far = far(support);
  of_blocks_[Cue::kSupportFar] = LogOf(support_far, 0.02F, context);
  of_blocks_[Cue::kConflictFar] = LogOf(far(conflict), 0.01F, context);
  of_blocks_[Cue::kDissentFar] = LogOf(far(CellMeans(agreement.dissent, context)), 0.03F, context);
  of_blocks_[Cue::kHiddenFar] = LogOf(far(CellMeans(agreement.hidden, context)), 0.05F, context);
  context.SideBySide([&] { strays_ = Strays(looks, support_far, context); },
                     [&] { of_cells_[Cue::kVoid] = Voids(looks.shading, context); });
  of_cells_[Cue::kTextureAround] = LogOf(Around(looks.texture, context), 0.002F, context);
  of_cells_[Cue::kBrightness] = LogOf(looks.brightness, 0.015F, context);
  of_cells_[Cue::kGlare] =
      Map(context, [](float grey) { return Ramp(grey, 0.8F, 1); }, looks.brightness);
}

void Cues::AddRegions(const CueSources& sources, const Agreement& agreement, Context& context) {
  const std::vector<std::vector<float>> sums =
      SumOverRegions(sources.partition,
                     {&agreement.kept, &sources.matches.trust, &agreement.support,
                      &agreement.conflict, &agreement.dissent},
                     context);
  const std::vector<float> model_area = SumOverModels(sources.partition, sums[0]);
  const std::vector<float> model_support = SumOverModels(sources.partition, sums[2]);
  for (int label = 0; label < sources.partition.size(); ++label) {
    of_regions_[Cue::kModelArea].push_back(Log2(1 + model_area[label]));
    of_regions_[Cue::kModelSupport].push_back(
        std::sqrt(model_support[label] / (1 + model_area[label])));
    const float area = 1 + sums[0][label];
    const float trust = 1 + sums[1][label];
    of_regions_[Cue::kRegionArea].push_back(Log2(area));
    of_regions_[Cue::kRegionSupport].push_back(std::sqrt(sums[2][label] / area));
    of_regions_[Cue::kRegionConflict].push_back(Log2(0.01F + sums[3][label] / trust));
    of_regions_[Cue::kRegionDissent].push_back(Log2(0.02F + sums[4][label] / area));
  }
  of_regions_[Cue::kScale].assign(sources.partition.size(), Log2(sources.scale));
  of_regions_[Cue::kOne].assign(sources.partition.size(), 1);
}

CueValues Cues::At(int x, int y) const {
  CueValues values = {};
  const auto set = [&](Cue cue, float value) { values[static_cast<size_t>(cue)] = value; };
  for (const auto& [cue, pixels] : of_pixels_) set(cue, pixels(x, y) / 255.F);
  for (const auto& [cue, cells] : of_cells_) set(cue, ReadCells(cells, x, y));
  for (const auto& [cue, blocks] : of_blocks_)
    set(cue, ReadCells(blocks, x / kCellSide, y / kCellSide));
  if (labels_(x, y) == kMaskedLabel) return values;
  for (const auto& [cue, regions] : of_regions_) set(cue, regions[labels_(x, y)]);
  return values;
}

Raster<uint8_t> Cues::Confidence(const CueValues& weights, Context& context) const {
  const Raster<float> cells =
      Sum(of_cells_, weights, Sum(of_blocks_, weights, {}, context), context);
  std::vector<float> regions(of_regions_.at(Cue::kOne).size());
  for (const auto& [cue, values] : of_regions_)
    AddWeighted(WeightOf(weights, cue), values.data(), static_cast<int>(regions.size()),
                regions.data());

  Raster<uint8_t> confidence(width(), height());
  context.ForRanges(height(), 32, [&](int top, int bottom) {
    CellReader reader;
    std::vector<float> row(width());
    float* sums = row.data();
    for (int y = top; y < bottom; ++y) {
      SumRow(of_pixels_, weights, cells, y, reader, sums);
      ForRuns(labels_, y, [&](int32_t label, int begin, int end) {
        if (label != kMaskedLabel)
          VectorFor(begin, end, [sums, term = regions[label]](int x) { sums[x] += term; });
      });
      VectorFor(0, width(),
                [sums, out = confidence.row(y)](int x) { out[x] = ToByte(Logistic(sums[x])); });
    }
  });
  return confidence;
}

void Cues::Cap(Raster<uint8_t>& confidence, Context& context) const {
  // Just under even. A stray looks odd twice, where it is and where it hides the wall, and a void
  // is as likely a wall that goes on as a sky.
  constexpr float kChance = 0.45F;
  context.ForRanges(height(), 32, [&](int top, int bottom) {
    CellReader strays;
    CellReader voids;
    for (int y = top; y < bottom; ++y) {
      VectorFor(
          0, width(),
          [least = least_stray_, around = strays.Row(strays_, y),
           blank = voids.Row(of_cells_.at(Cue::kVoid), y), odd = of_pixels_.at(Cue::kOddest).row(y),
           hidden = of_pixels_.at(Cue::kHidden).row(y), row = confidence.row(y)](int x) {
            const float stray = Ramp(Max(odd[x], hidden[x]) * around[x], least, least + 2);
            const float doubt = Max(stray, Ramp(blank[x], 0.2F, 0.6F));
            row[x] = Min(row[x], ToByte(1 - (1 - kChance) * doubt));
          });
    }
  });
}

}  // namespace facet
