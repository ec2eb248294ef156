// Labels and models: the form in which every method hands over its answer.

#ifndef FACET_CORE_REGIONS_PARTITION_H_
#define FACET_CORE_REGIONS_PARTITION_H_

#include <array>
#include <cstdint>
#include <span>
#include <vector>

#include "core/base/context.h"
#include "core/base/scan.h"
#include "facet/raster.h"
#include "facet/result.h"

namespace facet {

struct Moments;

// How another grid of pixels lies over this one, along one axis: a position p is offset + slope * p
// there, and a length is `share` times as long. The slope is negative for a mirror image.
struct AxisMap {
  double offset = 0;
  double slope = 1;
  double share = 1;
};

// What a region holds: a plane of disparity, or an affine motion.
struct RegionModel {
  // Minimises the squared error plus `stiffness` times the squared slopes. An infinite stiffness
  // gives a constant model. The weights' sum must be positive.
  static RegionModel Fit(const Moments& sums, double stiffness);
  double MeanSquaredError(const Moments& sums) const;

  AffineModel& operator[](int component) { return components[component]; }
  const AffineModel& operator[](int component) const { return components[component]; }

  // The same field in the pixels of another grid, and back.
  RegionModel Into(AxisMap x, AxisMap y) const;
  RegionModel OutOf(AxisMap x, AxisMap y) const;
  // The same motion as a function of where it ends. One that is no motion of a surface, since it
  // shrinks that to nearly nothing, becomes the shift of `centre`.
  RegionModel AtItsTargets(Point centre) const;

  std::array<AffineModel, 2> components;  // The second stays zero for disparity.
};

struct Partition {
  int components = 1;
  Raster<int32_t> labels;  // Indices into `models`, or kMaskedLabel.
  std::vector<RegionModel> models;
  bool overflowed = false;  // It has lost pieces to MostRegions.

  int width() const { return labels.width(); }
  int height() const { return labels.height(); }
  int size() const { return static_cast<int>(models.size()); }
};

// Calls visit(label, begin, end) for each stretch of one label. It may overwrite that stretch.
template <typename Visit>
void ForRuns(std::span<const int32_t> row, Visit visit) {
  const int width = static_cast<int>(row.size());
  int begin = 0;
  if (width == 0) return;
  ForUnequal(row.data(), row.data() + 1, width - 1, [&](int last) {
    visit(row[begin], begin, last + 1);
    begin = last + 1;
  });
  visit(row[begin], begin, width);
}

template <typename Visit>
void ForRuns(const Raster<int32_t>& labels, int y, Visit visit) {
  ForRuns(std::span(labels.row(y), labels.width()), visit);
}

// The side that a pixel shares with the one to its right, or below it, which has another label.
struct BoundaryEdge {
  Point middle() const { return {x + (down ? 0 : 0.5), y + (down ? 0.5 : 0)}; }

  int32_t own;
  int32_t other;
  int x;
  int y;
  bool down;
};

// Calls visit(edge) for those of the pixels in row y.
template <typename Visit>
void ForBoundaryEdges(const Raster<int32_t>& labels, int y, Visit visit) {
  const int32_t* row = labels.row(y);
  ForUnequal(row, row + 1, labels.width() - 1,
             [&](int x) { visit(BoundaryEdge{row[x], row[x + 1], x, y, false}); });
  if (y + 1 == labels.height()) return;
  const int32_t* below = labels.row(y + 1);
  ForUnequal(row, below, labels.width(),
             [&](int x) { visit(BoundaryEdge{row[x], below[x], x, y, true}); });
}

// Replaces each label by new_label[label]. The models are the caller's to replace.
void Relabel(const std::vector<int32_t>& new_label, Raster<int32_t>& labels, Context& context);

// Gives each 4-connected piece a label of its own and a copy of its model, as far as
// MostRegions allows. Unused labels go.
void SplitIntoConnected(Partition& partition, Context& context);

// Each pixel's value under its region's model: for one row, with an array for each component, or
// all.
void EvaluateRow(const Partition& partition, int y, std::array<float*, 2> values);
Field FieldOf(const Partition& partition, Context& context);

// The most regions that a solve holds. Noise, a dithered mask or a tiny lambda could otherwise make
// one of every pixel, and a region costs as much memory and time as dozens of pixels do.
constexpr int64_t MostRegions(int64_t pixels) { return 65536 + pixels / 32; }

// The number of pixels that have each of the labels 0 to count - 1.
std::vector<int32_t> AreasOf(const Raster<int32_t>& labels, int count, Context& context);

// Keeps the largest of `count` connected pieces, as many as MostRegions allows, and lets them grow
// over the others. An island that none can reach gets kMaskedLabel. Returns their old labels.
std::vector<int32_t> KeepLargestPieces(int count, Raster<int32_t>& labels, Context& context);

}  // namespace facet

#endif  // FACET_CORE_REGIONS_PARTITION_H_
