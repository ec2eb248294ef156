#include "core/affine/fragments.h"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <span>
#include <vector>

#include "core/base/simd.h"
#include "core/regions/disjoint_sets.h"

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
              int top, int bottom, Raster<int32_t>& labels) {
  const int width = labels.width();
  std::vector<uint8_t> joins_left(width);
  std::vector<uint8_t> joins_above(width);
  std::vector<std::pair<int32_t, int32_t>> links;
  int32_t runs = 0;
  for (int y = top; y < bottom; ++y) {
    const auto compare = [&](int begin, ptrdiff_t back, std::vector<uint8_t>& joins) {
      VectorFor(
          begin, width,
          [back, limit = options.max_step, u = field[0].row(y), v = field.components.back().row(y),
           kind = kinds.row(y), out = joins.data()](int x) {
            const float step = Max(std::abs(u[x] - u[x - back]), std::abs(v[x] - v[x - back]));
            out[x] = Select<uint8_t>(step <= limit, 1, 0) &
                     Select<uint8_t>(kind[x] == kind[x - back], 1, 0);
          });
    };
    compare(1, 1, joins_left);
    for (int x = options.cell - options.phase; x < width; x += options.cell) joins_left[x] = 0;
    if (y > top) compare(0, width, joins_above);
    int32_t* row = labels.row(y);
    std::pair<int32_t, int32_t> last = {-1, -1};
    for (int x = 0; x < width; ++x) {
      runs += 1 - joins_left[x];
      row[x] = runs - 1;
      if (joins_above[x] != 0 && last != std::pair(row[x - width], row[x])) {
        last = links.emplace_back(row[x - width], row[x]);
      }
    }
  }
  DisjointSets pieces(runs);
  for (const auto& [a, b] : links) pieces.Join(a, b);
  std::vector<int32_t> roots;
  const std::vector<int32_t> piece = pieces.Number(roots);
  const std::span<int32_t> band(labels.row(top), labels.row(bottom));
  for (int32_t& label : band) label = piece[label];
  const int count = static_cast<int>(roots.size());
  return roots.size() * kSpeckArea > band.size() ? PoolSpecks(options, width, count, band) : count;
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
                  std::min(field.height(), top + options.cell), fragments.labels);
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
