// Whole-pixel motions on a regular grid of points.

#ifndef FACET_CORE_MATCHING_FLOW_SPARSE_SEEDS_H_
#define FACET_CORE_MATCHING_FLOW_SPARSE_SEEDS_H_

#include <algorithm>
#include <array>
#include <cstdlib>

#include "core/base/simd.h"
#include "facet/raster.h"

namespace facet {

// This and Seed have no initialisers, so that a large grid is first touched in parallel.
struct Shift {
  int x;
  int y;

  friend Shift operator+(Shift a, Shift b) { return {a.x + b.x, a.y + b.y}; }
  friend Shift operator-(Shift a, Shift b) { return {a.x - b.x, a.y - b.y}; }
  friend bool operator==(Shift, Shift) = default;
};

inline int MaxNorm(Shift shift) { return Max(std::abs(shift.x), std::abs(shift.y)); }

struct Seed {
  static constexpr int kNoRival = 1 << 16;

  Shift motion;  // It ends inside the other image.
  int cost;      // The distance between the two patches.
  int rival;     // The least cost seen for a clearly different motion.
};

// One seed in the middle of each square of `spacing` pixels.
class SeedGrid : public Raster<Seed> {
 public:
  SeedGrid() = default;
  SeedGrid(int image_width, int image_height, int spacing)
      : Raster((image_width + spacing - 1) / spacing, (image_height + spacing - 1) / spacing),
        last_{image_width - 1, image_height - 1},
        spacing_(spacing) {}

  int spacing() const { return spacing_; }
  Shift PixelOf(int column, int row) const {
    return {std::min(column * spacing_ + spacing_ / 2, last_.x),
            std::min(row * spacing_ + spacing_ / 2, last_.y)};
  }
  Seed& Nearest(Shift pixel) { return (*this)(pixel.x / spacing_, pixel.y / spacing_); }
  const Seed& Nearest(Shift pixel) const { return (*this)(pixel.x / spacing_, pixel.y / spacing_); }

  // How far from its start a seed ends, after its motion and then that of the other direction.
  int RoundTrip(int column, int row, const SeedGrid& reverse) const {
    const Shift motion = (*this)(column, row).motion;
    return MaxNorm(motion + reverse.Nearest(PixelOf(column, row) + motion).motion);
  }

 private:
  Shift last_ = {};
  int spacing_ = 1;
};

using SeedPair = std::array<SeedGrid, 2>;  // Forward and backward.

}  // namespace facet

#endif  // FACET_CORE_MATCHING_FLOW_SPARSE_SEEDS_H_
