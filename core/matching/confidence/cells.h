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

// A share from 0 to 1 as a byte.
constexpr uint8_t ToByte(float share) { return static_cast<uint8_t>(Round(255 * share)); }

}  // namespace facet

#endif  // FACET_CORE_MATCHING_CONFIDENCE_CELLS_H_
