// A grid with a quarter of the resolution, for what varies slowly.

#ifndef FACET_CORE_MATCHING_CONFIDENCE_CELLS_H_
#define FACET_CORE_MATCHING_CONFIDENCE_CELLS_H_

#include <cstdint>
#include <vector>

#include "core/base/context.h"
#include "core/base/simd.h"
#include "facet/raster.h"

namespace facet {

inline constexpr int kCellSide = 4;

constexpr int CellsIn(int pixels) { return (pixels + kCellSide - 1) / kCellSide; }

// The mean of each cell. Bytes count as shares of 255.
Raster<float> CellMeans(const Raster<uint8_t>& bytes, Context& context);
Raster<float> CellMeans(const Raster<float>& values, Context& context);

// Interpolates between the cells' centres, for a row of pixels at a time.
class CellReader {
 public:
  // The values last until the next call.
  const float* Row(const Raster<float>& cells, int y);

 private:
  std::vector<float> between_;
  std::vector<float> pixels_;
};

// The same for a single pixel.
float ReadCells(const Raster<float>& cells, int x, int y);

// A raster of function(a, b...), for the values of rasters of one size. It is vectorised.
template <typename Function, typename First, typename... Rest>
auto Map(Context& context, Function function, const Raster<First>& first,
         const Raster<Rest>&... rest) {
  Raster<decltype(function(First(), Rest()...))> mapped(first.width(), first.height());
  context.ForRows(mapped, [&](int y) {
    VectorFor(0, mapped.width(),
              [function, out = mapped.row(y), a = first.row(y), ... b = rest.row(y)](int x) {
                out[x] = function(a[x], b[x]...);
              });
  });
  return mapped;
}

// A share from 0 to 1 as a byte.
constexpr uint8_t ToByte(float share) { return static_cast<uint8_t>(Round(255 * share)); }

}  // namespace facet

#endif  // FACET_CORE_MATCHING_CONFIDENCE_CELLS_H_
