// The steps that refine a field which is already close. They work on tiles: overlapping pieces of
// an image that are small enough to stay in the cache.

#ifndef FACET_CORE_MATCHING_FLOW_DENSE_REFINEMENT_H_
#define FACET_CORE_MATCHING_FLOW_DENSE_REFINEMENT_H_

#include <algorithm>
#include <array>
#include <cstdint>
#include <vector>

#include "core/base/context.h"
#include "core/matching/flow/dense/warp.h"
#include "core/matching/flow/tuning.h"
#include "facet/raster.h"

namespace facet {

// A tile's plane is one flat array that covers the core and a halo around it, so a stencil is a
// single loop. The stride is odd, which makes the parity of an index its colour on a chessboard.
struct Tile {
  int left;  // Of the core, in the image.
  int top;
  int width;
  int height;
  int halo;

  int stride() const { return (width + 2 * halo) | 1; }
  int rows() const { return height + 2 * halo; }
  int size() const { return stride() * rows(); }
  int IndexOf(int x, int y) const { return (y - top + halo) * stride() + x - left + halo; }

  // Outside the image, the border is repeated.
  template <typename T>
  void Load(const Raster<T>& raster, float* plane) const {
    const int first = left - halo;
    const int begin = std::max(first, 0);
    const int end = std::min(first + stride(), raster.width());
    for (int row = 0; row < rows(); ++row, plane += stride()) {
      const T* source = raster.row(std::clamp(top - halo + row, 0, raster.height() - 1));
      std::fill(plane, plane + (begin - first), source[0]);
      std::copy(source + begin, source + end, plane + (begin - first));
      std::fill(plane + (end - first), plane + stride(), source[raster.width() - 1]);
    }
  }

  // Writes the core.
  void Store(const float* plane, Raster<float>& raster) const {
    for (int y = top; y < top + height; ++y)
      std::copy_n(plane + IndexOf(left, y), width, &raster(left, y));
  }
};

// A tile's plane, with slack at both ends for stencils and whole vectors. Values there, like those
// that wrap around a row's end, are finite and meaningless.
template <typename T>
class TileBuffer {
 public:
  T* For(const Tile& tile) {
    const int slack = 2 * tile.stride() + kOverrun;
    const size_t size = tile.size() + 2 * slack + kCacheLine / sizeof(T);
    values_.resize(std::max(values_.size(), size));
    T* start = values_.data() + slack;
    return start + -reinterpret_cast<uintptr_t>(start) % kCacheLine / sizeof(T);
  }

 private:
  static constexpr int kOverrun = 64;
  static constexpr size_t kCacheLine = 64;

  std::vector<T> values_;
};

// Calls body(tile, scratch) for tiles of nearly equal size whose cores cover the grid.
template <typename Grid, typename Scratch, typename Body>
void ForTiles(const Grid& grid, int halo, std::vector<Scratch>& scratches, Context& context,
              Body body) {
  constexpr int kMaxWidth = 128;
  constexpr int kMaxHeight = 80;
  const int columns = (grid.width() + kMaxWidth - 1) / kMaxWidth;
  const int rows = (grid.height() + kMaxHeight - 1) / kMaxHeight;
  const auto border = [](int64_t index, int size, int count) {
    return static_cast<int>(index * size / count);
  };
  context.ParallelFor(rows * columns, scratches, [&](int index, Scratch& scratch) {
    const int left = border(index % columns, grid.width(), columns);
    const int right = border(index % columns + 1, grid.width(), columns);
    const int top = border(index / columns, grid.height(), rows);
    const int bottom = border(index / columns + 1, grid.height(), rows);
    body(Tile{left, top, right - left, bottom - top, halo}, scratch);
  });
}

// One warp of a variational method: robust, normalised constancy of colour and of its gradient,
// plus total variation that is cheaper along the first image's edges. `visibility`, from 0 to 255,
// weighs each pixel's data term.
Field RefineFlow(const Image& first, const WarpSource& second, const Field& flow,
                 const Raster<uint8_t>& visibility, const FlowTuning& tuning, Context& context);

// Moves motion boundaries by more pixels than a linearised method can.
// Each pixel tries the motions found `distance` pixels to its left, right, top and bottom, and
// takes one under which the like-coloured pixels around it match clearly better.
Field AdoptBetterMotions(const Image& first, const WarpSource& second, const Field& flow,
                         int distance, const FlowTuning& tuning, Context& context);

// Removes a field's outliers and moves its edges onto the image's.
// Each component becomes its weighted median over 5 x 5 pixels that lie `spacing` apart. A pixel
// weighs more the closer its colour is to the centre's, and the higher its reliability.
Field WeightedMedian(const Field& flow, const Image& image, const Raster<uint8_t>& reliability,
                     int spacing, const FlowTuning& tuning, Context& context);

// The planes of a quadratic energy in w = (u, v): the sum over pixels of w'Aw / 2 - b'w, and over
// neighbours of half their link's weight times their squared difference. A is positive definite.
struct FlowSystem {
  float* uu;  // A.
  float* uv;
  float* vv;
  float* bu;
  float* bv;
  float* right;  // The weights of the links to the next column and the next row.
  float* down;
};

// Red-black successive over-relaxation of a flow field on one tile.
class Relaxation {
 public:
  // Moves u and v towards the minimum. The first and last rows of the tile stay as they are.
  void Run(const Tile& tile, const FlowSystem& system, int sweeps, float* u, float* v);

 private:
  static constexpr int kPlanes = 9;
  // For the even pixels, and the odd ones.
  std::array<std::array<TileBuffer<float>, kPlanes>, 2> planes_;
};

}  // namespace facet

#endif  // FACET_CORE_MATCHING_FLOW_DENSE_REFINEMENT_H_
