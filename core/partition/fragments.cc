#include "core/partition/fragments.h"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <span>
#include <vector>

#include "core/base/simd.h"
#include "core/regions/pieces.h"

namespace facet {
namespace {

constexpr int kSpeckArea = 6;

// Noise breaks into single pixels, and each fragment costs hundreds of bytes later on. Gives all
// the specks of a cell one label, and returns how many labels are left.
int PoolSpecks(const FragmentOptions& options, int width, int count, std::span<int32_t> labels) {
  std::vector<int> areas(count);
  for (const int32_t label : labels) ++areas[label];
  std::vector<int32_t> renamed(count + width / options.cell + 2, -1);
  int used = 0;
  for (size_t i = 0; i < labels.size(); ++i) {
    const int cell = (static_cast<int>(i % width) + options.phase) / options.cell;
    int32_t& name = renamed[areas[labels[i]] < kSpeckArea ? count + cell : labels[i]];
    if (name < 0) name = used++;
    labels[i] = name;
  }
  return used;
}

// Labels one row of cells from 0, and returns how many labels it used.
int LabelBand(const Field& field, const Raster<uint8_t>& kinds, const FragmentOptions& options,
              int top, int bottom, Raster<int32_t>& labels, Context& context) {
  const int width = labels.width();
  std::vector<int32_t> cells(width);
  for (int x = 0; x < width; ++x) cells[x] = (x + options.phase) / options.cell;
  const auto joins = [&](int y, int dx, int dy) {
    return [dx, back = dy * width + dx, limit = options.max_step, cell = cells.data(),
            u = field[0].row(y), v = field.components.back().row(y), kind = kinds.row(y)](int x) {
      const float step = Max(std::abs(u[x] - u[x - back]), std::abs(v[x] - v[x - back]));
      const int apart = (kind[x] ^ kind[x - back]) | (cell[x] ^ cell[x - dx]);
      return Select(step <= limit, apart, 1) == 0;
    };
  };
  const Pieces pieces(width, top, bottom, joins, context);
  for (int y = top; y < bottom; ++y) {
    pieces.ForRuns(y, [row = labels.row(y)](int32_t piece, int begin, int end) {
      std::fill(row + begin, row + end, piece);
    });
  }
  const std::span<int32_t> band(labels.row(top), labels.row(bottom));
  const bool noisy = pieces.size() > std::ssize(band) / kSpeckArea;
  return noisy ? PoolSpecks(options, width, pieces.size(), band) : pieces.size();
}

}  // namespace

Partition Fragment(const Field& field, const Raster<uint8_t>& kinds, const FragmentOptions& options,
                   Context& context) {
  Partition fragments = {.components = field.component_count(),
                         .labels = {field.width(), field.height()}};
  const auto band_of = [&](int y) { return (y + options.phase) / options.cell; };
  const int bands = band_of(field.height() - 1) + 1;
  std::vector<int32_t> first_label(bands + 1);
  context.ParallelFor(bands, [&](int band) {
    const int top = band * options.cell - options.phase;
    first_label[band + 1] =
        LabelBand(field, kinds, options, std::max(0, top),
                  std::min(field.height(), top + options.cell), fragments.labels, context);
  });
  std::partial_sum(first_label.begin(), first_label.end(), first_label.begin());
  context.ForRows(field, [&](int y) {
    VectorFor(0, field.width(),
              [first = first_label[band_of(y)], row = fragments.labels.row(y)](int x) {
                row[x] += first;
              });
  });
  fragments.models.resize(first_label.back());
  return fragments;
}

}  // namespace facet
