#include "core/matching/confidence/cells.h"

#include <algorithm>

#include "core/image/filters.h"
#include "core/image/sampling.h"

namespace facet {
namespace {

static_assert(kCellSide == 4, "the loops below are unrolled");

float CellPosition(int pixel) { return (static_cast<float>(pixel) + 0.5F) / kCellSide - 0.5F; }

// Cells that overhang the image repeat its last row and column.
template <typename T>
Raster<float> Means(const Raster<T>& values, float unit, Context& context) {
  const int width = values.width();
  Raster<float> means(CellsIn(width), CellsIn(values.height()));
  ForLines(width, means.height(), kCellSide, context, [&](int y, float* sums) {
    const auto row = [&](int i) { return NearestRow(values, y * kCellSide + i); };
    VectorFor(0, width, [sums, a = row(0), b = row(1), c = row(2), d = row(3)](int x) {
      sums[x] = a[x] + b[x] + c[x] + d[x];
    });
    std::fill_n(sums + width, kCellSide, sums[width - 1]);
    VectorFor(0, means.width(), [sums, share = unit / 16, out = means.row(y)](int x) {
      out[x] = share * (sums[4 * x] + sums[4 * x + 1] + sums[4 * x + 2] + sums[4 * x + 3]);
    });
  });
  return means;
}

}  // namespace

Raster<float> CellMeans(const Raster<uint8_t>& bytes, Context& context) {
  return Means(bytes, 1.F / 255, context);
}

Raster<float> CellMeans(const Raster<float>& values, Context& context) {
  return Means(values, 1, context);
}

const float* CellReader::Row(const Raster<float>& cells, int y) {
  const int width = cells.width();
  between_.resize(width + 2);
  pixels_.resize(width * kCellSide);
  const float position = std::clamp(CellPosition(y), 0.F, static_cast<float>(cells.height() - 1));
  const int above = static_cast<int>(position);
  float* row = between_.data() + 1;
  VectorFor(0, width,
            [row, share = position - above, a = cells.row(above),
             b = NearestRow(cells, above + 1)](int x) { row[x] = a[x] + share * (b[x] - a[x]); });
  row[-1] = row[0];
  row[width] = row[width - 1];
  VectorFor(0, width, [row, out = pixels_.data()](int x) {
    out[4 * x] = row[x] + 0.375F * (row[x - 1] - row[x]);
    out[4 * x + 1] = row[x] + 0.125F * (row[x - 1] - row[x]);
    out[4 * x + 2] = row[x] + 0.125F * (row[x + 1] - row[x]);
    out[4 * x + 3] = row[x] + 0.375F * (row[x + 1] - row[x]);
  });
  return pixels_.data();
}

float ReadCells(const Raster<float>& cells, int x, int y) {
  return Bilinear(cells, CellPosition(x), CellPosition(y));
}

}  // namespace facet
