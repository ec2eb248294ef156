#include "core/regions/partition.h"

#include <algorithm>
#include <limits>
#include <numeric>
#include <utility>

#include "core/base/random.h"
#include "core/base/simd.h"
#include "core/image/displacement.h"
#include "core/image/filters.h"
#include "core/regions/disjoint_sets.h"
#include "core/regions/pieces.h"

namespace facet {
namespace {

constexpr int32_t kOpen = kMaskedLabel - 1;

// Breadth first, so that each open pixel joins the nearest piece.
void GrowOverOpenPixels(Raster<int32_t>& labels, Context& context) {
  std::vector<int32_t> reached;
  reached.reserve(labels.size());
  for (int32_t i = 0; i < std::ssize(labels); ++i) {
    if (labels[i] >= 0) reached.push_back(i);
  }
  for (size_t next = 0; next < reached.size(); ++next) {
    if (next % 65536 == 0) context.Poll();
    const int x = reached[next] % labels.width();
    const int y = reached[next] / labels.width();
    for (const auto& [i, j] : {std::pair(x - 1, y), {x + 1, y}, {x, y - 1}, {x, y + 1}}) {
      if (!labels.contains(i, j) || labels(i, j) != kOpen) continue;
      labels(i, j) = labels(x, y);
      reached.push_back(j * labels.width() + i);
    }
  }
  std::ranges::replace(labels.values(), kOpen, kMaskedLabel);
}

// Numbers the 4-connected pieces of each label from 0, and returns the label that each one had.
std::vector<int32_t> NumberPieces(Raster<int32_t>& labels, Context& context) {
  const auto same_label = [&](int y, int dx, int dy) {
    return [row = labels.row(y), back = dy * labels.width() + dx](int x) {
      return row[x] == row[x - back];
    };
  };
  // Bands find their pieces apart. Those that touch across a seam are joined afterwards.
  struct Band {
    std::vector<int32_t> labels;  // Of its pieces.
    int32_t first = 0;            // The number of the pieces above it.
  };
  constexpr int kBandRows = 32;
  std::vector<Band> bands((labels.height() + kBandRows - 1) / kBandRows);
  context.ForRanges(labels.height(), kBandRows, [&](int top, int bottom) {
    const Pieces pieces(labels.width(), top, bottom, same_label, context);
    std::vector<int32_t>& found = bands[top / kBandRows].labels;
    found.resize(pieces.size());
    for (int y = top; y < bottom; ++y) {
      pieces.ForRuns(y, [&, row = labels.row(y)](int32_t piece, int begin, int end) {
        found[piece] = row[begin];
        std::fill(row + begin, row + end, piece);
      });
    }
  });

  std::vector<int32_t> old_label;
  for (Band& band : bands) {
    band.first = static_cast<int32_t>(old_label.size());
    old_label.insert(old_label.end(), band.labels.begin(), band.labels.end());
    band.labels = std::vector<int32_t>();
  }
  DisjointSets sets(old_label.size());
  for (int i = 1; i < std::ssize(bands); ++i) {
    context.Poll();
    const int32_t* above = labels.row(i * kBandRows - 1);
    ForRuns(labels, i * kBandRows, [&](int32_t piece, int begin, int end) {
      ForRuns(std::span(above + begin, above + end), [&](int32_t other, int, int) {
        const int32_t lower = bands[i].first + piece;
        const int32_t upper = bands[i - 1].first + other;
        if (old_label[lower] == old_label[upper]) sets.Join(lower, upper);
      });
    });
  }

  // A root is the first of its set, so it is named before the others ask.
  std::vector<int32_t> origins;
  std::vector<int32_t> new_label(old_label.size(), kMaskedLabel);
  for (int32_t piece = 0; piece < std::ssize(old_label); ++piece) {
    if (piece % 65536 == 0) context.Poll();
    if (old_label[piece] == kMaskedLabel) continue;
    const int32_t root = sets.Find(piece);
    new_label[piece] = root == piece ? static_cast<int32_t>(origins.size()) : new_label[root];
    if (root == piece) origins.push_back(old_label[piece]);
  }
  context.ForRows(labels, [&](int y) {
    VectorFor(0, labels.width(),
              [lookup = &new_label[bands[y / kBandRows].first], row = labels.row(y)](int x) {
                row[x] = lookup[row[x]];
              });
  });
  return origins;
}

}  // namespace

RegionModel RegionModel::Into(AxisMap x, AxisMap y) const {
  const auto into = [&](const AffineModel& model, double share) -> AffineModel {
    return {share * model.At(-x.offset / x.slope, -y.offset / y.slope), share * model.dx / x.slope,
            share * model.dy / y.slope};
  };
  return {into(components[0], x.share), into(components[1], y.share)};
}

RegionModel RegionModel::OutOf(AxisMap x, AxisMap y) const {
  const auto out_of = [&](const AffineModel& model, double share) -> AffineModel {
    return {model.At(x.offset, y.offset) / share, model.dx * x.slope / share,
            model.dy * y.slope / share};
  };
  return {out_of(components[0], x.share), out_of(components[1], y.share)};
}

RegionModel RegionModel::AtItsTargets(Point centre) const {
  constexpr double kLeastAreaShare = 0.1;
  const auto& [u, v] = components;
  const double area_share = (1 + u.dx) * (1 + v.dy) - u.dy * v.dx;
  const Point to = {centre.x + u.At(centre.x, centre.y), centre.y + v.At(centre.x, centre.y)};
  RegionModel moved;
  for (const int c : {0, 1}) {
    const AffineModel& model = components[c];
    if (area_share >= kLeastAreaShare) {
      moved[c].dx = (model.dx * (1 + v.dy) - model.dy * v.dx) / area_share;
      moved[c].dy = (model.dy * (1 + u.dx) - model.dx * u.dy) / area_share;
    }
    moved[c].offset = model.At(centre.x, centre.y) - moved[c].At(to.x, to.y);
  }
  return moved;
}

void Relabel(const std::vector<int32_t>& new_label, Raster<int32_t>& labels, Context& context) {
  std::vector<int32_t> table = {kMaskedLabel};
  table.insert(table.end(), new_label.begin(), new_label.end());
  const int32_t* lookup = table.data() - kMaskedLabel;
  Update(context, [lookup](int32_t label) { return lookup[label]; }, labels);
}

void SplitIntoConnected(Partition& partition, Context& context) {
  const std::vector<int32_t> origins = NumberPieces(partition.labels, context);
  std::vector<RegionModel> models;
  for (const int32_t piece :
       KeepLargestPieces(static_cast<int>(origins.size()), partition.labels, context)) {
    models.push_back(partition.models[origins[piece]]);
  }
  partition.overflowed |= models.size() < origins.size();
  partition.models = std::move(models);
}

void EvaluateRow(const Partition& partition, int y, std::array<float*, 2> values) {
  constexpr AffineModel kUnknown = {std::numeric_limits<double>::quiet_NaN()};
  Vectorized([&] {
    ForRuns(partition.labels, y, [&](int32_t label, int begin, int end) {
      for (int c = 0; c < partition.components; ++c) {
        const AffineModel model = label == kMaskedLabel ? kUnknown : partition.models[label][c];
        float* row = values[c];
#pragma omp simd
        for (int x = begin; x < end; ++x) row[x] = static_cast<float>(model.At(x, y));
      }
    });
  });
}

Field FieldOf(const Partition& partition, Context& context) {
  Field field = MakeField(partition.components, partition.width(), partition.height());
  context.ForRows(partition, [&](int y) {
    EvaluateRow(partition, y, {field[0].row(y), field.components.back().row(y)});
  });
  return field;
}

std::vector<int32_t> AreasOf(const Raster<int32_t>& labels, int count, Context& context) {
  std::vector<int32_t> areas(count);
  for (int y = 0; y < labels.height(); ++y) {
    context.Poll();
    ForRuns(labels, y, [&](int32_t label, int begin, int end) {
      if (label != kMaskedLabel) areas[label] += end - begin;
    });
  }
  return areas;
}

std::vector<int32_t> KeepLargestPieces(int count, Raster<int32_t>& labels, Context& context) {
  std::vector<int32_t> kept(count);
  std::iota(kept.begin(), kept.end(), 0);
  const int64_t most = MostRegions(std::ssize(labels));
  if (count <= most) return kept;

  // Chance settles ties, which spreads the kept pieces evenly over noise.
  const std::vector<int32_t> areas = AreasOf(labels, count, context);
  std::ranges::nth_element(kept, kept.begin() + most, std::greater(), [&](int32_t piece) {
    return std::pair(areas[piece], RandomBits(0, piece));
  });
  kept.resize(most);
  std::ranges::sort(kept);
  std::vector<int32_t> new_label(count, kOpen);
  for (int32_t i = 0; i < most; ++i) new_label[kept[i]] = i;
  Relabel(new_label, labels, context);
  GrowOverOpenPixels(labels, context);
  return kept;
}

}  // namespace facet
